//! A MATLAB file of any version enters; its variables leave as members, and so do the fields of its structs.

mod elements;
mod v4;
mod v5;

use std::path::Path;

pub(crate) use v4::is_version_4;

use crate::limits::{self, MAX_MAT_BYTES};
use crate::member::Contents;
use crate::{Result, hdf5};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MatVersion {
    Four,
    /// What MATLAB writes with `-v6` and `-v7`.
    Five,
    /// What it writes with `-v7.3`.
    Hdf5,
}

pub(crate) fn contents(path: &Path, version: MatVersion) -> Result<Contents> {
    let bytes = || {
        limits::check_bytes(path.metadata()?.len(), MAX_MAT_BYTES)?;
        Ok::<_, crate::Error>(std::fs::read(path)?)
    };
    match version {
        MatVersion::Four => v4::contents(bytes()?),
        MatVersion::Five => v5::contents(bytes()?),
        MatVersion::Hdf5 => hdf5::matlab_contents(path),
    }
}
