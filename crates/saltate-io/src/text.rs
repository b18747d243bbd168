//! Bytes in whatever encoding an editor or a spreadsheet chose enter; text with `\n` line ends leaves.

use std::borrow::Cow;
use std::fmt;

/// The reason why some bytes are not text. It is worded to follow a file's name: "`a.yaml` is not text: ...".
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DecodeError(String);

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "is not text: {}", self.0)
    }
}

impl std::error::Error for DecodeError {}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    decode_borrowed(bytes).map(Cow::into_owned)
}

/// Does what [`decode`] does, without a copy where the bytes are already UTF-8 with `\n` line ends.
pub(crate) fn decode_borrowed(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    if let Some((_, kind)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        return Err(DecodeError(format!("it looks like {kind}")));
    }
    let mut text = match WideEncoding::detect(bytes) {
        Some(encoding) => Cow::Owned(encoding.decode(bytes)?),
        None => decode_narrow(bytes),
    };
    // Old DOS programs end a file with Ctrl-Z.
    let trimmed = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if trimmed.len() != text.len() {
        text = Cow::Owned(trimmed.to_owned());
    }
    // A fold without an early exit vectorises.
    if text.bytes().fold(false, |found, byte| found | matches!(byte, 0..=8 | 14..=26)) {
        return Err(DecodeError("it holds binary data; save it as plain text (UTF-8)".into()));
    }
    if text.contains('\r') {
        text = Cow::Owned(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"));
    }
    Ok(text)
}

const SIGNATURES: [(&[u8], &str); 9] = [
    (b"PK\x03\x04", "a zip archive or an Office document"),
    (b"\xd0\xcf\x11\xe0", "an Office document; export it as plain text or CSV"),
    (b"{\\rtf", "rich text (RTF); save it as plain text"),
    (b"\x1f\x8b", "a gzip archive; unpack it first"),
    (b"\x93NUMPY", "a NumPy .npy file"),
    (b"\x89HDF", "an HDF5 file"),
    (b"MATLAB 5.0 MAT", "a MATLAB .mat file"),
    (b"\x89PNG", "a PNG image"),
    (b"%PDF-", "a PDF document"),
];

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct WideEncoding {
    /// The bytes in a code unit.
    width: usize,
    big_endian: bool,
}

impl WideEncoding {
    const UTF32_LE: Self = Self { width: 4, big_endian: false };
    const UTF32_BE: Self = Self { width: 4, big_endian: true };
    const UTF16_LE: Self = Self { width: 2, big_endian: false };
    const UTF16_BE: Self = Self { width: 2, big_endian: true };

    /// Tells the encoding from the byte-order mark, or else from where the zeros fall.
    fn detect(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xff, 0xfe, 0, 0, ..] => return Some(Self::UTF32_LE),
            [0, 0, 0xfe, 0xff, ..] => return Some(Self::UTF32_BE),
            [0xff, 0xfe, ..] => return Some(Self::UTF16_LE),
            [0xfe, 0xff, ..] => return Some(Self::UTF16_BE),
            _ => {}
        }
        let head = &bytes[..bytes.len().min(4096)];
        [Self::UTF32_LE, Self::UTF32_BE, Self::UTF16_LE, Self::UTF16_BE].into_iter().find(|encoding| {
            let ascii = encoding.code_units(head).filter(|unit| (9..127).contains(unit));
            4 * ascii.count() > head.len() / encoding.width
        })
    }

    fn code_units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let push = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        bytes.chunks_exact(self.width).map(move |unit| {
            if self.big_endian { unit.iter().fold(0, push) } else { unit.iter().rev().fold(0, push) }
        })
    }

    fn decode(self, bytes: &[u8]) -> Result<String, DecodeError> {
        let units = self.code_units(bytes);
        let text: Option<String> = match self.width {
            2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
            _ => units.map(char::from_u32).collect(),
        };
        match text {
            Some(text) if bytes.len().is_multiple_of(self.width) => Ok(text),
            _ => Err(DecodeError(format!("it starts as UTF-{} but is cut short or damaged", self.width * 8))),
        }
    }
}

fn decode_narrow(bytes: &[u8]) -> Cow<'_, str> {
    const WINDOWS_80_TO_9F: &str = "€\u{fffd}‚ƒ„…†‡ˆ‰Š‹Œ\u{fffd}Ž\u{fffd}\u{fffd}‘’“”•–—˜™š›œ\u{fffd}žŸ";
    let from_windows_1252 = |&byte: &u8| match byte {
        0x80..=0x9f => WINDOWS_80_TO_9F.chars().nth(usize::from(byte - 0x80)).unwrap_or('\u{fffd}'),
        _ => char::from(byte),
    };
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    // The parts that are valid UTF-8 stay so, since a line from a legacy editor may have been pasted in.
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(from_windows_1252));
    }
    Cow::Owned(text)
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        for source in ["τ: 1\r\nb: 2\r", "\u{feff}τ: 1\nb: 2\n"] {
            let encodings: [Vec<u8>; 5] = [
                source.into(),
                source.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                source.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                source.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                source.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            for bytes in encodings {
                assert_eq!(decode(&bytes).unwrap(), "τ: 1\nb: 2\n");
            }
        }
        assert_eq!(decode(b"\xb5 \x96 \x9f").unwrap(), "µ – Ÿ");
        assert_eq!(decode(b"\xcf\x84 \xb5").unwrap(), "τ µ");
        assert_eq!(decode(b"").unwrap(), "");
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(decode(b"PK\x03\x04abc").unwrap_err().to_string().contains("zip"));
        assert!(decode(&[0; 64]).is_err());
        assert!(decode(b"\xff\xfea\0b").is_err());
    }
}
