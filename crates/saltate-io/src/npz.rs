//! An `.npz` file enters; its arrays leave by name.

use crate::archive::{self, Archive};
use crate::error::list;
use crate::{Array, Error, Matrix, NpyReader, Result};
use std::path::{Path, PathBuf};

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
            NpyReader::new(member, size)
        });
        let reader = reader.map_err(|error| error.within(name).in_file(&self.path))?;
        Ok(reader.with_origin(vec![name.into(), self.path.to_string_lossy().into()]))
    }

    /// A whole array of any real type.
    pub fn numbers(&mut self, name: &str) -> Result<Array> {
        self.reader(name)?.numbers()
    }

    /// An array of strings.
    pub fn strings(&mut self, name: &str) -> Result<Vec<String>> {
        self.reader(name)?.strings()
    }

    /// The string of an array that holds one.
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

    /// The matrix, if this is a file of `scipy.sparse.save_npz`.
    pub(crate) fn sparse_matrix(&mut self) -> Result<Option<Matrix>> {
        if !["format", "shape", "data"].iter().all(|name| self.contains(name)) {
            return Ok(None);
        }
        let format = self.string("format")?;
        let shape = self.numbers("shape")?.values;
        let mut part_failed = false;
        let part =
            |name: &str| self.numbers(name).map(|part| part.values).inspect_err(|_| part_failed = true);
        let matrix = Matrix::from_scipy(&format, &shape, part);
        matrix.map(Some).map_err(|error| if part_failed { error } else { error.in_file(&self.path) })
    }

    /// The name of the array called `preferred`, or else of the file's only one.
    pub(crate) fn choose(&self, preferred: &str) -> Result<String> {
        let error = match &self.names[..] {
            _ if self.contains(preferred) => return Ok(preferred.into()),
            [only] => return Ok(only.clone()),
            [] => Error::new("it is a zip archive without NumPy arrays")
                .with_help("give TVB's zip as `data_file`, and save a spreadsheet as CSV"),
            several => Error::new(format!("it holds several arrays: {}", list(several)))
                .with_help(format!("name one `{preferred}`, or save it alone")),
        };
        Err(error.in_file(&self.path))
    }
}
