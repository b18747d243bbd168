//! A problem enters; its text leaves.

use super::Problem;

pub(super) fn problem(problem: &Problem) -> String {
    format!(
        "{:?}: {}: {} {}",
        problem.severity,
        problem.place.path(),
        problem.message,
        problem.helps.join("; ")
    )
}
