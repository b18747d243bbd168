//! What a node was made for. Messages, listings and emitted code name nodes by this.

use std::fmt;
use std::rc::Rc;

use saltate_written::Place;

/// An observation or an extra result. `Display` gives what messages call it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Owner {
    pub name: Rc<str>,
    is_extra: bool,
}

impl Owner {
    pub(crate) fn observation(name: &str) -> Self {
        Self { name: name.into(), is_extra: false }
    }

    pub(crate) fn extra(name: &str) -> Self {
        Self { name: name.into(), is_extra: true }
    }
}

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_extra { write!(f, "`{}`", self.name) } else { write!(f, "observation `{}`", self.name) }
    }
}

/// The owner of a node, and the part of it that made the node. `Display` gives what messages call it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub owner: Owner,
    /// A step or a predefined model, or `None` for the owner's own keys.
    part: Option<Rc<str>>,
    pub place: Place,
}

impl Origin {
    pub(crate) fn new(owner: &Owner, place: &Place) -> Self {
        Self { owner: owner.clone(), part: None, place: place.clone() }
    }

    /// A step or a model of the same owner.
    pub(crate) fn with_part(&self, part: &str, place: &Place) -> Self {
        Self { part: Some(part.into()), ..Self::new(&self.owner, place) }
    }

    /// Whether `other` is the same part, or any part of an owner that `self` stands for as a whole.
    pub(super) fn includes(&self, other: &Self) -> bool {
        self.owner == other.owner && (self.part.is_none() || self.part == other.part)
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.part {
            Some(part) => write!(f, "{}, {part}", self.owner),
            None => write!(f, "{}", self.owner),
        }
    }
}
