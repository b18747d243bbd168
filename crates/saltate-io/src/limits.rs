//! The most that a file may hold or claim to hold. Each is checked before memory is taken.

use crate::{Error, Result};

/// The most numbers in one array or matrix that is read whole: 10,000 x 10,000. A sparse matrix counts only
/// those that it stores.
pub const MAX_VALUES: usize = 100_000_000;
/// The most rows or columns of a sparse matrix, columns of a text table, or strings in an array.
pub const MAX_SIDE: usize = 10_000_000;
/// The most bytes of a text table, after unpacking.
pub const MAX_TEXT_BYTES: u64 = 512 << 20;
/// The most bytes unpacked from bzip2, which is slow and does not tell its size beforehand.
pub const MAX_BZIP2_BYTES: u64 = 128 << 20;
/// The most bytes of a MATLAB file before version 7.3, and of a variable in it after unpacking.
pub const MAX_MAT_BYTES: u64 = 1 << 30;
/// The most bytes of GraphML, whose tree takes several times as much memory.
pub const MAX_XML_BYTES: u64 = 256 << 20;
/// The most arrays in one file, and the deepest that its structs or groups are searched.
pub const MAX_MEMBERS: usize = 100_000;
pub const MAX_DEPTH: usize = 8;

/// The number of values in an array of this shape.
pub(crate) fn count_values(shape: &[usize]) -> Result<usize> {
    // An empty array can still claim an absurd axis.
    let extent = shape.iter().fold(1usize, |count, &axis| count.saturating_mul(axis.max(1)));
    if extent > MAX_VALUES {
        let message = format!("its shape {shape:?} is past the limit of {MAX_VALUES} numbers");
        return Err(
            Error::new(message).with_help("a large network can be stored sparse, in HDF5, .mat or .npz")
        );
    }
    Ok(shape.iter().product())
}

pub(crate) fn check_bytes(bytes: u64, limit: u64) -> Result<()> {
    if bytes > limit {
        let message = format!("its unpacked size is past the limit of {} MiB", limit >> 20);
        return Err(Error::new(message).with_help("store large data as .npy, .npz or HDF5"));
    }
    Ok(())
}
