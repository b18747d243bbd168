//! The bytes of NumPy's `.npy` format, version 1.0.

/// A type that an array can hold: `f64`, `f32`, `i64` or `bool`.
pub trait Element: Copy + sealed::Plain {}

mod sealed {
    /// A type that has no padding bytes, and lies in memory as NumPy's type `CODE` does.
    pub trait Plain {
        const CODE: &str;
    }
}

macro_rules! elements {
    ($($element:ty => $code:literal),*) => {$(
        impl Element for $element {}
        impl sealed::Plain for $element {
            const CODE: &str = $code;
        }
    )*};
}
elements!(f64 => "f8", f32 => "f4", i64 => "i8", bool => "b1");

/// NumPy's name for the type, with this machine's byte order.
pub(super) fn descr<T: Element>() -> String {
    let order = if cfg!(target_endian = "big") { '>' } else { '<' };
    format!("{}{}", if size_of::<T>() == 1 { '|' } else { order }, T::CODE)
}

pub(super) fn as_bytes<T: Element>(values: &[T]) -> &[u8] {
    // SAFETY: no `Element` has padding, so every byte of the slice is initialised, and bytes need no alignment.
    unsafe { std::slice::from_raw_parts(values.as_ptr().cast(), size_of_val(values)) }
}

/// The type and the bytes of a Unicode array: UTF-32, each string padded to the longest.
pub(super) fn encode_strings(strings: &[impl AsRef<str>]) -> (String, Vec<u8>) {
    let width = strings.iter().map(|string| string.as_ref().chars().count()).max().unwrap_or(0).max(1);
    let mut bytes = Vec::with_capacity(4 * width * strings.len());
    for string in strings {
        let end = bytes.len() + 4 * width;
        bytes.extend(string.as_ref().chars().flat_map(|character| u32::from(character).to_le_bytes()));
        bytes.resize(end, 0);
    }
    (format!("<U{width}"), bytes)
}

/// The header, whose length depends on the number of axes but not on their sizes, so that it can be overwritten.
pub(super) fn header(descr: &str, shape: &[usize]) -> Vec<u8> {
    const PREFIX: usize = 10;
    const WIDEST_AXIS: usize = "18446744073709551615, ".len();
    let dictionary =
        |axes: &str| format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({axes}), }}");
    let axes = match shape {
        [only] => format!("{only},"),
        _ => shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", "),
    };
    let length = (PREFIX + dictionary("").len() + WIDEST_AXIS * shape.len() + 1).next_multiple_of(64);
    let mut bytes = b"\x93NUMPY\x01\x00".to_vec();
    bytes.extend(((length - PREFIX) as u16).to_le_bytes());
    bytes.extend(dictionary(&axes).bytes());
    bytes.resize(length - 1, b' ');
    bytes.push(b'\n');
    bytes
}
