//! A spec's observations and functions enter; a [`Planned`] pipeline and the programs of its kernels leave.
//!
//! `lower` gives names and steps their meaning, with the `routines` of NumPy and SciPy. Both build on `array`,
//! which knows shapes and axes, and that on `dag`, the graph of flat streams, which rewrites itself as it grows.

mod array;
mod dag;
mod failure;
mod lower;
mod planned;
mod request;
mod routines;

pub use planned::Planned;
pub use request::{ArraySource, Context, Data, Extra, Request, Resources};
use saltate_written::Problems;

/// Returns `None` if it reported an error. A result has the same bits whichever others are asked for.
pub fn plan(request: &Request, context: &Context, problems: &mut Problems) -> Option<Planned> {
    let errors = problems.error_count();
    let (dag, outputs) = lower::lower(request, context, problems);
    for (origin, doubt) in &dag.doubts {
        problems.warning(&origin.place, doubt.clone().during(origin));
    }
    dag.report_memory(&outputs, problems);
    (problems.error_count() == errors).then(|| dag.into_plan(outputs, context, request.directions))
}
