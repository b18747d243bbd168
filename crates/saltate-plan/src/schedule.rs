//! Which steps a run takes, and which of them give rows. Steps count from the initial state, and never restart.

use saltate_base::Diagnostic;
use serde::{Deserialize, Serialize};

/// The most steps in a run. Far below 2^53, so `n*dt` is never short of digits.
pub const MAX_STEPS: u64 = 1 << 44;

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

/// Why a schedule has no row, and the flag that is to blame.
#[derive(Clone, Debug)]
pub struct ScheduleFault {
    pub flag: &'static str,
    pub diagnostic: Diagnostic,
}

impl Schedule {
    /// `warm_up` steps, then `steps` steps of which the first `cut` give no rows.
    pub fn new(start: u64, warm_up: u64, steps: u64, cut: u64, stride: u64) -> Self {
        let warm = start + warm_up;
        Self { start, warm, observe_from: warm + cut, rows_from: warm + cut, stride, end: warm + steps }
    }

    pub fn check_stride(stride: u64) -> Result<(), ScheduleFault> {
        if stride == 0 {
            let diagnostic = Diagnostic::new("`--sample-every` must be at least 1");
            return Err(ScheduleFault { flag: "--sample-every", diagnostic });
        }
        Ok(())
    }

    /// Refuses a schedule without a row.
    pub fn checked(self) -> Result<Self, ScheduleFault> {
        Self::check_stride(self.stride)?;
        let cut = self.rows_from - self.warm;
        let steps = self.end - self.warm;
        if cut >= steps {
            let diagnostic = Diagnostic::new(format!("`--transient` cuts {cut} steps from a run of {steps}")).help(
                "make it shorter than the duration; `transient_time` in the spec runs before the duration instead",
            );
            return Err(ScheduleFault { flag: "--transient", diagnostic });
        }
        if self.stride > steps - cut {
            let message =
                format!("`--sample-every` is {}, so {} steps give no row", self.stride, steps - cut);
            let diagnostic = Diagnostic::new(message).help("lower it, or run for longer");
            return Err(ScheduleFault { flag: "--sample-every", diagnostic });
        }
        Ok(self)
    }

    /// The same lengths, from another start.
    #[must_use]
    pub fn starting_at(self, start: u64) -> Self {
        let moved = |step: u64| step - self.start + start;
        Self {
            start,
            warm: moved(self.warm),
            observe_from: moved(self.observe_from),
            rows_from: moved(self.rows_from),
            stride: self.stride,
            end: moved(self.end),
        }
    }

    /// The steps that observations see.
    pub fn observed_steps(&self) -> usize {
        (self.end - self.observe_from) as usize
    }

    /// The steps before those.
    pub fn transient_steps(&self) -> usize {
        (self.observe_from - self.start) as usize
    }

    pub fn first_observed_time(&self, dt: f64) -> f64 {
        (self.observe_from + 1) as f64 * dt
    }

    /// How many rows are complete once `step` steps are taken.
    pub fn rows_by(&self, step: u64) -> u64 {
        step.saturating_sub(self.rows_from) / self.stride
    }

    /// How many rows have had their own step by then.
    pub fn rows_begun_by(&self, step: u64) -> u64 {
        step.saturating_sub(self.rows_from).div_ceil(self.stride)
    }

    pub fn step_of_row(&self, row: u64) -> u64 {
        self.rows_from + row * self.stride
    }
}
