//! Nodes, their connections and the couplings between them.

use std::path::PathBuf;

use saltate_base::ArrayFile;
use saltate_written::{About, Argument, Callable, Equation, Located, Parameter, Place, Value};

use super::dynamics::Dynamics;
use super::events::Array;

#[derive(Clone, Debug, Default)]
pub struct Network {
    pub place: Place,
    pub about: About,
    /// The number as written, which is at least 1. A matrix or `nodes` overrides it.
    pub number_of_nodes: Option<Located<usize>>,
    /// Either no nodes or all N, sorted by id so that `nodes[i].id == i`. The template is applied.
    pub nodes: Vec<Node>,
    /// The `node_template`, for a network that lists no nodes: it then stands for each.
    pub node_template: Option<Node>,
    /// The first source of connections that the spec gives.
    pub connections: Connections,
    /// `lengths`, which replaces those of any source of connections.
    pub lengths: Option<Located<Array>>,
    /// The companion file, also when it does not give the connections: observations may read its matrices.
    pub data_file: Option<Located<ArrayFile>>,
    /// The label of the companion file's weight matrix.
    pub primary_weight: Option<Located<String>>,
    /// The BIDS folder, also when it does not give the connections.
    pub bids: Option<Bids>,
    /// The speed as written, which may not be positive.
    pub conduction_speed: Option<Located<f64>>,
    /// The other entries of `parameters`.
    pub parameters: Vec<Parameter>,
    pub transforms: Vec<Transform>,
    /// The `dynamics` map, and the library models that nodes name.
    pub dynamics: Vec<Dynamics>,
}

#[derive(Clone, Debug, Default)]
pub enum Connections {
    #[default]
    None,
    /// `weights`; an inline matrix is not ragged, but is otherwise unchecked.
    Weights(Located<Array>),
    /// The edges in file order, with the template applied. Ids are unchecked, since N may come from elsewhere.
    Edges(Vec<Edge>),
    /// The connections are in [`Network::data_file`], which is never a sidecar.
    DataFile,
    /// The connections are in the folder [`Network::bids`].
    Bids,
    Generator(Generator),
    /// The first of `edge_matrix_files`: each non-zero entry is an undirected edge.
    EdgeMatrixFile(Located<ArrayFile>),
}

#[derive(Clone, Debug, Default)]
pub struct Bids {
    pub folder: Located<PathBuf>,
    /// The measure of the weights, then that of the lengths. If the list is empty, the usual names are tried.
    pub structural_measures: Vec<Located<String>>,
    pub observational_measures: Vec<Located<String>>,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub id: usize,
    pub place: Place,
    pub label: Option<String>,
    pub position: Option<[f64; 3]>,
    pub parameters: Vec<Override>,
    /// The node's own initial values.
    pub state: Vec<Override>,
    /// Whether the spec says `record: false`.
    pub hidden: bool,
    /// The name of an entry of [`Network::dynamics`]; absent for the experiment's dynamics.
    pub dynamics: Option<Located<String>>,
}

/// One node's own value of a parameter or state.
#[derive(Clone, Debug)]
pub struct Override {
    pub name: String,
    pub place: Place,
    /// One number, or one for each mode.
    pub value: Located<Value>,
    pub unit: Option<Located<String>>,
}

/// The numbers are as written: `weight` may be infinite, and `delay` or `distance` negative.
#[derive(Clone, Debug, Default)]
pub struct Edge {
    pub place: Place,
    pub source: usize,
    pub target: usize,
    pub directed: bool,
    pub weight: f64,
    pub delay: Option<f64>,
    pub distance: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Generator {
    pub place: Place,
    /// The `type` (or else the `name`), as written.
    pub kind: Located<String>,
    pub parameters: Vec<Parameter>,
    pub seed: Option<u64>,
    pub directed: bool,
}

#[derive(Clone, Debug)]
pub struct Transform {
    pub place: Place,
    pub matrix: MatrixKind,
    pub rule: TransformRule,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatrixKind {
    Weight,
    Length,
}

#[derive(Clone, Debug)]
pub enum TransformRule {
    Equation(Equation),
    Callable(Callable),
}

/// A coupling, with its built-in merged in and its defaults filled.
#[derive(Clone, Debug, Default)]
pub struct Coupling {
    /// Its key under `network.coupling`, else its `name`, else the built-in's.
    pub name: String,
    /// Its `name`, where that differs from the key: parameter paths accept both.
    pub alias: Option<String>,
    pub place: Place,
    pub about: About,
    /// The `pre_expression`. A YAML list is given as the text `[e0, e1]`.
    pub pre: Equation,
    pub post: Equation,
    pub parameters: Vec<Parameter>,
    pub incoming_states: Vec<Located<String>>,
    pub local_states: Vec<Located<String>>,
    pub delayed: bool,
    /// Whether its `pre_expression` may be split into factors of the two ends.
    pub factored: bool,
}
