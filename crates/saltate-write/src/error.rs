//! An error of the system, in words that name the file.

use std::io::{Error, ErrorKind};
use std::path::Path;

/// Says which file could not be written, and what is likely to help.
pub fn cannot_write(path: &Path, error: Error) -> Error {
    let reason = match error.kind() {
        ErrorKind::NotFound => "its folder does not exist; create it first".into(),
        ErrorKind::IsADirectory => "it is a folder; give the name of a file".into(),
        ErrorKind::PermissionDenied => "permission denied; choose a place that you may write to".into(),
        ErrorKind::ReadOnlyFilesystem => "the file system is read-only; choose another folder".into(),
        ErrorKind::StorageFull => "no space left, the disk is full; free some or write less".into(),
        ErrorKind::BrokenPipe => "the pipe was closed by its reader".into(),
        _ => error.to_string(),
    };
    Error::new(error.kind(), format!("cannot write `{}`: {reason}", path.display()))
}
