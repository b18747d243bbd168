//! The numbers of a file, together with its labels and warnings.

use std::collections::{HashMap, HashSet};

use crate::{Array, Error, Result};

/// The numbers of a file, with its labels and the warnings that reading it gave.
#[derive(Debug, Clone, PartialEq)]
pub struct Loaded<T> {
    pub value: T,
    /// The names in a table's header row or, for a matrix, in its column of labels. Empty if there are none.
    pub labels: Vec<String>,
    /// Each warning says which reading was taken where the file allows several. They are meant for the user.
    pub warnings: Vec<Error>,
}

impl<T> From<T> for Loaded<T> {
    fn from(value: T) -> Self {
        Self { value, labels: Vec::new(), warnings: Vec::new() }
    }
}

impl<T> Loaded<T> {
    /// Refuses a header that has the labels of the `nodes` in another order.
    pub fn in_order_of(self, nodes: &[String]) -> Result<Self> {
        let Some((own, node)) = misplaced_label(&self.labels, nodes) else { return Ok(self) };
        Err(Error::new(format!("its header has `{own}` where the nodes have `{node}`"))
            .with_help("columns are matched by position: list them in the order of the nodes"))
    }

    pub(crate) fn try_map<U>(self, convert: impl FnOnce(T) -> Result<U>) -> Result<Loaded<U>> {
        Ok(Loaded { value: convert(self.value)?, labels: self.labels, warnings: self.warnings })
    }

    /// Names the file or member in the warnings and in the error.
    pub(crate) fn within(loaded: Result<Self>, name: &str) -> Result<Self> {
        let loaded = loaded.map_err(|error| error.within(name))?;
        Ok(Self {
            warnings: loaded.warnings.into_iter().map(|warning| warning.within(name)).collect(),
            ..loaded
        })
    }
}

impl Loaded<Array> {
    /// Puts values that have labels in the order of the nodes. `namings` are the lists by which those are known.
    pub fn for_nodes(mut self, namings: &[Vec<String>]) -> Result<Self> {
        let side = self.labels.len();
        if side == 0 || self.value.shape.iter().any(|&axis| axis != side) {
            return Ok(self);
        }
        let order = match match_labels(&self.labels, namings) {
            LabelMatch::InOrder(order) => order,
            LabelMatch::Lacks(label) => {
                return Err(Error::new(format!(
                    "its labels name nodes, but `{label}` has no value of its own"
                ))
                .with_help(
                    "give each node one value under its label, or remove the labels to go by position",
                ));
            }
            LabelMatch::Unrelated => {
                if namings.len() > 1 {
                    let doubt = Error::new("its labels name no node, so its values are taken by position");
                    self.warnings
                        .push(doubt.with_help("label them as the network labels its nodes, or not at all"));
                }
                return Ok(self);
            }
        };
        let values = &self.value.values;
        let row = |start: usize| order.iter().map(move |&column| values[start + column]);
        let values = match self.value.shape.len() {
            2 => order.iter().flat_map(|&target| row(target * side)).collect(),
            _ => row(0).collect(),
        };
        self.value = Array { shape: vec![order.len(); self.value.shape.len()], values };
        Ok(self)
    }

    /// A warning that says where numbers are missing, if any are.
    pub fn missing_numbers(&self) -> Option<Error> {
        let first = self.value.first_gap()?;
        let count = self.value.values.iter().filter(|value| !value.is_finite()).count();
        Some(
            Error::new(format!("it lacks {count} of its {} numbers: {first}", self.value.values.len()))
                .with_help(
                    "`fc_corr`, `fc_upper_corr` and `rmse` leave them out, and so does `nanmean`; \
             `allow_missing: true` in a `data_source` says that you know",
                ),
        )
    }
}

/// How a file's labels go with those of the nodes.
pub enum LabelMatch<'a> {
    /// None of them names a node.
    Unrelated,
    /// For each node, the position of its label.
    InOrder(Vec<usize>),
    /// They name nodes, but not this one.
    Lacks(&'a str),
}

/// Goes by the first of the `namings` that shares a label with the file. Case does not count.
pub fn match_labels<'a>(labels: &[String], namings: &'a [Vec<String>]) -> LabelMatch<'a> {
    let plain = |name: &String| name.trim().to_lowercase();
    let mut positions: HashMap<String, usize> = labels.iter().map(plain).zip(0..).collect();
    let Some(names) =
        namings.iter().find(|names| names.iter().any(|name| positions.contains_key(&plain(name))))
    else {
        return LabelMatch::Unrelated;
    };
    // Labels may repeat, and then only the same list can be matched.
    if names.iter().map(plain).eq(labels.iter().map(plain)) {
        return LabelMatch::InOrder((0..labels.len()).collect());
    }
    let order: std::result::Result<_, _> =
        names.iter().map(|name| positions.remove(&plain(name)).ok_or(name)).collect();
    order.map_or_else(|name| LabelMatch::Lacks(name), LabelMatch::InOrder)
}

/// Finds the first of `labels` that names one of the `nodes` but stands in the place of another node. Returns
/// that label and the label of the other node.
pub fn misplaced_label<'a>(labels: &'a [String], nodes: &'a [String]) -> Option<(&'a String, &'a String)> {
    let known: HashSet<_> = nodes.iter().take(labels.len()).collect();
    labels.iter().zip(nodes).find(|(own, node)| own != node && known.contains(own))
}
