//! What a matrix must satisfy, with messages that name its key, its file and the entry.

use crate::{MAX_CONNECTIONS, MAX_NODES};
use saltate_io::Matrix;
use saltate_spec::{MatrixKind, Place, Problems};

/// A matrix, and where it came from.
pub(crate) struct Given {
    pub matrix: Matrix,
    pub place: Place,
    /// Such as " in `a.csv`"; empty where the place says it all.
    pub origin: String,
    /// The names in its file's header.
    pub labels: Vec<String>,
}

impl Given {
    pub(crate) fn new(matrix: Matrix, place: &Place) -> Self {
        Self { matrix, place: place.clone(), origin: String::new(), labels: Vec::new() }
    }
}

pub(crate) fn node_count(n_nodes: usize, place: &Place, problems: &mut Problems) -> Option<()> {
    if !(1..=MAX_NODES).contains(&n_nodes) {
        problems.error(place, format!("the network has {n_nodes} nodes, but the limit is 1 to {MAX_NODES}"));
        return None;
    }
    Some(())
}

pub(crate) fn connection_count(count: f64, place: &Place, problems: &mut Problems) -> Option<()> {
    if count > MAX_CONNECTIONS as f64 {
        let message =
            format!("the network would have {count:.0} connections, past the limit of {MAX_CONNECTIONS}");
        problems.error(place, message).help("use fewer nodes, or fewer connections a node");
        return None;
    }
    Some(())
}

/// The number of nodes.
pub(crate) fn square(weights: &Given, problems: &mut Problems) -> Option<usize> {
    let rows = weights.matrix.rows();
    let columns = weights.matrix.columns();
    if rows != columns {
        problems
            .error(
                &weights.place,
                format!("the weights{} are {rows} x {columns}, not square", weights.origin),
            )
            .help("give one row and one column a node");
        return None;
    }
    node_count(rows, &weights.place, problems).map(|()| rows)
}

pub(crate) fn same_shape(given: &Given, what: &str, n_nodes: usize, problems: &mut Problems) -> Option<()> {
    let rows = given.matrix.rows();
    let columns = given.matrix.columns();
    if (rows, columns) != (n_nodes, n_nodes) {
        let message = format!(
            "{what}{} are {rows} x {columns}, but the weights are {n_nodes} x {n_nodes}",
            given.origin
        );
        problems
            .error(&given.place, message)
            .help("give one row and one column for each node of the network");
        return None;
    }
    Some(())
}

pub(crate) fn same_labels(weights: &Given, lengths: &Given, problems: &mut Problems) {
    if let Some((weight, length)) = weights.labels.iter().zip(&lengths.labels).find(|(a, b)| a != b) {
        let message = format!(
            "the lengths{} have the label `{length}` where the weights have `{weight}`",
            lengths.origin
        );
        problems
            .warning(&lengths.place, message)
            .help("nodes are matched by position: list them in one order");
    }
}

/// Refuses a matrix whose margins have the labels of the nodes in another order.
pub(crate) fn same_order(weights: &Given, labels: &[String], problems: &mut Problems) -> Option<()> {
    let Some((own, label)) = saltate_io::misplaced_label(&weights.labels, labels) else { return Some(()) };
    let message =
        format!("the weights{} have the label `{own}` where the nodes have `{label}`", weights.origin);
    problems.error(&weights.place, message).help("nodes are matched by position: list them in one order");
    None
}

pub(crate) fn values(given: &Given, kind: MatrixKind, problems: &mut Problems) -> Option<()> {
    let mut faults = given.matrix.entries().filter(|&(_, _, value)| !is_allowed(kind, value));
    let Some(first) = faults.next() else { return Some(()) };
    let more = match faults.count() {
        0 => String::new(),
        count => format!(" (and {count} more are at fault)"),
    };
    let help = match kind {
        MatrixKind::Weight => "a weight is a finite number; write 0 for no connection",
        MatrixKind::Length => "a length is finite and not negative; write 0 for no connection",
    };
    problems.error(&given.place, describe(kind, first, &given.origin) + &more).help(help);
    None
}

pub(crate) fn is_allowed(kind: MatrixKind, value: f64) -> bool {
    value.is_finite() && (kind == MatrixKind::Weight || value >= 0.0)
}

pub(crate) fn describe(kind: MatrixKind, (row, column, value): (usize, usize, f64), origin: &str) -> String {
    let name = if kind == MatrixKind::Weight { "weight" } else { "length" };
    let entry = format!("row {}, column {}", row + 1, column + 1);
    format!("the {name} at {entry}{origin} (from node {column} to node {row}) is {value}")
}
