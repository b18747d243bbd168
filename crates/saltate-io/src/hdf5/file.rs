//! Opens HDF5 files, with the limits and the filters that their datasets are read under.

use std::path::Path;
use std::sync::Arc;

use hdf5_reader::{Dataset, FilesystemExternalLinkResolver, FilterRegistry, Hdf5File, OpenOptions};

use super::lzf;
use crate::Result;
use crate::limits::MAX_VALUES;

/// The most bytes of a dataset, and of a chunk.
pub(super) const MAX_BYTES: usize = 8 * MAX_VALUES;
const LZF: u16 = 32000;

pub(super) fn open(path: &Path) -> Result<Hdf5File> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
    let options = OpenOptions {
        filter_registry: Some(filter_registry()),
        external_link_resolver: Some(Arc::new(FilesystemExternalLinkResolver::new(folder))),
        max_chunk_bytes: MAX_BYTES,
        max_read_bytes: MAX_BYTES,
        ..OpenOptions::default()
    };
    Ok(Hdf5File::open_with_options(path, options)?)
}

pub(super) fn filter_registry() -> FilterRegistry {
    let damaged = || hdf5_reader::error::Error::InvalidData("a chunk is not LZF".into());
    let mut filters = FilterRegistry::new();
    filters.register(LZF, Box::new(move |_, packed, _| lzf::unpack(packed, MAX_BYTES).ok_or_else(damaged)));
    filters
}

pub(super) fn shape_of(dataset: &Dataset) -> Vec<usize> {
    dataset.shape().iter().map(|&axis| usize::try_from(axis).unwrap_or(usize::MAX)).collect()
}
