//! What a matrix must satisfy, with messages that name its key, its file and the entry.

use saltate_io::Matrix;
use saltate_spec::{MatrixKind, Place, Problems};

use crate::unchecked::UncheckedMatrix;
use crate::{MAX_CONNECTIONS, MAX_NODES};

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

/// Checks that the weights are square, and returns the number of nodes.
pub(crate) fn square(weights: &UncheckedMatrix, problems: &mut Problems) -> Option<usize> {
    let rows = weights.matrix.rows();
    let columns = weights.matrix.columns();
    if rows != columns {
        problems
            .error(
                &weights.place,
                format!("the weights{} are {rows} x {columns}, not square", weights.origin()),
            )
            .help("give one row and one column a node");
        return None;
    }
    node_count(rows, &weights.place, problems)?;
    Some(rows)
}

pub(crate) fn same_shape(
    given: &UncheckedMatrix,
    what: &str,
    n_nodes: usize,
    problems: &mut Problems,
) -> Option<()> {
    let rows = given.matrix.rows();
    let columns = given.matrix.columns();
    if rows != n_nodes || columns != n_nodes {
        let message = format!(
            "{what}{} are {rows} x {columns}, but the weights are {n_nodes} x {n_nodes}",
            given.origin()
        );
        problems
            .error(&given.place, message)
            .help("give one row and one column for each node of the network");
        return None;
    }
    Some(())
}

pub(crate) fn same_labels(weights: &UncheckedMatrix, lengths: &UncheckedMatrix, problems: &mut Problems) {
    if let Some((weight, length)) = weights.labels.iter().zip(&lengths.labels).find(|(a, b)| a != b) {
        let message = format!(
            "the lengths{} have the label `{length}` where the weights have `{weight}`",
            lengths.origin()
        );
        problems
            .warning(&lengths.place, message)
            .help("nodes are matched by position: list them in one order");
    }
}

/// Refuses a matrix whose margins have the labels of the nodes in another order.
pub(crate) fn same_order(
    matrix: &UncheckedMatrix,
    what: &str,
    labels: &[String],
    problems: &mut Problems,
) -> Option<()> {
    let Some((own, label)) = saltate_io::misplaced_label(&matrix.labels, labels) else { return Some(()) };
    let message = format!("{what}{} have the label `{own}` where the nodes have `{label}`", matrix.origin());
    problems.error(&matrix.place, message).help("nodes are matched by position: list them in one order");
    None
}

pub(crate) fn values(given: &UncheckedMatrix, kind: MatrixKind, problems: &mut Problems) -> Option<()> {
    let mut faults = bad_entries(&given.matrix, kind);
    let Some(first) = faults.next() else { return Some(()) };
    let more = match faults.count() {
        0 => String::new(),
        count => format!(" (and {count} more are at fault)"),
    };
    let help = match kind {
        MatrixKind::Weight => "a weight is a finite number; write 0 for no connection",
        MatrixKind::Length => "a length is finite and not negative; write 0 for no connection",
    };
    problems.error(&given.place, describe(kind, first, &given.origin()) + &more).help(help);
    None
}

/// Programs write NaN, infinity or -1 for the length of a connection that is not there. Those become 0, and are
/// returned.
pub(crate) fn clear_unknown_lengths(lengths: &mut Matrix, weights: &Matrix) -> Vec<BadEntry> {
    if [lengths.rows(), lengths.columns()] != [weights.rows(); 2] {
        return Vec::new();
    }
    let is_unknown =
        |row, column, length| !is_allowed(MatrixKind::Length, length) && weights.get(row, column) == 0.0;
    let cleared: Vec<_> = bad_entries(lengths, MatrixKind::Length)
        .filter(|bad| is_unknown(bad.row, bad.column, bad.value))
        .collect();
    if !cleared.is_empty() {
        *lengths =
            lengths.map(|row, column, length| if is_unknown(row, column, length) { 0.0 } else { length });
    }
    cleared
}

/// Refuses a connection that a transform has made where the length is unknown.
pub(crate) fn still_unused(
    unknown: &[BadEntry],
    weights: &Matrix,
    lengths: &Matrix,
    place: &Place,
    problems: &mut Problems,
) -> Option<()> {
    let is_needed = |bad: &&BadEntry| {
        weights.get(bad.row, bad.column) != 0.0
            && lengths.get(bad.row, bad.column) == 0.0
            && bad.row != bad.column
    };
    let Some(&first) = unknown.iter().find(is_needed) else { return Some(()) };
    problems
        .error(place, describe(MatrixKind::Length, first, "") + ", and a transform makes a connection there")
        .help("transform the lengths too, as in `{name: length, equation: L + L.T}`, where an unknown length counts as 0");
    None
}

pub(crate) fn is_allowed(kind: MatrixKind, value: f64) -> bool {
    value.is_finite() && (kind == MatrixKind::Weight || value >= 0.0)
}

/// An entry of a matrix whose value is not allowed.
#[derive(Clone, Copy)]
pub(crate) struct BadEntry {
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

pub(crate) fn bad_entries(matrix: &Matrix, kind: MatrixKind) -> impl Iterator<Item = BadEntry> {
    let refused = matrix.entries().filter(move |&(_, _, value)| !is_allowed(kind, value));
    refused.map(|(row, column, value)| BadEntry { row, column, value })
}

pub(crate) fn describe(kind: MatrixKind, entry: BadEntry, origin: &str) -> String {
    let BadEntry { row, column, value } = entry;
    let name = if kind == MatrixKind::Weight { "weight" } else { "length" };
    let entry = format!("row {}, column {}", row + 1, column + 1);
    format!("the {name} at {entry}{origin} (from node {column} to node {row}) is {value}")
}
