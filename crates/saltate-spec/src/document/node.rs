//! The tree of a document, in which each value knows where it was written.

use std::collections::HashSet;
use std::sync::Arc;

use saltate_written::{Origin, Place, Segment, Value};

use super::summary;

#[derive(Clone, Default)]
pub(crate) struct YamlNode {
    pub(crate) content: YamlContent,
    /// Where it was written. A list or a map has the origin of its first scalar.
    pub(crate) origin: Origin,
}

#[derive(Clone, Default)]
pub(crate) enum YamlContent {
    #[default]
    Null,
    /// A value that could not be read. The reason has been reported.
    Broken,
    Bool(bool),
    /// A whole number. It is kept apart from `Number`, so that a seed keeps all its bits.
    Whole(u64),
    Number(f64),
    Text(Arc<str>),
    List(Vec<YamlNode>),
    Map(Vec<YamlPair>),
    /// A large array that a program gave, in place of a list of numbers or of rows.
    Numbers(Value),
    Sparse(Arc<saltate_io::Matrix>),
}

#[derive(Clone)]
pub(crate) struct YamlPair {
    pub(crate) key: Arc<str>,
    pub(crate) key_origin: Origin,
    pub(crate) value: YamlNode,
}

impl YamlPair {
    /// Makes a pair that no one wrote. Its key gets the origin of its value.
    pub(crate) fn new(key: &str, value: YamlNode) -> Self {
        Self { key: key.into(), key_origin: value.origin.clone(), value }
    }

    pub(crate) fn key_place(&self, parent: &Place) -> Place {
        parent.child(Segment::Key(self.key.clone()), &self.key_origin, Some(&self.key))
    }

    /// The place that messages about the value point at: a scalar itself, or the key of a list, a map or null.
    pub(crate) fn value_place(&self, parent: &Place) -> Place {
        match self.value.content {
            YamlContent::Null | YamlContent::List(_) | YamlContent::Map(_) => self.key_place(parent),
            _ => self.value.place(parent, Segment::Key(self.key.clone())),
        }
    }
}

impl YamlNode {
    /// The map `{key: value}`.
    pub(crate) fn wrap(key: &str, value: YamlNode) -> Self {
        Self { origin: value.origin.clone(), content: YamlContent::Map(vec![YamlPair::new(key, value)]) }
    }

    pub(crate) fn place(&self, parent: &Place, segment: Segment) -> Place {
        let text = if let YamlContent::Text(text) = &self.content { Some(text) } else { None };
        parent.child(segment, &self.origin, text)
    }

    pub(crate) fn is_null(&self) -> bool {
        matches!(self.content, YamlContent::Null)
    }

    pub(crate) fn is_map(&self) -> bool {
        matches!(self.content, YamlContent::Map(_))
    }

    /// Whether this is null, `[]` or `{}`.
    pub(crate) fn is_empty(&self) -> bool {
        match &self.content {
            YamlContent::List(items) => items.is_empty(),
            YamlContent::Map(pairs) => pairs.is_empty(),
            _ => self.is_null(),
        }
    }

    pub(crate) fn as_text(&self) -> Option<&str> {
        if let YamlContent::Text(text) = &self.content { Some(text) } else { None }
    }

    /// The text of any scalar but null.
    pub(crate) fn spelling(&self) -> Option<String> {
        match &self.content {
            YamlContent::Bool(truth) => Some(if *truth { "True" } else { "False" }.into()),
            YamlContent::Whole(number) => Some(number.to_string()),
            YamlContent::Number(number) => Some(format!("{number:?}")),
            _ => self.as_text().map(str::to_owned),
        }
    }

    /// The items of a list. Anything else has none.
    pub(crate) fn items(&self) -> &[YamlNode] {
        if let YamlContent::List(items) = &self.content { items } else { &[] }
    }

    /// The pairs of a map. Anything else has none.
    pub(crate) fn pairs(&self) -> &[YamlPair] {
        if let YamlContent::Map(pairs) = &self.content { pairs } else { &[] }
    }

    /// A null value counts as absent.
    pub(crate) fn pair(&self, key: &str) -> Option<&YamlPair> {
        self.pairs().iter().find(|pair| &*pair.key == key && !pair.value.is_null())
    }

    pub(crate) fn get(&self, key: &str) -> Option<&YamlNode> {
        self.pair(key).map(|pair| &pair.value)
    }

    pub(crate) fn pair_mut(&mut self, key: &str) -> Option<&mut YamlPair> {
        let YamlContent::Map(pairs) = &mut self.content else { return None };
        pairs.iter_mut().find(|pair| &*pair.key == key && !pair.value.is_null())
    }

    /// Sets a key of a map.
    pub(crate) fn insert(&mut self, key: &str, value: YamlNode) {
        self.retain(|other| other != key);
        if let YamlContent::Map(pairs) = &mut self.content {
            pairs.push(YamlPair::new(key, value));
        }
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        if let YamlContent::Map(pairs) = &mut self.content {
            pairs.retain(|pair| keep(&pair.key));
        }
    }

    /// Turns a list of entries into a map, if each has a name of its own. A reader reports any other list.
    pub(crate) fn key_by_name(&mut self) {
        let YamlContent::List(items) = &self.content else { return };
        let mut seen = HashSet::new();
        let mut pairs = Vec::new();
        for item in items {
            let name = item.get("name").unwrap_or(item);
            let Some(key) = name.as_text() else { return };
            if !seen.insert(key) {
                return;
            }
            let value = if item.is_map() { item.clone() } else { YamlNode::default() };
            pairs.push(YamlPair { key: key.into(), key_origin: name.origin.clone(), value });
        }
        self.content = YamlContent::Map(pairs);
    }

    /// JSON has no infinities or NaN, so those become their YAML spelling, which reads back.
    pub(crate) fn to_json(&self) -> serde_json::Value {
        match &self.content {
            YamlContent::Null | YamlContent::Broken => serde_json::Value::Null,
            YamlContent::Bool(truth) => (*truth).into(),
            YamlContent::Whole(number) => (*number).into(),
            YamlContent::Number(number) if number.is_finite() => (*number).into(),
            YamlContent::Number(number) if number.is_nan() => ".nan".into(),
            YamlContent::Number(number) => if *number > 0.0 { ".inf" } else { "-.inf" }.into(),
            YamlContent::Text(text) => (**text).into(),
            YamlContent::List(items) => items.iter().map(YamlNode::to_json).collect(),
            YamlContent::Map(pairs) => pairs.iter().map(|pair| (&*pair.key, pair.value.to_json())).collect(),
            YamlContent::Numbers(value) => summary::of_dense(value),
            YamlContent::Sparse(matrix) => summary::of_sparse(matrix),
        }
    }
}
