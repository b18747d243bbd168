//! Reads the datasets and attributes of HDF5 files, within the limits.

use hdf5_reader::{Attribute, ByteOrder, Dataset, Datatype, Hdf5File};

use super::file::shape_of;
use super::growing;
use crate::limits::{self, MAX_SIDE};
use crate::{Array, Error, Kind, Result};

pub(super) fn numbers(file: &Hdf5File, dataset: &Dataset) -> Result<Array> {
    let shape = shape_of(dataset);
    let count = limits::count_values(&shape)?;
    let (kind, big_endian) = match dataset.dtype() {
        Datatype::Compound { .. } => return Err(Error::new("it holds complex numbers or records")),
        other => number_type(other).ok_or_else(|| Error::new("it does not hold plain numbers"))?,
    };
    let bytes = match growing::read(file, dataset, kind.size())? {
        Some(bytes) => bytes,
        None => dataset.read_raw_bytes()?,
    };
    let mut values = Vec::new();
    kind.widen(&bytes, big_endian, &mut values);
    if values.len() != count {
        return Err(Error::damaged(format!("{} values for the shape {shape:?}", values.len())));
    }
    Ok(Array { shape, values })
}

pub(super) fn strings(dataset: &Dataset) -> Result<Vec<String>> {
    if limits::count_values(&shape_of(dataset))? > MAX_SIDE {
        return Err(Error::new(format!("it is past the limit of {MAX_SIDE} strings")));
    }
    Ok(dataset.read_strings()?)
}

/// The kind of a type of real numbers, and whether it is big-endian.
pub(super) fn number_type(datatype: &Datatype) -> Option<(Kind, bool)> {
    let (kinds, size, order): (&[Kind], _, _) = match datatype {
        // h5py stores truth values as an enumeration.
        Datatype::Enum { base, .. } => return number_type(base),
        Datatype::FloatingPoint { size, byte_order } => {
            (&[Kind::F16, Kind::F32, Kind::F64], size, byte_order)
        }
        Datatype::FixedPoint { size, signed: true, byte_order } => {
            (&[Kind::I8, Kind::I16, Kind::I32, Kind::I64], size, byte_order)
        }
        Datatype::FixedPoint { size, byte_order, .. } | Datatype::Bitfield { size, byte_order } => {
            (&[Kind::U8, Kind::U16, Kind::U32, Kind::U64], size, byte_order)
        }
        _ => return None,
    };
    let kind = kinds.iter().find(|kind| kind.size() == usize::from(*size))?;
    Some((*kind, *order == ByteOrder::BigEndian))
}

pub(super) fn text_attribute(attributes: &[Attribute], name: &str) -> Option<String> {
    attributes.iter().find(|attribute| attribute.name == name)?.read_string().ok()
}

pub(super) fn number_attribute(attributes: &[Attribute], name: &str) -> Option<Vec<f64>> {
    let attribute = attributes.iter().find(|attribute| attribute.name == name)?;
    let (kind, big_endian) = number_type(&attribute.datatype)?;
    let mut values = Vec::new();
    kind.widen(&attribute.raw_data, big_endian, &mut values);
    Some(values)
}

impl From<hdf5_reader::error::Error> for Error {
    fn from(error: hdf5_reader::error::Error) -> Self {
        Self::new(format!("it cannot be read as HDF5 ({error})"))
            .with_help("if the file is whole, save it again with gzip or without compression")
    }
}
