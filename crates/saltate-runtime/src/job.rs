//! What is to be computed: a job, and the members that run it with values and noise of their own.

use std::sync::Arc;

use saltate_plan::{Changes, ParameterValues, Plan, Schedule, Seed};
use saltate_signal::Prepared;
use serde::{Deserialize, Serialize};

use crate::engine::Batch;
use crate::kernels::Kernels;

/// All that its members have in common.
#[derive(Clone)]
pub struct Job {
    pub plan: Arc<Plan>,
    pub kernels: Kernels,
    /// The layers above the plan's parameters, and below each member's.
    pub changes: Changes,
    pub seed: Seed,
    pub schedule: Schedule,
    /// How many of the plan's variables make up a row.
    pub recorded: usize,
    pub observer: Option<Observer>,
    /// Whether its members may lie in one batch.
    pub members_share_lanes: bool,
}

#[derive(Clone)]
pub struct Observer {
    pub prepared: Prepared,
    /// The positions of the plan's variables that it reads.
    pub variables: Vec<usize>,
}

/// One whole run of a job. The fingerprint of a sweep holds it as JSON, so its fields must stay.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Member {
    pub changes: Changes,
    pub trial: u32,
    /// In place of the job's. Only a point of a sweep has one, and points are not stored as members.
    #[serde(skip)]
    pub seed: Option<Seed>,
}

impl Job {
    pub fn values(&self) -> ParameterValues {
        ParameterValues::new(self.plan.parameters.clone()).with(&self.changes)
    }

    /// The numbers in a row: `[variable][recorded node][mode]`.
    pub fn row_size(&self) -> usize {
        let nodes = self.plan.recorded_nodes.as_ref().map_or(self.plan.nodes, |nodes| nodes.len());
        self.recorded * nodes * self.plan.modes
    }

    pub(crate) fn batch(&self, members: &[Member], threads: usize) -> Batch {
        let shared = self.values();
        Batch {
            values: members.iter().map(|member| shared.with(&member.changes)).collect(),
            trials: members.iter().map(|member| member.trial).collect(),
            seeds: members.iter().map(|member| member.seed.unwrap_or(self.seed)).collect(),
            threads,
            cpu: self.kernels.cpu(),
        }
    }

    /// Whether an engine that ran `other` can run this job.
    pub(crate) fn has_code_of(&self, other: &Job) -> bool {
        Arc::ptr_eq(&self.plan, &other.plan) && self.kernels.is_same(&other.kernels)
    }
}
