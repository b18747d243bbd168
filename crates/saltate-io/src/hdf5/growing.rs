//! Datasets that could still grow to a fixed size, in files of HDF5 1.10 and later.
//!
//! Their chunks are numbered as if they had grown, and `hdf5-reader` numbers them by their present shape. So they are
//! put in place here.

use hdf5_reader::filters::apply_pipeline_with_limit;
use hdf5_reader::fixed_array::collect_fixed_array_chunk_entries_storage;
use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::layout::{ChunkIndexing, DataLayout};
use hdf5_reader::{Dataset, Hdf5File};

use super::file::{MAX_BYTES, filter_registry, shape_of};
use crate::limits::count_values;
use crate::{Error, Result};

/// The bytes of such a dataset, whose elements have `width` bytes. It is `None` for any other.
pub(super) fn read(file: &Hdf5File, dataset: &Dataset, width: usize) -> Result<Option<Vec<u8>>> {
    let is_fixed = |largest: &&[u64]| *largest != dataset.shape() && !largest.contains(&u64::MAX);
    let Some(largest) = dataset.max_dims().filter(is_fixed) else { return Ok(None) };
    let header = file.get_or_parse_header(dataset.address())?;
    let mut filters = &[][..];
    let mut layout = None;
    for message in &header.messages {
        match message {
            HdfMessage::FilterPipeline(pipeline) => filters = &pipeline.filters,
            HdfMessage::DataLayout(message) => layout = Some(&message.layout),
            _ => {}
        }
    }
    let Some(DataLayout::Chunked { address, dims, chunk_indexing: Some(indexing), .. }) = layout else {
        return Ok(None);
    };
    match indexing {
        ChunkIndexing::FixedArray { .. } => {}
        ChunkIndexing::Implicit => {
            return Err(Error::new("it has room to grow, and was allocated early")
                .with_help("save it again without `maxshape`"));
        }
        _ => return Ok(None),
    }
    let shape = shape_of(dataset);
    // The layout lists the size of an element as a last axis.
    let dims = &dims[..dims.len().min(shape.len())];
    let chunk_shape: Vec<usize> = dims.iter().map(|&axis| axis as usize).collect();
    let chunk_bytes = count_values(&chunk_shape)? * width;
    if chunk_shape.len() != shape.len() || chunk_bytes == 0 {
        return Err(Error::damaged("its chunks do not fit its shape"));
    }
    let sizes = file.superblock();
    let chunks = collect_fixed_array_chunk_entries_storage(
        file.storage(),
        *address,
        sizes.offset_size,
        sizes.length_size,
        largest,
        dims,
        None,
    )?;
    let fill = dataset.fill_value().and_then(|fill| fill.value.clone()).filter(|fill| fill.len() == width);
    let mut bytes = fill.unwrap_or(vec![0; width]).repeat(count_values(&shape)?);
    let registry = filter_registry();
    for chunk in chunks {
        let size = if filters.is_empty() { chunk_bytes } else { MAX_BYTES.min(chunk.size as usize) };
        let packed = file.storage().read_range(chunk.address, size)?;
        let unpacked = apply_pipeline_with_limit(
            &packed,
            filters,
            chunk.filter_mask,
            width,
            Some(&registry),
            Some(MAX_BYTES),
        )?;
        if unpacked.len() != chunk_bytes {
            return Err(Error::damaged("a chunk has the wrong size"));
        }
        for (element, value) in unpacked.chunks(width).enumerate() {
            if let Some(at) = place(element, &chunk.offsets, &chunk_shape, &shape) {
                bytes[at * width..][..width].copy_from_slice(value);
            }
        }
    }
    Ok(Some(bytes))
}

/// Where an element of the chunk at `corner` lies in the whole, unless it is past an edge.
fn place(mut element: usize, corner: &[u64], chunk_shape: &[usize], shape: &[usize]) -> Option<usize> {
    let mut at = 0;
    let mut stride = 1;
    for axis in (0..shape.len()).rev() {
        let index = usize::try_from(*corner.get(axis)?).ok()?.checked_add(element % chunk_shape[axis])?;
        if index >= shape[axis] {
            return None;
        }
        at += index * stride;
        stride *= shape[axis];
        element /= chunk_shape[axis];
    }
    Some(at)
}
