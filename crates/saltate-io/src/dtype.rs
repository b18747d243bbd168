//! Stored elements of any real type enter; `f64` leaves.

/// What the elements of a stored array are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Bool,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F16,
    F32,
    F64,
    /// x86's 80-bit `long double`, in 16 bytes.
    F80,
    /// Strings of this many UTF-32 characters.
    Unicode(usize),
    /// Strings of this many bytes.
    Bytes(usize),
}

impl Kind {
    /// The bytes of one element.
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
            Self::F80 => 16,
            Self::Unicode(characters) => 4 * characters,
            Self::Bytes(bytes) => bytes,
        }
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Unicode(_) | Self::Bytes(_))
    }

    /// Appends the numbers in `bytes` to `values`. Text has none.
    pub(crate) fn widen(self, bytes: &[u8], big_endian: bool, values: &mut Vec<f64>) {
        macro_rules! widen_as {
            ($stored:ty, $convert:expr) => {{
                let elements = bytes.as_chunks().0.iter().copied();
                if big_endian {
                    values.extend(elements.map(<$stored>::from_be_bytes).map($convert))
                } else {
                    values.extend(elements.map(<$stored>::from_le_bytes).map($convert))
                }
            }};
        }
        match self {
            Self::Bool => widen_as!(u8, |byte| f64::from(byte != 0)),
            Self::I8 => widen_as!(i8, f64::from),
            Self::I16 => widen_as!(i16, f64::from),
            Self::I32 => widen_as!(i32, f64::from),
            Self::I64 => widen_as!(i64, |whole| whole as f64),
            Self::U8 => widen_as!(u8, f64::from),
            Self::U16 => widen_as!(u16, f64::from),
            Self::U32 => widen_as!(u32, f64::from),
            Self::U64 => widen_as!(u64, |whole| whole as f64),
            Self::F16 => widen_as!(u16, from_half_precision),
            Self::F32 => widen_as!(f32, f64::from),
            Self::F64 => widen_as!(f64, f64::from),
            Self::F80 => widen_as!(u128, from_extended_precision),
            Self::Unicode(_) | Self::Bytes(_) => {}
        }
    }
}

fn from_half_precision(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff);
    let magnitude = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f64.powi(-24),
        0x1f if fraction == 0.0 => f64::INFINITY,
        0x1f => f64::NAN,
        exponent => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

fn from_extended_precision(bits: u128) -> f64 {
    let significand = bits as u64;
    let magnitude = match (bits >> 64) as i32 & 0x7fff {
        0x7fff if significand << 1 != 0 => f64::NAN,
        exponent => significand as f64 * 2f64.powi(-63) * 2f64.powi(exponent - 16383),
    };
    if bits >> 79 & 1 == 1 { -magnitude } else { magnitude }
}
