//! Where a value was written.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

/// Where a value was written. Cheap to clone; the default is nowhere.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place(Option<Arc<str>>);

impl Place {
    /// A command-line flag, such as `--dt`.
    pub fn flag(flag: &str) -> Self {
        Self(Some(flag.into()))
    }

    /// Text from the command line or the API, shown under `label`.
    pub fn text(label: &str, _text: &str) -> Self {
        Self::flag(label)
    }

    /// The given bytes of the string at this place.
    pub fn within(&self, _bytes: Range<usize>) -> Self {
        self.clone()
    }

    /// The key path (`dynamics.parameters.a`), flag or label; empty for nowhere.
    pub fn path(&self) -> String {
        self.0.as_deref().unwrap_or_default().to_owned()
    }

    /// Whether this is the default place.
    pub fn is_nowhere(&self) -> bool {
        self.0.is_none()
    }
}

/// A value and where it was written.
#[derive(Clone, Debug, Default, PartialEq)]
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

    /// Another value at the same place.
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
