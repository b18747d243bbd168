//! A program's values enter; a document leaves, as if it had been parsed.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::Arc;

use saltate_written::{Matrix, Value};

use super::node::{YamlContent, YamlNode, YamlPair};

/// A larger array is kept as it is, rather than as a list of values that each have a place.
const LONGEST_LIST: usize = 10_000;

/// A value of a spec, with all that it holds. Two are equal if they say the same, wherever they were written.
#[derive(Clone, Default)]
pub struct Document(pub(crate) YamlNode);

impl Document {
    fn of(content: YamlContent) -> Self {
        Self(YamlNode { content, ..YamlNode::default() })
    }

    pub fn flag(truth: bool) -> Self {
        Self::of(YamlContent::Bool(truth))
    }

    pub fn whole(number: u64) -> Self {
        Self::of(YamlContent::Whole(number))
    }

    pub fn number(number: f64) -> Self {
        Self::of(YamlContent::Number(number))
    }

    pub fn text(text: &str) -> Self {
        Self::of(YamlContent::Text(text.into()))
    }

    pub fn list(items: impl Iterator<Item = Self>) -> Self {
        Self::of(YamlContent::List(items.map(|item| item.0).collect()))
    }

    /// Makes a map. Of two pairs with one key, the first counts.
    pub fn map(pairs: impl Iterator<Item = (String, Self)>) -> Self {
        let mut seen = HashSet::new();
        let pairs = pairs.filter(|(key, _)| seen.insert(key.clone()));
        Self::of(YamlContent::Map(pairs.map(|(key, value)| YamlPair::new(&key, value.0)).collect()))
    }

    pub fn numbers(value: Value) -> Self {
        let list = |numbers: &[f64]| Self::list(numbers.iter().copied().map(Self::number));
        if value.numbers().len() > LONGEST_LIST {
            return Self::of(YamlContent::Numbers(value));
        }
        match &value {
            Value::Matrix(Matrix { columns: columns @ 1.., values, .. }) => {
                Self::list(values.chunks(*columns).map(list))
            }
            _ => list(value.numbers()),
        }
    }

    pub fn sparse(matrix: saltate_io::Matrix) -> Self {
        Self::of(YamlContent::Sparse(Arc::new(matrix)))
    }

    /// The value under these keys. A list of named entries counts as a map.
    pub fn get(&self, keys: &[impl AsRef<str>]) -> Option<Self> {
        let keys: Vec<&str> = keys.iter().map(AsRef::as_ref).collect();
        descend(&self.0, &keys).map(Self)
    }

    /// Gives each value without a place the place of its counterpart in `written`, if the two are equal.
    pub fn adopt_places(&mut self, written: &Self) {
        adopt(&mut self.0, &written.0);
    }

    pub fn to_json(&self) -> serde_json::Value {
        self.0.to_json()
    }
}

fn descend(node: &YamlNode, keys: &[&str]) -> Option<YamlNode> {
    let Some((key, rest)) = keys.split_first() else { return Some(node.clone()) };
    let keyed = as_map(node);
    let child = keyed.as_ref().unwrap_or(node).get(key)?;
    descend(child, rest)
}

/// The map that a list of named entries stands for.
fn as_map(list: &YamlNode) -> Option<YamlNode> {
    if !matches!(list.content, YamlContent::List(_)) {
        return None;
    }
    let mut keyed = list.clone();
    keyed.key_by_name();
    keyed.is_map().then_some(keyed)
}

fn adopt(node: &mut YamlNode, written: &YamlNode) {
    if node.origin.source().is_some() {
        return;
    }
    match (&mut node.content, &written.content) {
        (YamlContent::Map(pairs), _) => {
            let keyed = as_map(written);
            let written = keyed.as_ref().unwrap_or(written);
            let known: HashMap<_, _> = written.pairs().iter().map(|old| (&old.key, old)).collect();
            for pair in pairs {
                match known.get(&pair.key) {
                    Some(old) => {
                        pair.key_origin = old.key_origin.clone();
                        adopt(&mut pair.value, &old.value);
                    }
                    // `a: 1` has become `a: {value: 1}`, and `equation: -x` has become `equation: {rhs: -x}`.
                    None if ["value", "rhs"].contains(&&*pair.key) => adopt(&mut pair.value, written),
                    None => {}
                }
            }
        }
        (YamlContent::List(items), YamlContent::List(old)) => {
            for (item, old) in items.iter_mut().zip(old) {
                adopt(item, old);
            }
        }
        (own, old) if is_same(own, old) => {}
        _ => return,
    }
    node.origin = written.origin.clone();
}

fn is_same(one: &YamlContent, other: &YamlContent) -> bool {
    match (one, other) {
        (YamlContent::Null, YamlContent::Null) => true,
        (YamlContent::Bool(a), YamlContent::Bool(b)) => a == b,
        (YamlContent::Whole(a), YamlContent::Whole(b)) => a == b,
        (YamlContent::Number(a), YamlContent::Number(b)) => a.to_bits() == b.to_bits(),
        (YamlContent::Text(a), YamlContent::Text(b)) => a == b,
        (YamlContent::Numbers(a), YamlContent::Numbers(b)) => a == b,
        (YamlContent::Sparse(a), YamlContent::Sparse(b)) => a == b,
        (YamlContent::List(a), YamlContent::List(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(&a.content, &b.content))
        }
        (YamlContent::Map(a), YamlContent::Map(b)) => {
            let is_same_pair =
                |a: &YamlPair, b: &YamlPair| a.key == b.key && is_same(&a.value.content, &b.value.content);
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same_pair(a, b))
        }
        _ => false,
    }
}

impl PartialEq for Document {
    fn eq(&self, other: &Self) -> bool {
        is_same(&self.0.content, &other.0.content)
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.to_json())
    }
}
