//! A file that holds one matrix or one series of samples enters, in any format; its numbers leave.

use std::fs::File;
use std::path::Path;

use crate::format::FileFormat;
use crate::table::{self, TableKind};
use crate::{Array, Error, Loaded, Matrix, NpyReader, Npz, Result, limits, mat};

/// Reads a square matrix from text, `.npy`, `.npz` or `.mat`. Of several arrays in an `.npz`, `preferred` is taken.
/// Values need not be finite, and a binary file's matrix need not be square.
pub fn read_matrix(path: &Path, preferred: &str) -> Result<Loaded<Matrix>> {
    let is_square = |shape: &[usize]| matches!(shape, [rows, columns] if rows == columns && *rows > 1);
    let matrix = match FileFormat::of(path)? {
        FileFormat::Zip => {
            let mut npz = Npz::open(path)?;
            let matrix = match npz.sparse_matrix()? {
                Some(sparse) => sparse,
                None => npz.matrix(&npz.choose(preferred)?)?,
            };
            return Ok(matrix.into());
        }
        FileFormat::Text => read_text_matrix(path),
        FileFormat::Npy => read_npy(path).and_then(|array| array.to_matrix()).map(Loaded::from),
        FileFormat::Mat { is_hdf5 } => {
            mat::read(path, is_hdf5, is_square).and_then(mat::MatValue::into_matrix).map(Loaded::from)
        }
        FileFormat::Hdf5 => Err(Error::new("it is HDF5").with_help("give a network in HDF5 as `data_file`")),
    };
    Loaded::within(matrix, &path.to_string_lossy())
}

/// Reads finite numbers from text, `.npy`, `.npz` or `.mat`, in the shape they are stored in.
/// Text and MATLAB have no one-dimensional arrays, so there a single row or column gets the shape (T).
pub fn read_samples(path: &Path) -> Result<Loaded<Array>> {
    let flatten = |mut array: Array| {
        if matches!(array.shape[..], [1, _] | [_, 1]) {
            array.shape = vec![array.values.len()];
        }
        array
    };
    let samples = match FileFormat::of(path)? {
        FileFormat::Zip => {
            let mut npz = Npz::open(path)?;
            Ok(npz.numbers(&npz.choose("values")?)?.into())
        }
        FileFormat::Text => read_bytes(path)
            .and_then(|bytes| table::parse(&bytes, TableKind::Samples))
            .map(|Loaded { value, labels, warnings }| Loaded { value: flatten(value), labels, warnings }),
        FileFormat::Npy => read_npy(path).map(Loaded::from),
        FileFormat::Mat { is_hdf5 } => mat::read(path, is_hdf5, |shape| shape.iter().any(|&axis| axis > 1))
            .and_then(mat::MatValue::into_array)
            .map(|array| flatten(array).into()),
        FileFormat::Hdf5 => Err(Error::new("it is HDF5").with_help("save the samples as .npy or as text")),
    };
    let samples = samples.and_then(|samples| check_finite(&samples.value).map(|()| samples));
    Loaded::within(samples, &path.to_string_lossy())
}

fn check_finite(array: &Array) -> Result<()> {
    let Some(at) = array.values.iter().position(|value| !value.is_finite()) else { return Ok(()) };
    let place = match array.shape[..] {
        [_, columns] => format!("row {}, column {} of the numbers", at / columns + 1, at % columns + 1),
        _ => format!("number {}", at + 1),
    };
    Err(Error::new(format!("{place} is {}", array.values[at])).with_help("fill the gap with a finite number"))
}

fn read_npy(path: &Path) -> Result<Array> {
    NpyReader::new(Box::new(File::open(path)?), path.metadata()?.len())?.numbers()
}

fn read_text_matrix(path: &Path) -> Result<Loaded<Matrix>> {
    limits::check_bytes(path.metadata()?.len(), limits::MAX_TEXT_BYTES)?;
    match table::plain_matrix(&mut File::open(path)?) {
        Some(matrix) => Ok(matrix.into()),
        None => table::parse_matrix(&read_bytes(path)?),
    }
}

/// The bytes of a text file.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    limits::check_bytes(path.metadata()?.len(), limits::MAX_TEXT_BYTES)?;
    Ok(std::fs::read(path)?)
}
