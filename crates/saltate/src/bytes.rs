//! Values as bytes that another process can read: a line with their kind and format, postcard, and a checksum.

use saltate_runtime::checksum;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};

const FORMAT: u32 = 1;

fn header(kind: &str) -> String {
    format!("saltate {kind} {FORMAT}\n")
}

pub(crate) fn pack(kind: &str, value: &impl Serialize) -> Vec<u8> {
    let mut bytes = postcard::to_extend(value, header(kind).into_bytes()).expect("it is plain data");
    bytes.extend(checksum(&bytes).to_le_bytes());
    bytes
}

pub(crate) fn unpack<T: DeserializeOwned>(kind: &str, bytes: &[u8]) -> Result<T> {
    let read = || {
        let (bytes, _) =
            bytes.split_last_chunk().filter(|(rest, sum)| checksum(rest).to_le_bytes() == **sum)?;
        postcard::from_bytes(bytes.strip_prefix(header(kind).as_bytes())?).ok()
    };
    read().ok_or_else(|| {
        Error::invalid(format!("cannot read the saved {kind}: damaged, or from another version of saltate"))
    })
}
