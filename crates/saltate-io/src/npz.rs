//! An `.npz` file enters; its arrays leave by name.

use std::path::{Path, PathBuf};

use crate::archive::{self, Archive};
use crate::{Array, Error, NpyReader, Result};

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
}
