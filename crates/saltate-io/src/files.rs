//! A file that holds one matrix or one series of samples enters, in any format; its numbers leave.

use crate::table::{self, Purpose};
use crate::{Array, Error, Matrix, NpyReader, Npz, Result, limits, mat};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Numbers, with what else their file had to say.
#[derive(Debug, Clone, PartialEq)]
pub struct Loaded<T> {
    pub value: T,
    /// From a table's header row, or for a matrix its column of labels. Empty without one.
    pub labels: Vec<String>,
    /// Where the file could be read in another way, which way was taken. Show these to the user.
    pub warnings: Vec<Error>,
}

impl<T> From<T> for Loaded<T> {
    fn from(value: T) -> Self {
        Self { value, labels: Vec::new(), warnings: Vec::new() }
    }
}

impl<T> Loaded<T> {
    /// Refuses a header that has the labels of the `nodes` in another order.
    pub fn in_order_of(self, nodes: &[String]) -> Result<Self> {
        let Some((own, node)) = misplaced_label(&self.labels, nodes) else { return Ok(self) };
        Err(Error::new(format!("its header has `{own}` where the nodes have `{node}`"))
            .with_help("columns are matched by position: list them in the order of the nodes"))
    }

    /// Names the file or member in the warnings and in the error.
    pub(crate) fn within(loaded: Result<Self>, name: &str) -> Result<Self> {
        let loaded = loaded.map_err(|error| error.within(name))?;
        Ok(Self {
            warnings: loaded.warnings.into_iter().map(|warning| warning.within(name)).collect(),
            ..loaded
        })
    }
}

/// The first of `labels` that names one of the `nodes` but stands in another's place, and that other.
pub fn misplaced_label<'a>(labels: &'a [String], nodes: &'a [String]) -> Option<(&'a String, &'a String)> {
    let known: std::collections::HashSet<_> = nodes.iter().take(labels.len()).collect();
    labels.iter().zip(nodes).find(|(own, node)| own != node && known.contains(own))
}

/// Reads a square matrix from text, `.npy`, `.npz` or `.mat`. Of several arrays in an `.npz`, `preferred` is taken.
/// Values need not be finite, and a binary file's matrix need not be square.
pub fn read_matrix(path: &Path, preferred: &str) -> Result<Loaded<Matrix>> {
    let is_square = |shape: &[usize]| matches!(shape, [rows, columns] if rows == columns && *rows > 1);
    let matrix = match Format::of(path)? {
        Format::Zip => {
            let mut npz = Npz::open(path)?;
            let sparse = npz.sparse_matrix()?;
            return sparse.map_or_else(|| npz.matrix(&npz.choose(preferred)?), Ok).map(Loaded::from);
        }
        Format::Text => read_text_matrix(path),
        Format::Npy => read_npy(path).and_then(|array| array.to_matrix()).map(Loaded::from),
        Format::Mat { is_hdf5 } => {
            mat::read(path, is_hdf5, is_square).and_then(mat::Numbers::into_matrix).map(Loaded::from)
        }
        Format::Hdf5 => Err(Error::new("it is HDF5").with_help("give a network in HDF5 as `data_file`")),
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
    let samples = match Format::of(path)? {
        Format::Zip => {
            let mut npz = Npz::open(path)?;
            Ok(npz.numbers(&npz.choose("values")?)?.into())
        }
        Format::Text => read_bytes(path)
            .and_then(|bytes| table::parse(&bytes, Purpose::Samples))
            .map(|Loaded { value, labels, warnings }| Loaded { value: flatten(value), labels, warnings }),
        Format::Npy => read_npy(path).map(Loaded::from),
        Format::Mat { is_hdf5 } => mat::read(path, is_hdf5, |shape| shape.iter().any(|&axis| axis > 1))
            .and_then(mat::Numbers::into_array)
            .map(|array| flatten(array).into()),
        Format::Hdf5 => Err(Error::new("it is HDF5").with_help("save the samples as .npy or as text")),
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
    NpyReader::new(File::open(path)?, path.metadata()?.len())?.numbers()
}

fn read_text_matrix(path: &Path) -> Result<Loaded<Matrix>> {
    limits::check_bytes(path.metadata()?.len(), limits::MAX_TEXT_BYTES)?;
    match table::plain_matrix(File::open(path)?) {
        Some(matrix) => Ok(matrix.into()),
        None => table::parse_matrix(&read_bytes(path)?),
    }
}

/// The bytes of a text file.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    limits::check_bytes(path.metadata()?.len(), limits::MAX_TEXT_BYTES)?;
    Ok(std::fs::read(path)?)
}

pub(crate) enum Format {
    Text,
    Npy,
    Zip,
    Mat { is_hdf5: bool },
    Hdf5,
}

impl Format {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        Self::sniff(path).map_err(|error| error.in_file(path))
    }

    fn sniff(path: &Path) -> Result<Self> {
        let found = path.metadata()?;
        if !found.is_file() && !found.is_dir() {
            return Err(Error::new("it is a device or a pipe").with_help("save the data to a file first"));
        }
        let mut start = Vec::with_capacity(128);
        File::open(path)?.take(128).read_to_end(&mut start)?;
        let ends_in = |ending: &str| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(ending));
        Ok(match start.get(124..) {
            _ if start.starts_with(b"\x93NUMPY") => Self::Npy,
            _ if start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06") => Self::Zip,
            _ if start.starts_with(b"\x89HDF") => Self::Hdf5,
            Some(b"\0\x01IM" | b"\x01\0MI") => Self::Mat { is_hdf5: false },
            Some(b"\0\x02IM" | b"\x02\0MI") => Self::Mat { is_hdf5: true },
            _ if start.starts_with(b"version https://git-lfs") => {
                return Err(
                    Error::new("it is a Git LFS pointer, not the data").with_help("run `git lfs pull`")
                );
            }
            _ if ends_in("h5") || ends_in("hdf5") => Self::Hdf5,
            _ if ends_in("npz") || ends_in("zip") => Self::Zip,
            _ if ends_in("npy") => Self::Npy,
            _ if ends_in("mat") && start.contains(&0) => {
                return Err(Error::new("it is not a MATLAB file of version 5 to 7.3")
                    .with_help("save it again with `save -v7`"));
            }
            _ => Self::Text,
        })
    }
}
