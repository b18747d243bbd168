//! Pictures of results: in memory, or in a file that is opened before the work and filled after it.

mod captions;
mod file;
mod run;

pub use captions::{Captions, trial_dimension};
pub use file::{PlotFile, PlotFormat};
pub(crate) use run::Plotted;
pub use run::RunArrays;
