//! Where a value was written. Lines and columns are worked out only for a place that is printed.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Origin, scalar};

/// Where a value was written. It is cheap to clone, and the default is nowhere.
#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "Option<String>", from = "Option<String>")]
pub struct Place(Option<Arc<PlaceKind>>);

#[derive(PartialEq, Eq, Hash)]
enum PlaceKind {
    Flag(String),
    Text {
        label: String,
        text: String,
    },
    /// A value in a document. `text` is the scalar's value, if that is a string.
    Written {
        parent: Place,
        segment: Segment,
        origin: Origin,
        text: Option<Arc<str>>,
    },
    Within {
        whole: Place,
        bytes: Range<usize>,
    },
}

/// The last step of a key path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Segment {
    Same,
    Key(Arc<str>),
    Index(usize),
}

/// A place in a file. Lines and columns count characters from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

/// The text that holds a place, and the place's bytes in it.
pub(crate) struct SourceSpan<'a> {
    pub(crate) name: &'a str,
    pub(crate) text: &'a str,
    pub(crate) bytes: Range<usize>,
}

impl Place {
    /// A command-line flag, such as `--dt`.
    pub fn flag(flag: &str) -> Self {
        Self::at(PlaceKind::Flag(flag.into()))
    }

    /// Text from the command line or the API, shown under `label`.
    pub fn text(label: &str, text: &str) -> Self {
        Self::at(PlaceKind::Text { label: label.into(), text: text.into() })
    }

    /// The given bytes of the string at this place; all of it, if they cannot be traced to the file.
    pub fn within(&self, bytes: Range<usize>) -> Self {
        match self.0.as_deref() {
            None => Self::default(),
            Some(PlaceKind::Within { whole, bytes: outer }) => {
                whole.within(outer.start.saturating_add(bytes.start)..outer.start.saturating_add(bytes.end))
            }
            Some(_) => Self::at(PlaceKind::Within { whole: self.clone(), bytes }),
        }
    }

    /// The key path (`dynamics.parameters.a`), flag or label; empty for nowhere.
    pub fn path(&self) -> String {
        match self.0.as_deref() {
            None => String::new(),
            Some(PlaceKind::Flag(label) | PlaceKind::Text { label, .. }) => label.clone(),
            Some(PlaceKind::Within { whole, .. }) => whole.path(),
            Some(PlaceKind::Written { parent, segment, .. }) => {
                let mut path = parent.path();
                match segment {
                    Segment::Same => {}
                    Segment::Key(key) => {
                        if !path.is_empty() {
                            path.push('.');
                        }
                        path.push_str(key);
                    }
                    Segment::Index(index) => path.push_str(&format!("[{index}]")),
                }
                path
            }
        }
    }

    /// Returns the file, line and column. The first call for a file parses that file again.
    pub fn position(&self) -> Option<Position> {
        let span = self.span()?;
        let before = &span.text[..span.bytes.start];
        let column = before.chars().rev().take_while(|&letter| letter != '\n').count() + 1;
        Some(Position { file: span.name.to_owned(), line: before.matches('\n').count() + 1, column })
    }

    /// Whether this is the default place.
    pub fn is_nowhere(&self) -> bool {
        self.0.is_none()
    }

    /// The place one `segment` below this one, written at `origin`. `text` is its value, if that is a string.
    pub fn child(&self, segment: Segment, origin: &Origin, text: Option<&Arc<str>>) -> Self {
        Self::at(PlaceKind::Written {
            parent: self.clone(),
            segment,
            origin: origin.clone(),
            text: text.cloned(),
        })
    }

    pub(crate) fn span(&self) -> Option<SourceSpan<'_>> {
        self.span_of(None)
    }

    fn span_of(&self, part: Option<Range<usize>>) -> Option<SourceSpan<'_>> {
        match self.0.as_deref()? {
            PlaceKind::Flag(_) => None,
            PlaceKind::Within { whole, bytes } => whole.span_of(Some(bytes.clone())),
            PlaceKind::Text { label, text } => {
                let bytes = part.filter(|part| text.get(part.clone()).is_some()).unwrap_or(0..text.len());
                Some(SourceSpan { name: label, text, bytes })
            }
            PlaceKind::Written { origin, text, .. } => {
                let (source, start) = origin.locate()?;
                let bytes = scalar::span(&source.text, start, text.as_deref(), part);
                Some(SourceSpan { name: &source.name, text: &source.text, bytes })
            }
        }
    }

    fn at(site: PlaceKind) -> Self {
        Self(Some(Arc::new(site)))
    }
}

/// A stored place keeps only its path.
impl From<Place> for Option<String> {
    fn from(place: Place) -> Self {
        (!place.is_nowhere()).then(|| place.path())
    }
}

impl From<Option<String>> for Place {
    fn from(path: Option<String>) -> Self {
        path.as_deref().map(Self::flag).unwrap_or_default()
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}", self.path())
    }
}

/// A value and where it was written.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Located<T> {
    pub value: T,
    pub place: Place,
}

/// The text of an expression.
pub type Formula = Located<String>;

impl<T> Located<T> {
    pub fn new(value: T, place: Place) -> Self {
        Self { value, place }
    }

    /// A value that no user wrote.
    pub fn nowhere(value: T) -> Self {
        Self::new(value, Place::default())
    }

    /// Changes the value and keeps the place.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Located<U> {
        Located::new(change(self.value), self.place)
    }
}

impl<T> Deref for Located<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: fmt::Display> fmt::Display for Located<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}
