//! The shape and the names of a result.

use saltate_kernel::Precision;
use saltate_signal::Output;
use serde::{Deserialize, Serialize};

use crate::job::Job;

/// Pickled results hold it in postcard's encoding, so its fields must stay.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Layout {
    /// The length of the leading axis, if there is one.
    pub trials: Option<usize>,
    pub rows: usize,
    pub variables: Vec<String>,
    pub nodes: Vec<String>,
    pub modes: usize,
    pub precision: Precision,
    pub observations: Vec<Output>,
    first_step: u64,
    stride: u64,
    dt: f64,
}

impl Layout {
    /// For a run of `job` that begins after `step` steps.
    pub fn new(job: &Job, step: u64, trials: Option<usize>) -> Self {
        let Job { plan, schedule, .. } = job;
        let first_row = schedule.rows_by(step);
        Self {
            trials,
            rows: (schedule.rows_by(schedule.end) - first_row) as usize,
            variables: plan.variables[..job.recorded].iter().map(|variable| variable.name.clone()).collect(),
            nodes: plan.recorded_labels(),
            modes: plan.modes,
            precision: job.kernels.precision(),
            observations: job
                .observer
                .as_ref()
                .map_or(Vec::new(), |observer| observer.prepared.plan().outputs.clone()),
            first_step: schedule.step_of_row(first_row),
            stride: schedule.stride,
            dt: plan.dt,
        }
    }

    /// That of the rows after the first `rows`, without observations.
    pub(super) fn after(&self, rows: usize) -> Self {
        let first_step = self.first_step + rows as u64 * self.stride;
        Self { rows: self.rows - rows, first_step, observations: Vec::new(), ..self.clone() }
    }

    pub fn time(&self, row: usize) -> f64 {
        (self.first_step + row as u64 * self.stride + 1) as f64 * self.dt
    }

    pub fn row_size(&self) -> usize {
        self.variables.len() * self.nodes.len() * self.modes
    }

    pub fn members(&self) -> usize {
        self.trials.unwrap_or(1)
    }

    /// `shape` behind the trial axis, if there is one.
    pub fn with_trials(&self, shape: &[usize]) -> Vec<usize> {
        [self.trials.as_slice(), shape].concat()
    }

    pub fn data_shape(&self, rows: usize) -> Vec<usize> {
        self.with_trials(&[rows, self.variables.len(), self.nodes.len(), self.modes])
    }

    /// The numbers in the rows of all members.
    pub fn data_size(&self) -> f64 {
        self.members() as f64 * self.rows as f64 * self.row_size() as f64
    }
}
