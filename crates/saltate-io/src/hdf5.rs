//! Datasets and attributes of HDF5 files, read within the limits.

use std::collections::HashMap;
use std::path::Path;

use hdf5_pure::{AttrValue, Dataset, File};

use crate::{Array, Error, Result, limits};

pub(crate) type Attributes = HashMap<String, AttrValue>;

pub(crate) fn open(path: &Path) -> Result<File> {
    Ok(File::open_streaming(path)?)
}

pub(crate) fn shape(dataset: &Dataset) -> Result<Vec<usize>> {
    Ok(sizes(dataset.shape()?))
}

pub(crate) fn numbers(dataset: &Dataset) -> Result<Array> {
    let shape = shape(dataset)?;
    let count = limits::count_values(&shape)?;
    check_chunks(dataset)?;
    let values = match dataset.dtype()? {
        hdf5_pure::DType::Compound(_) => return Err(Error::new("it holds complex numbers or records")),
        _ if dataset.element_size()? > 8 => return Err(Error::new("it does not hold plain numbers")),
        _ => dataset.read_f64()?,
    };
    if values.len() != count {
        return Err(Error::damaged(format!("{} values for the shape {shape:?}", values.len())));
    }
    Ok(Array { shape, values })
}

/// Refuses implausible chunks, since a chunk's buffer is allocated at the size that the file claims.
fn check_chunks(dataset: &Dataset) -> Result<()> {
    let Some(shape) = dataset.chunk_shape()? else { return Ok(()) };
    // No filter doubles its input.
    let plausible = 2 * 8 * limits::count_values(&sizes(shape))? as u64 + 4096;
    match dataset.chunks()?.iter().find(|chunk| chunk.storage_size > plausible) {
        Some(chunk) => Err(Error::damaged(format!("a chunk claims {} bytes", chunk.storage_size))),
        None => Ok(()),
    }
}

pub(crate) fn text<'a>(attributes: &'a Attributes, name: &str) -> Option<&'a str> {
    attributes.get(name)?.as_str()
}

fn sizes(axes: Vec<u64>) -> Vec<usize> {
    axes.into_iter().map(|axis| usize::try_from(axis).unwrap_or(usize::MAX)).collect()
}

impl From<hdf5_pure::Error> for Error {
    fn from(error: hdf5_pure::Error) -> Self {
        Self::new(format!("it cannot be read as HDF5 ({error})")).with_help(
            "if the file is whole, save it again with h5py's default `libver`, and gzip or no compression",
        )
    }
}
