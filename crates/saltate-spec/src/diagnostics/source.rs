//! The text of a file, and where in it each scalar starts.
//!
//! serde_yaml gives positions only with errors. So a value remembers how many scalars came before it, and a
//! second pass, made when the first problem is printed, fails at every scalar to learn where each one is.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use serde::de::{DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    /// What its paths are relative to.
    pub(crate) folder: PathBuf,
    /// Whether it is the sidecar of a connectome, whose nodes carry annotations.
    pub(crate) is_sidecar: bool,
    scalar_starts: OnceLock<Vec<LineAndColumn>>,
}

/// Both from 1, as the YAML parser counts them.
type LineAndColumn = (u32, u32);

impl Source {
    pub(crate) fn new(name: String, text: String, folder: PathBuf) -> Self {
        Self { name, text, folder, is_sidecar: false, scalar_starts: OnceLock::new() }
    }

    /// The byte at which the scalar of this number starts.
    fn start_of(&self, scalar: u32) -> usize {
        let starts = self.scalar_starts.get_or_init(|| {
            let mut starts = Vec::new();
            let _ = Locator(&mut starts).deserialize(serde_yaml::Deserializer::from_str(&self.text));
            starts
        });
        let (line, column) = starts.get(scalar as usize).or(starts.last()).copied().unwrap_or((1, 1));
        let lines = self.text.split_inclusive(['\n', '\u{85}', '\u{2028}', '\u{2029}']);
        let line_start: usize = lines.take(line as usize - 1).map(str::len).sum();
        let letters = self.text[line_start..].chars().take(column as usize - 1);
        line_start + letters.map(char::len_utf8).sum::<usize>()
    }
}

/// Where in a source something is.
#[derive(Clone, Default)]
pub(crate) enum Origin {
    #[default]
    Nowhere,
    /// At the scalar of this number, with keys counted and aliases expanded.
    Scalar(Arc<Source>, u32),
    Byte(Arc<Source>, u32),
}

impl Origin {
    pub(crate) fn source(&self) -> Option<&Source> {
        match self {
            Self::Nowhere => None,
            Self::Scalar(source, _) | Self::Byte(source, _) => Some(source),
        }
    }

    pub(crate) fn folder(&self) -> &Path {
        self.source().map_or(Path::new(""), |source| &source.folder)
    }

    pub(crate) fn is_in_sidecar(&self) -> bool {
        self.source().is_some_and(|source| source.is_sidecar)
    }

    pub(super) fn locate(&self) -> Option<(&Source, usize)> {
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

/// Walks a valid document. It accepts lists, maps and tags, so each error is at a scalar.
struct Locator<'a>(&'a mut Vec<LineAndColumn>);

impl<'de> DeserializeSeed<'de> for Locator<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if let Err(error) = deserializer.deserialize_any(Locator(self.0)) {
            // The error's type is hidden here, so its position comes from its text.
            self.0.push(position_in(&error.to_string()).unwrap_or((1, 1)));
        }
        Ok(())
    }
}

fn position_in(message: &str) -> Option<LineAndColumn> {
    let (line, column) = message.rsplit_once(" at line ")?.1.split_once(" column ")?;
    Some((line.parse().ok()?, column.parse().ok()?))
}

impl<'de> Visitor<'de> for Locator<'_> {
    type Value = ();

    fn expecting(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(Locator(self.0))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while map.next_key_seed(Locator(self.0))?.is_some() {
            map.next_value_seed(Locator(self.0))?;
        }
        Ok(())
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<(), A::Error> {
        tagged.variant::<String>()?.1.newtype_variant_seed(self)
    }
}
