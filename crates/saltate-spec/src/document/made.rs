//! A program's values enter; a document leaves, as if it had been parsed.

use std::fmt;
use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use super::{Content, Node, Pair};
use crate::expand::key_by_name;
use crate::{Matrix, Value};

/// A larger array is kept as it is, rather than as a list of values that each have a place.
const LONGEST_LIST: usize = 10_000;

/// A value of a spec, with all that it holds. Two are equal if they say the same, wherever they were written.
#[derive(Clone, Default)]
pub struct Document(pub(crate) Node);

impl Document {
    fn of(content: Content) -> Self {
        Self(Node { content, ..Node::default() })
    }

    pub fn flag(truth: bool) -> Self {
        Self::of(Content::Bool(truth))
    }

    pub fn whole(number: u64) -> Self {
        Self::of(Content::Whole(number))
    }

    pub fn number(number: f64) -> Self {
        Self::of(Content::Number(number))
    }

    pub fn text(text: &str) -> Self {
        Self::of(Content::Text(text.into()))
    }

    pub fn list(items: impl Iterator<Item = Self>) -> Self {
        Self::of(Content::List(items.map(|item| item.0).collect()))
    }

    /// Of two pairs with one key, the first counts.
    pub fn map(pairs: impl Iterator<Item = (String, Self)>) -> Self {
        let mut seen = std::collections::HashSet::new();
        let pairs = pairs.filter(|(key, _)| seen.insert(key.clone()));
        Self::of(Content::Map(pairs.map(|(key, value)| Pair::new(&key, value.0)).collect()))
    }

    pub fn numbers(value: Value) -> Self {
        let list = |numbers: &[f64]| Self::list(numbers.iter().copied().map(Self::number));
        match &value {
            _ if value.numbers().len() > LONGEST_LIST => Self::of(Content::Numbers(value)),
            Value::Matrix(Matrix { columns: columns @ 1.., values, .. }) => {
                Self::list(values.chunks(*columns).map(list))
            }
            _ => list(value.numbers()),
        }
    }

    pub fn sparse(matrix: saltate_io::Matrix) -> Self {
        Self::of(Content::Sparse(Arc::new(matrix)))
    }

    /// The value under these keys. A list of named entries counts as a map.
    pub fn get(&self, keys: &[impl AsRef<str>]) -> Option<Self> {
        fn descend(node: &Node, keys: &[impl AsRef<str>]) -> Option<Node> {
            let Some((key, rest)) = keys.split_first() else { return Some(node.clone()) };
            descend(as_map(node).as_ref().unwrap_or(node).get(key.as_ref())?, rest)
        }
        descend(&self.0, keys).map(Self)
    }

    /// Whatever has no place, and is as in `written`, gets the place that it has there.
    pub fn adopt_places(&mut self, written: &Self) {
        adopt(&mut self.0, &written.0);
    }

    pub fn to_json(&self) -> serde_json::Value {
        self.0.to_json()
    }
}

fn as_map(list: &Node) -> Option<Node> {
    let mut keyed = matches!(list.content, Content::List(_)).then(|| list.clone())?;
    key_by_name(&mut keyed);
    Some(keyed).filter(Node::is_map)
}

fn adopt(node: &mut Node, written: &Node) {
    if node.origin.source().is_some() {
        return;
    }
    match (&mut node.content, &written.content) {
        (Content::Map(pairs), _) => {
            let keyed = as_map(written);
            let written = keyed.as_ref().unwrap_or(written);
            let known: std::collections::HashMap<_, _> =
                written.pairs().iter().map(|old| (&old.key, old)).collect();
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
        (Content::List(items), Content::List(old)) => {
            items.iter_mut().zip(old).for_each(|(item, old)| adopt(item, old))
        }
        (own, old) if is_same(own, old) => {}
        _ => return,
    }
    node.origin = written.origin.clone();
}

fn is_same(one: &Content, other: &Content) -> bool {
    match (one, other) {
        (Content::Null, Content::Null) => true,
        (Content::Bool(a), Content::Bool(b)) => a == b,
        (Content::Whole(a), Content::Whole(b)) => a == b,
        (Content::Number(a), Content::Number(b)) => a.to_bits() == b.to_bits(),
        (Content::Text(a), Content::Text(b)) => a == b,
        (Content::Numbers(a), Content::Numbers(b)) => a == b,
        (Content::Sparse(a), Content::Sparse(b)) => a == b,
        (Content::List(a), Content::List(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(&a.content, &b.content))
        }
        (Content::Map(a), Content::Map(b)) => {
            let is_same_pair =
                |(a, b): (&Pair, &Pair)| a.key == b.key && is_same(&a.value.content, &b.value.content);
            a.len() == b.len() && a.iter().zip(b).all(is_same_pair)
        }
        _ => false,
    }
}

/// What the record of a result says of an array that is too large to list.
pub(super) fn summary(value: &Value) -> serde_json::Value {
    let shape = match value {
        Value::Matrix(matrix) => vec![matrix.rows, matrix.columns],
        _ => vec![value.numbers().len()],
    };
    describe(&shape, value.numbers().iter().copied())
}

pub(super) fn sparse_summary(matrix: &saltate_io::Matrix) -> serde_json::Value {
    let entries = matrix.entries().flat_map(|(row, column, value)| [row as f64, column as f64, value]);
    describe(&[matrix.rows(), matrix.columns()], entries)
}

fn describe(shape: &[usize], numbers: impl Iterator<Item = f64>) -> serde_json::Value {
    let mut hasher = DefaultHasher::new();
    numbers.for_each(|number| hasher.write_u64(number.to_bits()));
    serde_json::json!({"array_shape": shape, "array_hash": format!("{:016x}", hasher.finish())})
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
