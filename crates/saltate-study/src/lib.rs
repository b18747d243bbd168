//! Studies: many runs of one experiment. A [`sweep`] runs a grid of values, and a [`fit`] lowers a loss.
//!
//! Each turns its section of the spec into a request for `saltate_experiment::lower`, and hands its points to the one
//! scheduler through a `PointRunner`.

mod choose;
pub mod fit;
mod optimise;
mod points;
pub mod sweep;

use saltate_experiment::{LoadedSpec, Settings};
use saltate_spec::Problems;

/// Finds every problem that can be found without running, in a spec's run and in all its studies.
pub fn check(spec: &LoadedSpec, settings: &Settings) -> Problems {
    let mut problems = spec.problems.clone();
    problems.extend(spec.written.study_problems());
    saltate_experiment::check(spec, settings, &mut problems);
    sweep::check_all(spec, settings, &mut problems);
    fit::check_all(spec, settings, &mut problems);
    problems
}
