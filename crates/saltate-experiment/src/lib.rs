//! The one path from a spec to a run:
//!
//! ```text
//! LoadedSpec + Settings ─resolve─► Experiment ─lower(Request)─► Lowered ─Compiler─► Job
//! ```
//!
//! Runs, checks, sweeps, fits and exports all take it, and differ only in their [`Request`]. A [`Session`] is a run
//! that can be repeated and continued.

pub mod bytes;
mod check;
mod codegen;
mod drive;
mod error;
mod experiment;
pub mod export;
mod identity;
mod identity_entry;
pub mod introspect;
mod launch;
mod length_checks;
mod load;
mod lower;
mod lower_step;
mod observe;
pub mod plot;
mod request;
mod resolve;
mod resume;
mod seed;
mod session;
mod settings;
mod show;
mod spec;
mod timing;
mod trials;

pub use check::{check, check_part, connectome_as_part};
pub use codegen::Compiler;
pub use drive::{Drive, DriveCallback};
pub use error::{Error, unless_errors};
pub use experiment::Experiment;
pub use launch::{KeptRows, Launch, LaunchOptions, RunSummary};
pub use load::assemble;
pub use lower::{Lowered, lower};
pub use lower_step::{Derivatives, LoweredStep, Variation};
pub use observe::Surroundings;
pub use request::{Observe, Request, Start};
pub use resolve::resolve;
pub use session::Session;
pub use settings::{Given, InitialStates, Settings, StudySettings, Transient};
pub use show::{Stage, show};
pub use spec::LoadedSpec;
pub use trials::Trials;
