//! The data that are emitted beside a model's source.

use std::sync::Arc;

use saltate_plan::{Changes, ParameterId, ParameterValues, Plan, Schedule, Seed};
use saltate_runtime::Member;
use saltate_signal::PipelinePlan;
use serde::{Deserialize, Serialize};

/// The content of `data/experiment.bin`.
#[derive(Serialize, Deserialize)]
pub struct Stored {
    /// The model as the spec has it, then perhaps one with fewer shared parameters. Only the first holds the wiring
    /// and the samples.
    pub variants: Vec<Variant>,
    /// The values that were set, above those of the spec.
    pub changes: Changes,
    pub observations: Arc<PipelinePlan>,
    /// That plan's `held`, which it does not store.
    pub held: usize,
    /// What plans the observations for another duration.
    pub recipe: Vec<u8>,
    pub schedule: Schedule,
    /// How many of the plan's variables make up a row.
    pub recorded: usize,
    /// The name of each data input.
    pub samples: Vec<String>,
    pub members: Vec<Member>,
    pub trials: Option<usize>,
    pub seed: Seed,
    pub threads: Option<usize>,
    /// JSON.
    pub meta: String,
}

#[derive(Serialize, Deserialize)]
pub struct Variant {
    pub plan: Plan,
    /// The parameters that its code takes to be the same at all nodes.
    pub shared: Vec<ParameterId>,
}

impl Stored {
    pub(crate) fn values(&self) -> ParameterValues {
        ParameterValues::new(self.variants[0].plan.parameters.clone()).with(&self.changes)
    }
}
