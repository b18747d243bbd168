//! All that runs, checks, sweeps, fits and exports differ in.

use std::sync::Arc;

use saltate_compile::HistoryLayout;
use saltate_pipeline::{Extra, Resources};
use saltate_plan::{Seed, VariableId};
use saltate_runtime::Checkpoint;
use saltate_spec::{Located, Observation};

use crate::experiment::Experiment;
use crate::lower_step::{Derivatives, LoweredStep, Variation};

#[derive(Clone)]
pub struct Request<'a> {
    pub start: Start<'a>,
    /// The variables that make up a row.
    pub record: &'a [VariableId],
    pub observe: Observe<'a>,
    pub variation: Variation,
    pub derivatives: Derivatives,
    /// What observations read in place of the files, the network and the library.
    pub resources: Option<&'a dyn Resources>,
    /// A step that was lowered before. It is taken if it serves this request too.
    pub earlier: Option<&'a Arc<LoweredStep>>,
}

#[derive(Clone, Copy)]
pub enum Start<'a> {
    Initial,
    /// The run that was saved goes on, with its observations.
    Checkpoint(&'a Checkpoint),
    /// A new run begins from the state after `step` steps. The `seed` is the one that led there, if that is known.
    State {
        step: u64,
        seed: Option<Seed>,
        history: HistoryLayout,
    },
    /// As one of a chain of runs, before which the warm-up is taken only once.
    Chained,
}

#[derive(Clone)]
pub enum Observe<'a> {
    Nothing,
    /// The spec's observations, or those of them that the caller names.
    All,
    /// Some observations, of the spec's or of the `added` ones, and then one more result if there is an `extra`.
    Only {
        names: &'a [Located<String>],
        added: &'a [Observation],
        extra: Option<Extra<'a>>,
    },
    /// A loss alone. If its `data_follows`, an argument without a value is only a warning.
    Loss {
        loss: &'a Extra<'a>,
        data_follows: bool,
    },
}

impl<'a> Request<'a> {
    /// For a plain run from the initial state, whose parameters will not change.
    pub fn run(experiment: &'a Experiment) -> Self {
        Self {
            start: Start::Initial,
            record: &experiment.recorded,
            observe: Observe::All,
            variation: Variation::None,
            derivatives: Derivatives::None,
            resources: None,
            earlier: None,
        }
    }
}
