//! The network as the compiler and the runtime see it.

use std::borrow::Cow;

use saltate_base::ArrayFile;
use saltate_io::{KnownNodes, Matrix};
use saltate_spec::{Located, Place, Problems};

use crate::files::{self, MatrixStores};

/// Nodes and their connections, in compressed rows by target with the sources ascending.
///
/// Weights are finite and not zero; lengths and delays are finite and not negative.
#[derive(Debug, Clone)]
pub struct Network {
    pub(crate) weights: Matrix,
    /// The lengths, also between nodes that are not connected.
    pub(crate) lengths: Matrix,
    /// The length of each connection, or `None` if `lengths` stores exactly those.
    pub(crate) connection_lengths: Option<Vec<f64>>,
    /// The delay that each connection's edge states, or empty if no edge states one.
    pub(crate) own_delays: Vec<Option<f64>>,
    pub(crate) conduction_speed: f64,
    /// The label of each node, or empty if all have their default.
    pub(crate) labels: Vec<String>,
    /// The labels in the margins of a matrix's text file, if it has any.
    pub(crate) matrix_labels: Vec<String>,
    pub(crate) recorded: Vec<bool>,
    /// Where the weights and the lengths were read, if in a file.
    pub(crate) weights_file: Option<ArrayFile>,
    pub(crate) lengths_file: Option<ArrayFile>,
    pub(crate) stores: MatrixStores,
}

impl Network {
    pub fn n_nodes(&self) -> usize {
        self.weights.rows()
    }

    pub fn n_connections(&self) -> usize {
        self.weights().len()
    }

    /// The connections into node `i` are `row_starts[i]..row_starts[i + 1]`.
    pub fn row_starts(&self) -> &[usize] {
        self.weights.row_starts()
    }

    /// The source of each connection.
    pub fn sources(&self) -> &[u32] {
        self.weights.indices()
    }

    /// The weight of each connection.
    pub fn weights(&self) -> &[f64] {
        self.weights.values()
    }

    /// The length of each connection.
    pub fn lengths(&self) -> &[f64] {
        self.connection_lengths.as_deref().unwrap_or(self.lengths.values())
    }

    /// The delay that a connection's edge gave it, which wins over its length.
    pub fn own_delay(&self, connection: usize) -> Option<f64> {
        self.own_delays.get(connection).copied().flatten()
    }

    /// The spec's speed, or the default. It is positive; if it is infinite, lengths cause no delay.
    pub fn conduction_speed(&self) -> f64 {
        self.conduction_speed
    }

    /// The delay of each connection in model time, at the conduction speed `speed`.
    pub fn delays(&self, speed: f64) -> impl ExactSizeIterator<Item = f64> {
        self.lengths()
            .iter()
            .enumerate()
            .map(move |(at, length)| self.own_delay(at).unwrap_or(length / speed))
    }

    /// The label of a node. Labels need not be unique.
    pub fn label(&self, node: usize) -> Cow<'_, str> {
        self.labels.get(node).map_or_else(|| default_label(node).into(), Cow::from)
    }

    /// The lists of names by which a user may know the nodes: their labels, those in a matrix's margins, and last
    /// the default ones, which they always have.
    pub fn namings(&self) -> Vec<Vec<String>> {
        let given =
            [&self.labels, &self.matrix_labels].into_iter().filter(|names| names.len() == self.n_nodes());
        given.cloned().chain([(0..self.n_nodes()).map(default_label).collect()]).collect()
    }

    /// Whether any file or the spec has named its nodes.
    pub fn has_labels(&self) -> bool {
        !self.labels.is_empty() || !self.matrix_labels.is_empty()
    }

    pub fn labels(&self) -> Vec<String> {
        (0..self.n_nodes()).map(|node| self.label(node).into_owned()).collect()
    }

    /// For each node, whether it belongs in the result.
    pub fn recorded(&self) -> &[bool] {
        &self.recorded
    }

    /// The weights after the transforms; [`Matrix::to_dense`] gives all N x N.
    pub fn weight_matrix(&self) -> &Matrix {
        &self.weights
    }

    /// The lengths after the transforms, also between nodes that are not connected.
    pub fn length_matrix(&self) -> &Matrix {
        &self.lengths
    }

    /// `network.edges.LABEL`, as N x N values row by row: the weights or lengths after the transforms,
    /// or a further matrix of the data file or the BIDS folder, as stored.
    pub fn edge_matrix(&self, label: &Located<String>, problems: &mut Problems) -> Option<Vec<f64>> {
        match label.as_str() {
            "weight" | "weights" => dense(&self.weights, &label.place, problems),
            "length" | "lengths" => dense(&self.lengths, &label.place, problems),
            _ => self.further_matrix(label, problems),
        }
    }

    /// `network.observations.NAME`, as N x N values row by row: a measure in the BIDS folder, or else in the data file.
    pub fn further_matrix(&self, name: &Located<String>, problems: &mut Problems) -> Option<Vec<f64>> {
        let matrix = self.stores.matrix(
            name,
            KnownNodes { count: Some(self.n_nodes()), labels: &self.labels, are_settled: true },
            problems,
        )?;
        crate::checks::same_shape(&matrix, &format!("the values of `{name}`"), self.n_nodes(), problems)?;
        dense(&matrix.matrix, &name.place, problems)
    }
}

pub fn default_label(node: usize) -> String {
    format!("node_{node}")
}

fn dense(matrix: &Matrix, place: &Place, problems: &mut Problems) -> Option<Vec<f64>> {
    files::report(matrix.to_dense(), "the whole matrix", place, problems)
}
