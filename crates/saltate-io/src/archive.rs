//! Opens zip archives, for both `.npz` files and TVB's connectomes.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use zip::result::ZipError;

use crate::{Error, Result};

pub(crate) type Archive = zip::ZipArchive<BufReader<File>>;

/// Returns the archive and the names of its members, in the order of their indices.
pub(crate) fn open(path: &Path) -> Result<(Archive, Vec<String>)> {
    let archive = Archive::new(BufReader::new(File::open(path)?))?;
    let names = archive.file_names().map(|name| Ok(name?.into_owned())).collect::<Result<_>>()?;
    Ok((archive, names))
}

impl From<ZipError> for Error {
    fn from(error: ZipError) -> Self {
        match error {
            ZipError::Io(error) => error.into(),
            ZipError::InvalidArchive(_) => Self::damaged(error),
            _ => Self::new(error.to_string()).with_help("pack it again as a plain zip, without a password"),
        }
    }
}
