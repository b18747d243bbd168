//! The records of a zip archive whose entries are stored. Sizes always take the 64-bit form, so that no entry
//! needs to know its size beforehand, and the date is fixed, so that equal results are equal files.

const VERSION: u16 = 45;
const MADE_ON_UNIX: u16 = 3 << 8 | VERSION;
const UTF8_NAME: u16 = 1 << 11;
const FIRST_OF_JANUARY_1980: u16 = 1 << 5 | 1;
const ORDINARY_FILE: u32 = 0o100_644 << 16;
const ZIP64_FIELD: u16 = 1;

/// Concatenates integers, each little-endian at the width of its type.
macro_rules! record {
    ($($field:expr),*) => {[$(&$field.to_le_bytes()[..]),*].concat()};
}

pub(super) struct ZipEntry {
    pub name: String,
    pub offset: u64,
    pub size: u64,
    pub crc: u32,
}

impl ZipEntry {
    pub(super) fn local_header(&self) -> Vec<u8> {
        let sizes = record!(ZIP64_FIELD, 16u16, self.size, self.size);
        [b"PK\x03\x04", &self.description(&sizes)[..], self.name.as_bytes(), &sizes].concat()
    }

    fn central_header(&self) -> Vec<u8> {
        let sizes = record!(ZIP64_FIELD, 24u16, self.size, self.size, self.offset);
        let start = record!(MADE_ON_UNIX);
        let place = record!(0u16, 0u16, 0u16, ORDINARY_FILE, u32::MAX);
        [b"PK\x01\x02", &start[..], &self.description(&sizes), &place, self.name.as_bytes(), &sizes].concat()
    }

    fn description(&self, extra: &[u8]) -> Vec<u8> {
        let stored = 0u16;
        let midnight = 0u16;
        let kind = record!(VERSION, UTF8_NAME, stored, midnight, FIRST_OF_JANUARY_1980);
        [kind, record!(self.crc, u32::MAX, u32::MAX, self.name.len() as u16, extra.len() as u16)].concat()
    }
}

/// The central directory and the end records, for an archive whose entries end at `offset`.
pub(super) fn directory(entries: &[ZipEntry], offset: u64) -> Vec<u8> {
    let mut bytes: Vec<u8> = entries.iter().flat_map(ZipEntry::central_header).collect();
    let count = entries.len() as u64;
    let size = bytes.len() as u64;
    bytes.extend(b"PK\x06\x06");
    bytes.extend(record!(44u64, MADE_ON_UNIX, VERSION, 0u32, 0u32, count, count, size, offset));
    bytes.extend(b"PK\x06\x07");
    bytes.extend(record!(0u32, offset + size, 1u32));
    let count = u16::try_from(count).unwrap_or(u16::MAX);
    let size = u32::try_from(size).unwrap_or(u32::MAX);
    let offset = u32::try_from(offset).unwrap_or(u32::MAX);
    bytes.extend(b"PK\x05\x06");
    bytes.extend(record!(0u16, 0u16, count, count, size, offset, 0u16));
    bytes
}
