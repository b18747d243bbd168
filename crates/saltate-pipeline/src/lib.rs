//! A spec's observations and functions enter; a [`Plan`] and the programs of its kernels leave.

mod request;

use std::fmt;
use std::sync::Arc;

pub use request::{Context, Data, Extra, Request};
use saltate_expr::Program;
use saltate_signal::Plan;
use saltate_spec::{Place, Problems};

/// Compile each program to a kernel, and hand those with the plan to [`saltate_signal::Prepared::new`].
#[derive(Clone, Debug, Default)]
pub struct Planned {
    /// Also names the variables to push, and gives the shape of each result.
    pub plan: Arc<Plan>,
    pub programs: Vec<Program>,
}

/// `None` if it reported an error.
pub fn plan(request: &Request, _context: &Context, problems: &mut Problems) -> Option<Planned> {
    if request.observations.is_empty() && request.extras.is_empty() {
        return Some(Planned::default());
    }
    problems.error(&Place::default(), "observations are not supported yet");
    None
}

impl fmt::Display for Planned {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.programs.iter().try_for_each(|program| program.fmt(f))
    }
}
