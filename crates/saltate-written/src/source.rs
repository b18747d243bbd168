//! The text of a file, and where in it each scalar starts.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub struct Source {
    pub name: String,
    pub text: String,
    /// The folder that the paths in the text are relative to.
    pub folder: PathBuf,
    /// Whether it is the sidecar of a connectome, whose nodes carry annotations.
    pub is_sidecar: bool,
    /// Finds the scalars of a text. It is called when the first problem is printed.
    find_scalars: fn(&str) -> Vec<LineAndColumn>,
    scalar_starts: OnceLock<Vec<LineAndColumn>>,
}

/// A line and a column, both counted from 1 as the YAML parser does.
pub type LineAndColumn = (u32, u32);

impl Source {
    pub fn new(
        name: String,
        text: String,
        folder: PathBuf,
        find_scalars: fn(&str) -> Vec<LineAndColumn>,
    ) -> Self {
        Self { name, text, folder, is_sidecar: false, find_scalars, scalar_starts: OnceLock::new() }
    }

    /// The byte at which the scalar of this number starts.
    fn start_of(&self, scalar: u32) -> usize {
        let starts = self.scalar_starts.get_or_init(|| (self.find_scalars)(&self.text));
        let (line, column) = starts.get(scalar as usize).or(starts.last()).copied().unwrap_or((1, 1));
        let lines = self.text.split_inclusive(['\n', '\u{85}', '\u{2028}', '\u{2029}']);
        let line_start: usize = lines.take(line as usize - 1).map(str::len).sum();
        let letters = self.text[line_start..].chars().take(column as usize - 1);
        line_start + letters.map(char::len_utf8).sum::<usize>()
    }
}

/// Where in a source something is.
#[derive(Clone, Default)]
pub enum Origin {
    #[default]
    Nowhere,
    /// The scalar of this number, where keys are counted and aliases are expanded.
    Scalar(Arc<Source>, u32),
    Byte(Arc<Source>, u32),
}

impl Origin {
    pub fn source(&self) -> Option<&Source> {
        match self {
            Self::Nowhere => None,
            Self::Scalar(source, _) | Self::Byte(source, _) => Some(source),
        }
    }

    pub fn folder(&self) -> &Path {
        self.source().map_or(Path::new(""), |source| &source.folder)
    }

    pub fn is_in_sidecar(&self) -> bool {
        self.source().is_some_and(|source| source.is_sidecar)
    }

    pub(crate) fn locate(&self) -> Option<(&Source, usize)> {
        let (source, start) = match self {
            Self::Nowhere => return None,
            Self::Scalar(source, number) => (source, source.start_of(*number)),
            Self::Byte(source, byte) => (source, *byte as usize),
        };
        Some((source, source.text.floor_char_boundary(start)))
    }

    /// Sources compare by name, since a library entry may be parsed more than once.
    fn identity(&self) -> Option<(&str, u32)> {
        match self {
            Self::Nowhere => None,
            Self::Scalar(source, number) | Self::Byte(source, number) => Some((&source.name, *number)),
        }
    }
}

impl PartialEq for Origin {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Origin {}

impl Hash for Origin {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
