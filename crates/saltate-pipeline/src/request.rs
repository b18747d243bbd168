//! What the caller knows of the run, and what it wants from it.

use saltate_base::{ArrayFile, Diagnostic};
use saltate_written::{DataSource, Function, Located, Observation, Step};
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
    pub modes: usize,
    pub dt: f64,
    /// The length of a millisecond in the model's time, which the predefined observations follow.
    pub millisecond: f64,
    /// The number of steps after the transient. For a resumed run, those before the checkpoint count too.
    pub rows: usize,
    /// The stamp of the first of those rows.
    pub first_time: f64,
    pub transient_rows: usize,
    pub resources: &'a dyn Resources,
}

/// What observations read beside their spec and their run.
pub trait Resources {
    /// Reads an array. Warnings about an array that can still be used are added to `doubts`.
    fn array(&self, source: ArraySource, doubts: &mut Vec<Diagnostic>) -> Result<Data, Diagnostic>;

    /// The library's observation of this name, such as `tvbo:BOLD_TVB`.
    fn predefined(&self, name: &str) -> Option<Observation>;

    fn predefined_names(&self) -> Vec<&str>;
}

/// Where an array comes from.
#[derive(Clone, Copy, Debug)]
pub enum ArraySource<'a> {
    /// A file of finite numbers.
    File(&'a ArrayFile),
    /// A file in which numbers may be missing.
    Recording(&'a DataSource),
    /// A whole name, such as `network.edges.weight`.
    Network(&'a str),
}

/// An array from outside the run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Data {
    pub shape: Vec<usize>,
    /// The numbers, in row-major order.
    pub values: Vec<f64>,
}

/// What to compute. Only what the results need is checked and planned.
#[derive(Clone, Debug, Default)]
pub struct Request<'a> {
    pub observations: &'a [Observation],
    /// If two functions have one name, the first counts.
    pub functions: &'a [Function],
    /// The observations that are results, in order; `None` for all.
    pub only: Option<Vec<Located<String>>>,
    /// Further results, which follow those.
    pub extras: Vec<Extra<'a>>,
    /// Whether the caller only checks the spec. An argument that waits for the caller's array is then a warning,
    /// and its result is left out.
    pub data_follows: bool,
    /// How many tangents each row carries. Every result then comes with as many derivatives.
    pub directions: usize,
    /// Whether every step stays as it was written, unfused and unmoved. That is slower, and is the oracle for the
    /// planner.
    pub as_written: bool,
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
