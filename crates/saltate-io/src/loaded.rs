//! The numbers of a file, together with its labels and warnings.

use std::collections::HashSet;

use crate::{Error, Result};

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

    /// Names the file or member in the warnings and in the error.
    pub(crate) fn within(loaded: Result<Self>, name: &str) -> Result<Self> {
        let loaded = loaded.map_err(|error| error.within(name))?;
        Ok(Self {
            warnings: loaded.warnings.into_iter().map(|warning| warning.within(name)).collect(),
            ..loaded
        })
    }
}

/// Finds the first of `labels` that names one of the `nodes` but stands in the place of another node. Returns
/// that label and the label of the other node.
pub fn misplaced_label<'a>(labels: &'a [String], nodes: &'a [String]) -> Option<(&'a String, &'a String)> {
    let known: HashSet<_> = nodes.iter().take(labels.len()).collect();
    labels.iter().zip(nodes).find(|(own, node)| own != node && known.contains(own))
}
