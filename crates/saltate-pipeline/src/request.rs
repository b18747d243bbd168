//! What the caller knows of the run, and what it wants from it.

use std::collections::BTreeMap;
use std::sync::Mutex;

use saltate_spec::{Function, Located, Observation, Step};
use serde::{Deserialize, Serialize};

/// The run that is observed.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// States, derived variables, inputs and coupling inputs: all that the caller can supply at every row.
    pub variables: &'a [String],
    /// Those of `variables` that are coupling inputs.
    pub coupling_inputs: &'a [String],
    /// The output variables, which an observation without a source reads.
    pub outputs: &'a [String],
    pub nodes: usize,
    /// To check the headers of files against.
    pub node_labels: &'a [String],
    pub modes: usize,
    pub dt: f64,
    /// Steps after the transient. For a resumed run, those before the checkpoint count too.
    pub rows: usize,
    /// The stamp of the first of those rows.
    pub first_time: f64,
    pub transient_rows: usize,
    /// The array for a source such as `network.edges.weight`, given that whole name; else what is wrong.
    pub network: &'a dyn Fn(&str) -> Result<Data, String>,
}

/// An array from outside the run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Data {
    pub shape: Vec<usize>,
    /// In row-major order.
    pub values: Vec<f64>,
}

/// Arrays from files and from the network, by where they came from.
pub type Arrays = Mutex<BTreeMap<String, Data>>;

/// What to compute. Only what the results need is checked and planned.
#[derive(Clone, Debug, Default)]
pub struct Request<'a> {
    pub observations: &'a [Observation],
    /// Of two with one name, the first counts.
    pub functions: &'a [Function],
    /// The observations that are results, in order; `None` for all.
    pub only: Option<Vec<Located<String>>>,
    /// Further results, which follow those.
    pub extras: Vec<Extra<'a>>,
    /// Only checks: an argument that waits for the caller's array is then a warning, and its result is left out.
    pub data_follows: bool,
    /// How many tangents each row carries. Every result then comes with as many derivatives.
    pub directions: usize,
    /// Leaves every step as it was written, unfused and unmoved: slower, and the oracle for the planner.
    pub as_written: bool,
    /// Keeps each array that is read, and serves it from then on.
    pub arrays: Option<&'a Arrays>,
}

/// A result that one step defines: the `observable` of an exploration, or the `loss` of a fit.
#[derive(Clone, Debug)]
pub struct Extra<'a> {
    pub name: String,
    /// Its `function` may also name an observation.
    pub step: &'a Step,
    /// Values for its arguments that have none.
    pub data: Vec<(String, Data)>,
}
