//! A length of model time enters; a checked number of steps leaves.

use saltate_base::Diagnostic;

use crate::schedule::MAX_STEPS;

/// A length of model time, and the flag or key that gave it.
#[derive(Clone, Copy, Debug)]
pub struct Span<'a> {
    pub name: &'a str,
    pub value: f64,
}

impl Span<'_> {
    pub fn positive(self) -> Result<f64, Diagnostic> {
        let Self { name, value } = self;
        if value > 0.0 && value.is_finite() {
            return Ok(value);
        }
        Err(Diagnostic::new(format!("`{name}` must be positive and finite, not {value}")))
    }

    /// The nearest whole number of steps.
    pub fn steps(self, dt: f64) -> Result<u64, Diagnostic> {
        let Self { name, value } = self;
        let steps = (value / dt).round_ties_even();
        let limit = (MAX_STEPS / 4) as f64;
        if value >= 0.0 && steps <= limit {
            Ok(steps as u64)
        } else if value > 0.0 {
            Err(Diagnostic::new(format!(
                "`{name}` is {steps:.1e} steps of {dt}, and the limit is {limit:.1e}"
            ))
            .help("shorten it, or raise `step_size`"))
        } else {
            Err(Diagnostic::new(format!("`{name}` must be 0 or more, not {value}")))
        }
    }

    /// The steps of a run that lasts this long, with a warning if they do not fill it.
    pub fn as_duration(self, dt: f64) -> Result<(u64, Option<Diagnostic>), Diagnostic> {
        self.positive()?;
        self.steps(dt)?;
        let Self { name, value } = self;
        let (steps, is_whole) = count_steps(self.value, dt);
        let warning = (!is_whole).then(|| {
            Diagnostic::new(format!("`{name}` {value} is not a whole number of steps of {dt}"))
                .help(format!("the run takes {steps}, and ends at {}", steps as f64 * dt))
        });
        Ok((steps, warning))
    }
}

/// The steps in `duration`, and whether it is a whole number of them.
pub fn count_steps(duration: f64, dt: f64) -> (u64, bool) {
    let ratio = duration / dt;
    // The second term matters only past a billion steps, where the division itself is less exact.
    let is_whole = (ratio - ratio.round()).abs() <= 1e-6f64.max(ratio * 4.0 * f64::EPSILON);
    let steps = if is_whole { ratio.round() } else { ratio.floor() } as u64;
    (steps.max(1), is_whole && steps > 0)
}
