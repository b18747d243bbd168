//! An `.npz` file enters; its arrays leave by name.

use std::path::{Path, PathBuf};

use crate::archive::{self, Archive};
use crate::error::list;
use crate::{Array, Error, Matrix, NpyReader, Result};

/// An open `.npz` file.
pub struct Npz {
    path: PathBuf,
    archive: Archive,
    names: Vec<String>,
}

impl Npz {
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (archive, members) = archive::open(path).map_err(|error| error.in_file(path))?;
        let names =
            members.iter().filter_map(|member| member.strip_suffix(".npy")).map(String::from).collect();
        Ok(Self { path: path.into(), archive, names })
    }

    /// The names of the arrays, in the file's order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn contains(&self, name: &str) -> bool {
        self.names.iter().any(|present| present == name)
    }

    /// Opens an array, to learn its shape and kind, or to read it piece by piece.
    pub fn reader(&mut self, name: &str) -> Result<NpyReader<'_>> {
        if !self.contains(name) {
            return Err(Error::lacks(format!("array `{name}`"), &self.names).in_file(&self.path));
        }
        let member = self.archive.by_name(&format!("{name}.npy")).map_err(Error::from);
        let reader = member.and_then(|member| {
            let size = member.size();
            NpyReader::new(Box::new(member), size)
        });
        let reader = reader.map_err(|error| error.within(name).in_file(&self.path))?;
        Ok(reader.with_origin(vec![name.into(), self.path.to_string_lossy().into()]))
    }

    /// Reads a whole array of any real type.
    pub fn numbers(&mut self, name: &str) -> Result<Array> {
        self.reader(name)?.numbers()
    }

    /// Reads an array of strings.
    pub fn strings(&mut self, name: &str) -> Result<Vec<String>> {
        self.reader(name)?.strings()
    }

    /// Reads an array that holds exactly one string.
    pub fn string(&mut self, name: &str) -> Result<String> {
        let [string] = self.strings(name)?.try_into().map_err(|strings: Vec<String>| {
            Error::new(format!("it holds {} strings, not one", strings.len()))
                .within(name)
                .in_file(&self.path)
        })?;
        Ok(string)
    }

    pub(crate) fn matrix(&mut self, name: &str) -> Result<Matrix> {
        self.numbers(name)?.to_matrix().map_err(|error| error.within(name).in_file(&self.path))
    }

    /// Reads the matrix, if `scipy.sparse.save_npz` wrote this file.
    pub(crate) fn sparse_matrix(&mut self) -> Result<Option<Matrix>> {
        if !["format", "shape", "data"].iter().all(|name| self.contains(name)) {
            return Ok(None);
        }
        let format = self.string("format")?;
        let shape = self.numbers("shape")?.values;
        // The error from reading a part names the file already.
        let mut part_failed = false;
        let matrix = Matrix::from_scipy(&format, &shape, &mut |name| {
            let part = self.numbers(name);
            part_failed |= part.is_err();
            Ok(part?.values)
        });
        match matrix {
            Ok(matrix) => Ok(Some(matrix)),
            Err(error) if part_failed => Err(error),
            Err(error) => Err(error.in_file(&self.path)),
        }
    }

    /// The name of the array called `preferred`, or else of the file's only one.
    pub(crate) fn choose(&self, preferred: &str) -> Result<String> {
        if self.contains(preferred) {
            return Ok(preferred.into());
        }
        let error = match &self.names[..] {
            [only] => return Ok(only.clone()),
            [] => Error::new("it is a zip archive without NumPy arrays")
                .with_help("give TVB's zip as `data_file`, and save a spreadsheet as CSV"),
            several => Error::new(format!("it holds several arrays: {}", list(several)))
                .with_help(format!("name one `{preferred}`, or save it alone")),
        };
        Err(error.in_file(&self.path))
    }
}
