//! A spec that a program puts together, where YAML would be a detour.

use ndarray::{ArrayView1, ArrayView2};
use saltate_spec::limits::MAX_NODES;
use saltate_spec::{Matrix, Value};

use crate::error::{Error, Result};

/// What YAML would say: a map, a list, text, a number, an array or, by default, nothing. [`crate::Loader::build`]
/// reads it. Two are equal if they say the same.
///
/// ```
/// use saltate::{Document, Loader, ndarray::array};
///
/// let network = Document::map([("weights", array![[0.0, 1.0], [0.5, 0.0]].view().into())]);
/// let experiment = Document::map([("dynamics", "Kuramoto".into()), ("network", network)]);
/// assert_eq!(Loader::new().build(experiment, "pair")?.nodes(), 2);
/// # Ok::<(), saltate::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Document(pub(crate) saltate_spec::Document);

impl Document {
    /// A list.
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self(saltate_spec::Document::list(items.into_iter().map(|item| item.0)))
    }

    /// A map, in this order. Of two pairs with one key, the first counts.
    pub fn map(pairs: impl IntoIterator<Item = (impl Into<String>, Self)>) -> Self {
        Self(saltate_spec::Document::map(pairs.into_iter().map(|(key, value)| (key.into(), value.0))))
    }

    /// A network's weights or lengths, from (row, column, value) in any order. Values at one place add up.
    pub fn sparse(nodes: usize, entries: impl IntoIterator<Item = (usize, usize, f64)>) -> Result<Self> {
        if nodes > MAX_NODES {
            return Err(Error::invalid(format!("the matrix has {nodes} rows, and the limit is {MAX_NODES}")));
        }
        let checked = entries.into_iter().map(|(row, column, value)| {
            if row.max(column) >= nodes {
                return Err(Error::invalid(format!(
                    "the entry ({row}, {column}) is outside {nodes} x {nodes}"
                )));
            }
            Ok((row as u32, column as u32, value))
        });
        let matrix =
            saltate_io::Matrix::from_entries(nodes, nodes, checked.collect::<Result<_>>()?, |a, b| a + b);
        Ok(Self(saltate_spec::Document::sparse(matrix)))
    }

    /// The value under these keys, one inside the other.
    pub fn get(&self, keys: &[impl AsRef<str>]) -> Option<Self> {
        self.0.get(keys).map(Self)
    }

    /// For a changed copy of `original`: what is unchanged keeps its file and line in messages, and its paths stay
    /// relative to that file. Any other path is relative to the working folder.
    #[must_use]
    pub fn derived_from(mut self, original: &Self) -> Self {
        self.0.adopt_places(&original.0);
        self
    }

    /// Infinities and NaN are the text that YAML has for them, and a large array is its shape and a hash.
    pub fn to_json(&self) -> String {
        self.0.to_json().to_string()
    }
}

impl From<bool> for Document {
    fn from(truth: bool) -> Self {
        Self(saltate_spec::Document::flag(truth))
    }
}

impl From<u64> for Document {
    fn from(number: u64) -> Self {
        Self(saltate_spec::Document::whole(number))
    }
}

impl From<f64> for Document {
    fn from(number: f64) -> Self {
        Self(saltate_spec::Document::number(number))
    }
}

impl From<&str> for Document {
    fn from(text: &str) -> Self {
        Self(saltate_spec::Document::text(text))
    }
}

impl From<ArrayView1<'_, f64>> for Document {
    fn from(numbers: ArrayView1<f64>) -> Self {
        Self(saltate_spec::Document::numbers(Value::List(numbers.iter().copied().collect())))
    }
}

impl From<ArrayView2<'_, f64>> for Document {
    fn from(numbers: ArrayView2<f64>) -> Self {
        let values = numbers.as_slice().map_or_else(|| numbers.iter().copied().collect(), Into::into);
        let matrix = Matrix { rows: numbers.nrows(), columns: numbers.ncols(), values };
        Self(saltate_spec::Document::numbers(Value::Matrix(matrix)))
    }
}
