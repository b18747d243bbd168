//! Sweeps and fits.

use super::{Argument, Domain, ElementDomain, Execution, Integration, Shape, Step, Value};
use crate::{Located, Place, Problems};

#[derive(Clone, Debug, Default)]
pub struct Exploration {
    pub name: String,
    pub place: Place,
    pub axes: Vec<Axis>,
    /// `mode: zip`.
    pub zip: bool,
    /// Its `function` names an observation or an entry of `functions`.
    pub observable: Option<Step>,
    pub record: Vec<Located<String>>,
    /// `n_trials`, at least 1.
    pub trials: Option<Located<usize>>,
    /// `average: trials`.
    pub average_trials: bool,
    pub strategy: Strategy,
    /// The settings of the strategy.
    pub parameters: Vec<Argument>,
    pub execution: Execution,
    /// The features that it needs and that are not supported, each as a phrase.
    pub missing: Vec<Located<String>>,
    /// To be raised by whoever runs it.
    pub problems: Problems,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    #[default]
    Grid,
    AdiabaticScan,
}

#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub path: Located<String>,
    pub explored_values: Option<Located<Vec<f64>>>,
    pub domain: Option<Domain>,
    /// `transform: log10`: the parameter is set to `10**value`.
    pub log10: bool,
    pub element_domains: Vec<ElementDomain>,
}

#[derive(Clone, Debug, Default)]
pub struct Optimization {
    pub name: String,
    pub place: Place,
    pub loss: Option<Step>,
    /// Without `stages`, the one stage that the optimization's own keys describe.
    pub stages: Vec<Stage>,
    /// What it gives overrides the experiment's.
    pub integration: Integration,
    pub execution: Execution,
    /// Where it asks to start from the result of an algorithm or a search, which saltate lacks.
    pub depends_on: Option<Place>,
    /// To be raised by whoever runs it.
    pub problems: Problems,
}

#[derive(Clone, Debug, Default)]
pub struct Stage {
    pub name: String,
    pub place: Place,
    pub free_parameters: Vec<FreeParameter>,
    /// As written.
    pub algorithm: Option<Located<String>>,
    pub learning_rate: Option<Located<f64>>,
    pub max_iterations: Option<Located<usize>>,
    pub hyperparameters: Vec<Argument>,
    pub warmup_from: Option<Located<String>>,
    pub freeze_parameters: Vec<Located<String>>,
}

#[derive(Clone, Debug, Default)]
pub struct FreeParameter {
    pub path: Located<String>,
    pub domain: Option<Domain>,
    pub initial_value: Option<Located<Value>>,
    pub heterogeneous: bool,
    pub shape: Option<Located<Shape>>,
}
