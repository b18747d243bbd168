//! Text enters, perhaps packed with gzip or bzip2; its bytes leave, if they are within the limits.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use crate::Result;
use crate::limits::{self, MAX_BZIP2_BYTES, MAX_TEXT_BYTES};

/// Opens a text file that is within the limit as it is stored.
pub(crate) fn open(path: &Path) -> Result<File> {
    limits::check_bytes(path.metadata()?.len(), MAX_TEXT_BYTES)?;
    Ok(File::open(path)?)
}

pub(crate) fn bytes(source: &mut dyn Read) -> Result<Vec<u8>> {
    let mut source = BufReader::new(source);
    let (unpacked, limit): (Box<dyn Read>, _) = match source.fill_buf()? {
        [0x1f, 0x8b, ..] => (Box::new(flate2::bufread::MultiGzDecoder::new(source)), MAX_TEXT_BYTES),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
            (Box::new(bzip2::bufread::MultiBzDecoder::new(source)), MAX_BZIP2_BYTES)
        }
        _ => (Box::new(source), MAX_TEXT_BYTES),
    };
    let mut bytes = Vec::new();
    unpacked.take(limit + 1).read_to_end(&mut bytes)?;
    limits::check_bytes(bytes.len() as u64, limit)?;
    Ok(bytes)
}
