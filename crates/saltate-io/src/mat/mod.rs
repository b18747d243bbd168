//! A MATLAB file enters; its one numeric matrix leaves.

mod v5;
mod v73;
mod variable;

use std::path::Path;

pub(crate) use variable::MatValue;

use crate::Result;

/// Reads the one array for which `fits(shape)` holds, or else the only numeric one.
pub(crate) fn read(path: &Path, is_hdf5: bool, fits: fn(&[usize]) -> bool) -> Result<MatValue> {
    if is_hdf5 { v73::read(path, fits) } else { v5::read(path, fits) }
}
