//! Which steps a run takes, and which of them give rows. Steps count from the initial state, and never restart.

use serde::{Deserialize, Serialize};

/// The most steps in a run. Far below 2^53, so `n*dt` is never short of digits.
pub const MAX_STEPS: u64 = 1 << 44;

/// The steps in `duration`, and whether it is a whole number of them.
pub fn count_steps(duration: f64, dt: f64) -> (u64, bool) {
    let ratio = duration / dt;
    // The second term matters only past a billion steps, where the division itself is less exact.
    let is_whole = (ratio - ratio.round()).abs() <= 1e-6f64.max(ratio * 4.0 * f64::EPSILON);
    let steps = if is_whole { ratio.round() } else { ratio.floor() } as u64;
    (steps.max(1), is_whole && steps > 0)
}

/// Step `n` leads to the state at `(n + 1)*dt`. A resumed run keeps the schedule of the first, with a later `end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Schedule {
    pub start: u64,
    /// The end of `transient_time`, from which the duration counts.
    pub warm: u64,
    /// The end of the whole transient, and the first step that observations see.
    pub observe_from: u64,
    /// From here on, the first of every `stride` steps is a row, once the others of its group are taken too.
    pub rows_from: u64,
    pub stride: u64,
    pub end: u64,
}

impl Schedule {
    /// `warm_up` steps, then `steps` steps of which the first `cut` give no rows.
    pub fn new(start: u64, warm_up: u64, steps: u64, cut: u64, stride: u64) -> Self {
        let warm = start + warm_up;
        Self { start, warm, observe_from: warm + cut, rows_from: warm + cut, stride, end: warm + steps }
    }

    /// How many rows are complete once `step` steps are taken.
    pub fn rows_by(&self, step: u64) -> u64 {
        step.saturating_sub(self.rows_from) / self.stride
    }

    /// How many rows have had their own step by then.
    pub(crate) fn rows_begun_by(&self, step: u64) -> u64 {
        step.saturating_sub(self.rows_from).div_ceil(self.stride)
    }

    pub fn step_of_row(&self, row: u64) -> u64 {
        self.rows_from + row * self.stride
    }
}
