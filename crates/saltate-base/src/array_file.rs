//! A file of numbers, and which of its arrays is meant.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ArrayFile {
    pub path: PathBuf,
    /// The name of a variable, a field, a member or a column.
    pub key: Option<String>,
    /// One subject of a stack, counted from 0.
    pub index: Option<usize>,
    /// What the numbers of a text file are, if its looks leave that open.
    pub format: Option<TextFormat>,
    /// Whether each line of a list of edges runs one way only.
    pub directed: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TextFormat {
    Dense,
    Edges,
    MatrixMarket,
}

impl ArrayFile {
    /// Reads `FILE`, `FILE:KEY`, `FILE[INDEX]` or `FILE:KEY[INDEX]`, as a flag spells it. A file that exists is taken
    /// by its whole name.
    pub fn of_flag(text: &Path) -> Self {
        let Some(spelling) = text.to_str().filter(|_| !text.exists()) else { return text.into() };
        let indexed = spelling.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
        let indexed = indexed.and_then(|(name, index)| Some((name, index.parse().ok()?)));
        let name = indexed.map_or(spelling, |(name, _)| name);
        let mut splits = name.match_indices(':').map(|(at, _)| (&name[..at], &name[at + 1..]));
        // A colon may also follow the letter of a drive.
        let keyed =
            splits.find(|(path, _)| Path::new(path).extension().is_some() || Path::new(path).exists());
        Self {
            path: keyed.map_or(name, |(path, _)| path).into(),
            key: keyed.map(|(_, key)| key.to_owned()),
            index: indexed.map(|(_, index)| index),
            ..Self::default()
        }
    }

    /// Whether a name ends as a file of numbers does, perhaps before `.gz`.
    pub fn has_data_ending(path: &Path) -> bool {
        const ENDINGS: [&str; 15] = [
            "csv", "tsv", "txt", "dat", "npy", "npz", "mat", "h5", "hdf5", "zip", "mtx", "graphml",
            "edgelist", "edges", "1d",
        ];
        ENDINGS.iter().any(|ending| has_ending(path, ending))
    }
}

/// Whether a name has this ending in any case, perhaps before `.gz` or `.bz2`.
pub fn has_ending(path: &Path, ending: &str) -> bool {
    let ends_in = |path: &Path, ending| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    let is_packed = ends_in(path, "gz") || ends_in(path, "bz2");
    ends_in(path, ending) || is_packed && ends_in(&path.with_extension(""), ending)
}

impl From<&Path> for ArrayFile {
    fn from(path: &Path) -> Self {
        Self { path: path.to_owned(), ..Self::default() }
    }
}

/// As a flag spells it.
impl fmt::Display for ArrayFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        if let Some(key) = &self.key {
            write!(f, ":{key}")?;
        }
        self.index.map_or(Ok(()), |index| write!(f, "[{index}]"))
    }
}
