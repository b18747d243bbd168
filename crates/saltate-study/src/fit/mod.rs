//! Fits: a loss through the simulation, lowered by changing free parameters.

mod algorithm;
mod directions;
mod driver;
mod fitted;
mod free;
mod loss;
mod objective;
mod prepare;
mod results;
mod selection;

pub use driver::{Fit, FitProgress};
pub use objective::Objective;
pub(crate) use prepare::check_all;
pub use results::{FitEnding, FitResults};
pub use selection::Selection;
