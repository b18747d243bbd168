//! A spec's observations and functions enter; a [`Plan`] and the programs of its kernels leave.
//!
//! `lower` gives names and steps their meaning, with the `routines` of NumPy and SciPy. Both build on `array`,
//! which knows shapes and axes, and that on `dag`, the graph of flat streams, which rewrites itself as it grows.

mod array;
mod dag;
mod failure;
mod lower;
mod request;
mod routines;
mod show;

use std::sync::Arc;

pub use request::{Arrays, Context, Data, Extra, Request};
use saltate_expr::Program;
use saltate_signal::Plan;
use saltate_spec::Problems;

/// Compile each program to a kernel, and hand those with the plan to [`saltate_signal::Prepared::new`].
/// `Display` lists the operations and the programs.
#[derive(Clone, Debug, Default)]
pub struct Planned {
    /// Also names the variables to push, and gives the shape of each result.
    pub plan: Arc<Plan>,
    pub programs: Vec<Program>,
}

/// `None` if it reported an error. A result has the same bits whichever others are asked for.
pub fn plan(request: &Request, context: &Context, problems: &mut Problems) -> Option<Planned> {
    let errors = problems.error_count();
    let (dag, outputs) = lower::lower(request, context, problems);
    dag.report_memory(&outputs, problems);
    (problems.error_count() == errors).then(|| dag.into_plan(outputs, context, request.directions))
}
