//! The numbers of a file, together with its labels and warnings.

use std::collections::{HashMap, HashSet};

use crate::table::number::{is_numbering, number};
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
    /// Puts values that have labels in the order of the nodes. `namings` are the lists by which those are known,
    /// and there are none before the network is loaded.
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
            LabelMatch::Unrelated if namings.is_empty() => return Ok(self),
            LabelMatch::Unrelated if let Some(order) = order_of_ids(&self.labels) => order,
            LabelMatch::Unrelated => {
                let doubt = Error::new("its labels name no node, so its values are taken by position");
                self.warnings
                    .push(doubt.with_help("label them as the network labels its nodes, or not at all"));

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

/// Goes by the first of the `namings` that shares a label with the file.
pub fn match_labels<'a>(labels: &[String], namings: &'a [Vec<String>]) -> LabelMatch<'a> {
    let known: HashSet<String> = labels.iter().map(plain_label).collect();
    let Some(names) =
        namings.iter().find(|names| names.iter().any(|name| known.contains(&plain_label(name))))
    else {
        return LabelMatch::Unrelated;
    };
    // Labels may repeat, and then only the same list can be matched.
    if names.iter().map(plain_label).eq(labels.iter().map(plain_label)) {
        return LabelMatch::InOrder((0..labels.len()).collect());
    }
    let mut places = unique_places(labels);
    let order: std::result::Result<_, _> =
        names.iter().map(|name| places.remove(&plain_label(name)).ok_or(name)).collect();
    order.map_or_else(|name| LabelMatch::Lacks(name), LabelMatch::InOrder)
}

/// Finds the first of `labels` that names one of the `nodes` but stands in the place of another node. Returns
/// that label and the label of the other node.
pub fn misplaced_label<'a>(labels: &'a [String], nodes: &'a [String]) -> Option<(&'a String, &'a String)> {
    let known: HashSet<_> = nodes.iter().take(labels.len()).map(plain_label).collect();
    labels
        .iter()
        .zip(nodes)
        .find(|(own, node)| plain_label(own) != plain_label(node) && known.contains(&plain_label(own)))
}

/// Labels are compared without their case.
pub(crate) fn plain_label(label: impl AsRef<str>) -> String {
    label.as_ref().trim().to_lowercase()
}

/// The position of each label that occurs once, by its plain form.
pub(crate) fn unique_places(labels: &[String]) -> HashMap<String, usize> {
    let mut places = HashMap::new();
    for (place, label) in labels.iter().enumerate() {
        places.entry(plain_label(label)).and_modify(|known| *known = None).or_insert(Some(place));
    }
    places.into_iter().filter_map(|(label, place)| Some((label, place?))).collect()
}

/// The order that numbers in place of labels give, if they rise, or count the nodes in any order.
fn order_of_ids(labels: &[String]) -> Option<Vec<usize>> {
    let ids: Vec<f64> = labels.iter().map(|label| number(label)).collect::<Option<_>>()?;
    let mut order: Vec<usize> = (0..ids.len()).collect();
    order.sort_by(|&a, &b| ids[a].total_cmp(&ids[b]));
    (ids.is_sorted() || is_numbering(order.iter().map(|&at| ids[at]))).then_some(order)
}
