//! An emitted model's functions and its [`Stored`] data enter; an [`Experiment`] that runs leaves.
//! Emitted projects carry this source as it is, with that of the crates below it.

mod command;
mod experiment;
mod kernels;
pub mod numbers;
#[cfg(feature = "planner")]
pub mod planner;
mod results;
mod slots;
mod stored;

pub use command::main;
pub use experiment::{Code, Experiment};
pub use kernels::{Model, defaults, kernel, kernel_set};
pub use results::Results;
pub use saltate_base::Diagnostic as Remark;
pub use saltate_kernel::{Kernel, Real, Tile};
pub use saltate_plan::Plan;
pub use saltate_runtime::{Cause as Error, Kernels, Observed};
pub use slots::Slots;
pub use stored::{Stored, Variant};
