//! Tells the format of a file from its first bytes, and from its ending only where those say nothing.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::mat::{self, MatVersion};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FileFormat {
    /// It may be packed with gzip or bzip2.
    Text,
    Npy,
    Zip,
    Mat(MatVersion),
    Hdf5,
    Folder,
}

impl FileFormat {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        Self::sniff(path).map_err(|error| error.in_file(path))
    }

    /// Whether its arrays have NumPy's ways: stacks lie along the first axis, and a vector has one dimension.
    pub(crate) fn is_row_major(self) -> bool {
        matches!(self, Self::Npy | Self::Zip | Self::Hdf5)
    }

    fn sniff(path: &Path) -> Result<Self> {
        let metadata = path.metadata()?;
        if metadata.is_dir() {
            return Ok(Self::Folder);
        }
        if !metadata.is_file() {
            return Err(Error::new("it is a device or a pipe").with_help("save the data to a file first"));
        }
        let mut start = Vec::with_capacity(128);
        File::open(path)?.take(128).read_to_end(&mut start)?;
        let ends_in = |ending: &str| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(ending));
        // The header of a MATLAB file ends with its version and a mark of its byte order.
        let matlab_version = start.get(124..);
        Ok(match matlab_version {
            _ if start.starts_with(b"\x93NUMPY") => Self::Npy,
            _ if start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06") => Self::Zip,
            _ if start.starts_with(b"\x89HDF") => Self::Hdf5,
            Some(b"\0\x01IM" | b"\x01\0MI") => Self::Mat(MatVersion::Five),
            Some(b"\0\x02IM" | b"\x02\0MI") => Self::Mat(MatVersion::Hdf5),
            _ if start.starts_with(b"version https://git-lfs") => {
                return Err(
                    Error::new("it is a Git LFS pointer, not the data").with_help("run `git lfs pull`")
                );
            }
            _ if mat::is_version_4(&start) => Self::Mat(MatVersion::Four),
            _ if ends_in("h5") || ends_in("hdf5") => Self::Hdf5,
            _ if ends_in("npz") || ends_in("zip") => Self::Zip,
            _ if ends_in("npy") => Self::Npy,
            _ if ends_in("mat") && start.contains(&0) => {
                return Err(Error::new("it is not a MATLAB file of version 4 to 7.3")
                    .with_help("save it again with `save -v7`"));
            }
            _ => Self::Text,
        })
    }
}
