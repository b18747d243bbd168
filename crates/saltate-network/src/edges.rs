//! Edges enter, listed or as an old matrix file; matrices leave.

use std::cell::Cell;

use saltate_base::ArrayFile;
use saltate_io::Matrix;
use saltate_spec::{self as spec, Edge, Located, MatrixKind, Problems};

use crate::checks;
use crate::files::Files;
use crate::geometry::distance;
use crate::unchecked::{UncheckedMatrix, UncheckedNetwork};

pub(crate) fn listed(
    edges: &[Edge],
    n_nodes: usize,
    network: &spec::Network,
    problems: &mut Problems,
) -> Option<UncheckedNetwork> {
    let errors = problems.error_count();
    for edge in edges {
        check(edge, n_nodes, problems);
    }
    if problems.error_count() > errors {
        return None;
    }
    // Each entry of this matrix is the number of the pair's last edge. It counts from 1, since a matrix drops zeros.
    let mut entries = Vec::new();
    for (edge, number) in edges.iter().zip(1u32..) {
        let [forward, backward] = both_ways(edge.source, edge.target, number.into());
        entries.push(forward);
        if !edge.directed {
            entries.push(backward);
        }
    }
    let edge = |number: f64| &edges[number as usize - 1];
    let first_replaced = Cell::new(None);
    let numbers = Matrix::from_entries(n_nodes, n_nodes, entries, |earlier, later| {
        let values = |edge: &Edge| (edge.weight, edge.delay, edge.distance);
        if values(edge(earlier)) != values(edge(later)) && first_replaced.get().is_none() {
            first_replaced.set(Some((edge(earlier), edge(later))));
        }
        later
    });
    if let Some((earlier, later)) = first_replaced.get() {
        warn_of_replacement(earlier, later, problems);
    }
    let weights = numbers.map(|_, _, number| edge(number).weight);
    let lengths = numbers.map(|target, source, number| {
        edge(number).distance.unwrap_or_else(|| separation(network, target, source))
    });
    let own_delays = numbers
        .entries()
        .filter_map(|(target, source, number)| Some(((target, source), edge(number).delay?)));
    Some(UncheckedNetwork {
        lengths: Some(UncheckedMatrix::new(lengths, &network.place)),
        own_delays: own_delays.collect(),
        ..UncheckedNetwork::new(UncheckedMatrix::new(weights, &network.place))
    })
}

/// Reads a matrix file in which every entry that is not zero is an undirected edge, in the order of the file.
pub(crate) fn matrix_file(
    file: &Located<ArrayFile>,
    files: &Files,
    problems: &mut Problems,
) -> Option<UncheckedNetwork> {
    let given = files.matrix_file(file, &file.place, problems)?.weights;
    let n_nodes = checks::square(&given, problems)?;
    checks::values(&given, MatrixKind::Weight, problems)?;
    let entries = given.matrix.entries().flat_map(|(row, column, weight)| both_ways(row, column, weight));
    let matrix = Matrix::from_entries(n_nodes, n_nodes, entries.collect(), |_, later| later);
    if matrix != given.matrix {
        problems
            .warning(
                &file.place,
                format!("the matrix{} is not symmetric, but its edges run both ways", given.origin()),
            )
            .help("to use it as it is, give it as `weights`");
    }
    let lengths = matrix.map(|target, source, _| separation(files.network, target, source));
    Some(UncheckedNetwork {
        lengths: Some(UncheckedMatrix::new(lengths, &file.place)),
        ..UncheckedNetwork::new(UncheckedMatrix { matrix, ..given })
    })
}

fn warn_of_replacement(earlier: &Edge, later: &Edge, problems: &mut Problems) {
    let help = if earlier.directed && later.directed {
        "two nodes have one connection each way: list it once, with the sum of the weights"
    } else {
        "an edge runs both ways unless it has `directed: true`"
    };
    let message = format!(
        "this edge replaces `{}`, which joins the same nodes with other values",
        earlier.place.path()
    );
    problems.warning(&later.place, message).help(help);
}

fn both_ways(source: usize, target: usize, value: f64) -> [(u32, u32, f64); 2] {
    [(target as u32, source as u32, value), (source as u32, target as u32, value)]
}

fn separation(network: &spec::Network, a: usize, b: usize) -> f64 {
    let position = |node: usize| network.nodes.get(node)?.position;
    position(a).zip(position(b)).map_or(0.0, |(a, b)| distance(a, b))
}

fn check(edge: &Edge, n_nodes: usize, problems: &mut Problems) {
    for (key, node) in [("source", edge.source), ("target", edge.target)] {
        if node >= n_nodes {
            problems
                .error(&edge.place, format!("the edge's `{key}` is node {node}, which does not exist"))
                .help(format!(
                    "ids run from 0 to {}; edges do not add nodes, `number_of_nodes` or `nodes` does",
                    n_nodes - 1
                ));
        }
    }
    if !edge.weight.is_finite() {
        problems.error(&edge.place, format!("the edge's `weight` is {}, but must be finite", edge.weight));
    }
    for (key, value) in [("delay", edge.delay), ("distance", edge.distance)] {
        if let Some(value) = value.filter(|&value| !checks::is_allowed(MatrixKind::Length, value)) {
            problems.error(
                &edge.place,
                format!("the edge's `{key}` is {value}, but must be finite and not negative"),
            );
        }
    }
}
