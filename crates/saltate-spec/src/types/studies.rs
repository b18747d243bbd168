//! Sweeps and fits.

use saltate_written::{Argument, Domain, ElementDomain, Located, Place, Problems, Shape, Step, Value};

use super::integration::{Execution, Integration};

#[derive(Clone, Debug, Default)]
pub struct Exploration {
    pub name: String,
    pub place: Place,
    pub axes: Vec<Axis>,
    /// Whether the spec says `mode: zip`.
    pub zip: bool,
    /// What each point records. The step's `function` names an observation or an entry of `functions`.
    pub observable: Option<Step>,
    pub record: Vec<Located<String>>,
    /// The value of `n_trials`, which is at least 1.
    pub trials: Option<Located<usize>>,
    /// Whether the spec says `average: trials`.
    pub average_trials: bool,
    /// Whether each point gets a seed of its own.
    pub independent_noise: bool,
    pub strategy: Strategy,
    /// The settings of the strategy.
    pub parameters: Vec<Argument>,
    pub execution: Execution,
    /// The features that it needs and that are not supported, each as a phrase.
    pub missing: Vec<Located<String>>,
    /// The problems in its definition. Whoever runs it reports them.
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
    /// The stages in order. Without the key `stages`, the optimization's own keys describe the only one.
    pub stages: Vec<Stage>,
    /// The settings that override those of the experiment's `integration`.
    pub integration: Integration,
    pub execution: Execution,
    /// The place of `depends_on`, which asks to start from the result of an algorithm or a search. saltate has neither.
    pub depends_on: Option<Place>,
    /// The problems in its definition. Whoever runs it reports them.
    pub problems: Problems,
}

#[derive(Clone, Debug, Default)]
pub struct Stage {
    pub name: String,
    pub place: Place,
    pub free_parameters: Vec<FreeParameter>,
    /// The name of the algorithm as written, which may be unknown.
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
