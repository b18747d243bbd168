//! A file or a stream enters; its text leaves, or a message.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use saltate_written::Source;

use super::locate::yaml_source;
use crate::limits::MAX_BYTES;

pub(crate) fn read_file(path: &Path) -> Result<Source, String> {
    let name = path.display().to_string();
    let mut file = File::open(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => format!("the file `{name}` does not exist"),
        _ => format!("cannot read `{name}`: {error}"),
    })?;
    let text = read_text(&mut file, &name)?;
    Ok(yaml_source(name, text, path.parent().unwrap_or(Path::new("")).to_owned()))
}

pub(crate) fn read_text(reader: &mut dyn Read, name: &str) -> Result<String, String> {
    let mut bytes = Vec::new();
    let read = reader.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| format!("cannot read `{name}`: {error}"))?;
    if bytes.len() > MAX_BYTES {
        return Err(format!("`{name}` is larger than {} MiB, the limit for a spec", MAX_BYTES >> 20));
    }
    saltate_io::text::decode(&bytes).map_err(|error| format!("`{name}` {error}"))
}
