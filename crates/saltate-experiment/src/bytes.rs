//! Values as bytes that another process can read: a line with their kind and version, postcard, and a checksum.

use saltate_base::{Diagnostic, stable_hash};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// One version of one kind of value.
#[derive(Clone, Copy)]
pub struct Format {
    pub kind: &'static str,
    pub version: u32,
}

impl Format {
    pub fn pack(self, value: &impl Serialize) -> Vec<u8> {
        let mut bytes = postcard::to_extend(value, self.header().into_bytes()).expect("it is plain data");
        bytes.extend(stable_hash(&bytes).to_le_bytes());
        bytes
    }

    pub fn unpack<T: DeserializeOwned>(self, bytes: &[u8]) -> Result<T, Diagnostic> {
        let value = self.body(bytes).and_then(|body| postcard::from_bytes(body).ok());
        value.ok_or_else(|| {
            format!("cannot read the saved {}: damaged, or from another version of saltate", self.kind).into()
        })
    }

    fn body(self, bytes: &[u8]) -> Option<&[u8]> {
        let (bytes, _) =
            bytes.split_last_chunk().filter(|(rest, sum)| stable_hash(rest).to_le_bytes() == **sum)?;
        bytes.strip_prefix(self.header().as_bytes())
    }

    fn header(self) -> String {
        format!("saltate {} {}\n", self.kind, self.version)
    }
}
