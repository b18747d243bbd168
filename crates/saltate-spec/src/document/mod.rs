//! Text enters; a tree of values that know their origin leaves, with includes and merge keys expanded.

mod files;
mod made;
mod parse;
mod survey;

use std::sync::Arc;

pub(crate) use files::{read_file, read_text};
pub use made::Document;
pub(crate) use parse::Parser;

use crate::diagnostics::{Origin, Segment};
use crate::{Place, Value};

#[derive(Clone, Default)]
pub(crate) struct Node {
    pub(crate) content: Content,
    /// That of a list or a map is its first scalar's.
    pub(crate) origin: Origin,
}

#[derive(Clone, Default)]
pub(crate) enum Content {
    #[default]
    Null,
    /// Stands for what could not be had; the reason has been reported.
    Broken,
    Bool(bool),
    /// Kept apart from `Number`, so that a seed keeps all its bits.
    Whole(u64),
    Number(f64),
    Text(Arc<str>),
    List(Vec<Node>),
    Map(Vec<Pair>),
    /// A large array that a program gave, in place of a list of numbers or of rows.
    Numbers(Value),
    Sparse(Arc<saltate_io::Matrix>),
}

#[derive(Clone)]
pub(crate) struct Pair {
    pub(crate) key: Arc<str>,
    pub(crate) key_origin: Origin,
    pub(crate) value: Node,
}

impl Pair {
    /// A pair that no one wrote: its key is where its value is.
    pub(crate) fn new(key: &str, value: Node) -> Self {
        Self { key: key.into(), key_origin: value.origin.clone(), value }
    }

    pub(crate) fn key_place(&self, parent: &Place) -> Place {
        parent.child(Segment::Key(self.key.clone()), &self.key_origin, Some(&self.key))
    }

    /// A scalar is pointed at itself, and anything larger (or empty) at its key.
    pub(crate) fn value_place(&self, parent: &Place) -> Place {
        match self.value.content {
            Content::Null | Content::List(_) | Content::Map(_) => self.key_place(parent),
            _ => self.value.place(parent, Segment::Key(self.key.clone())),
        }
    }
}

impl Node {
    /// The map `{key: value}`.
    pub(crate) fn wrap(key: &str, value: Node) -> Self {
        Self { origin: value.origin.clone(), content: Content::Map(vec![Pair::new(key, value)]) }
    }

    pub(crate) fn place(&self, parent: &Place, segment: Segment) -> Place {
        let text = if let Content::Text(text) = &self.content { Some(text) } else { None };
        parent.child(segment, &self.origin, text)
    }

    pub(crate) fn is_null(&self) -> bool {
        matches!(self.content, Content::Null)
    }

    pub(crate) fn is_map(&self) -> bool {
        matches!(self.content, Content::Map(_))
    }

    /// Null, `[]` or `{}`.
    pub(crate) fn is_empty(&self) -> bool {
        match &self.content {
            Content::List(items) => items.is_empty(),
            Content::Map(pairs) => pairs.is_empty(),
            _ => self.is_null(),
        }
    }

    pub(crate) fn as_text(&self) -> Option<&str> {
        if let Content::Text(text) = &self.content { Some(text) } else { None }
    }

    /// Any scalar but null, as text.
    pub(crate) fn spelling(&self) -> Option<String> {
        match &self.content {
            Content::Bool(truth) => Some(if *truth { "True" } else { "False" }.into()),
            Content::Whole(number) => Some(number.to_string()),
            Content::Number(number) => Some(format!("{number:?}")),
            _ => self.as_text().map(str::to_owned),
        }
    }

    /// Empty, unless this is a list.
    pub(crate) fn items(&self) -> &[Node] {
        if let Content::List(items) = &self.content { items } else { &[] }
    }

    /// Empty, unless this is a map.
    pub(crate) fn pairs(&self) -> &[Pair] {
        if let Content::Map(pairs) = &self.content { pairs } else { &[] }
    }

    /// A null value counts as absent.
    pub(crate) fn pair(&self, key: &str) -> Option<&Pair> {
        self.pairs().iter().find(|pair| &*pair.key == key && !pair.value.is_null())
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Node> {
        self.pair(key).map(|pair| &pair.value)
    }

    pub(crate) fn pair_mut(&mut self, key: &str) -> Option<&mut Pair> {
        let Content::Map(pairs) = &mut self.content else { return None };
        pairs.iter_mut().find(|pair| &*pair.key == key && !pair.value.is_null())
    }

    /// Sets a key of a map.
    pub(crate) fn insert(&mut self, key: &str, value: Node) {
        self.retain(|other| other != key);
        if let Content::Map(pairs) = &mut self.content {
            pairs.push(Pair::new(key, value));
        }
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        if let Content::Map(pairs) = &mut self.content {
            pairs.retain(|pair| keep(&pair.key));
        }
    }

    /// JSON has no infinities or NaN, so those become their YAML spelling, which reads back.
    pub(crate) fn to_json(&self) -> serde_json::Value {
        match &self.content {
            Content::Null | Content::Broken => serde_json::Value::Null,
            Content::Bool(truth) => (*truth).into(),
            Content::Whole(number) => (*number).into(),
            Content::Number(number) if number.is_finite() => (*number).into(),
            Content::Number(number) if number.is_nan() => ".nan".into(),
            Content::Number(number) => if *number > 0.0 { ".inf" } else { "-.inf" }.into(),
            Content::Text(text) => (**text).into(),
            Content::List(items) => items.iter().map(Node::to_json).collect(),
            Content::Map(pairs) => pairs.iter().map(|pair| (&*pair.key, pair.value.to_json())).collect(),
            Content::Numbers(value) => made::summary(value),
            Content::Sparse(matrix) => made::sparse_summary(matrix),
        }
    }
}
