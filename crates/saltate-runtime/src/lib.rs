//! Runs a compiled model: a [`Plan`] and its [`Kernels`] enter, rows and observations leave.
//! Knows nothing of expressions. Standalone Rust projects carry this source as it is.
//!
//! An [`Engine`] takes steps, a [`Run`] picks rows and observations out of them, an [`Ensemble`] drives the runs
//! of all trials, and a [`Sink`] receives what they give.

mod checkpoint;
mod coupling;
mod engine;
mod ensemble;
mod error;
mod flags;
mod output;
mod parameters;
mod plan;
mod random;
mod run;
mod samples;
mod schedule;
mod team;

pub use checkpoint::{Checkpoint, Identity};
pub use engine::{
    Batch, Divergence, Engine, Rows, Snapshot, check_memory, fits_in_memory, readable_size, start,
};
pub use ensemble::{Drive, Ensemble, Hooks, Outcome, Progress, points_per_batch};
pub use error::{Error, rounded_time};
pub use flags::{Remark, Span, parse_assignment, thread_count};
pub use output::{Destination, Layout, Sink, Writer};
pub use parameters::{Owner, Parameter, Parameters, PathError, Point, Values};
pub use plan::*;
pub use random::{Law, Seed, Seeding, Stream};
pub use run::{Job, Observer, Run};
pub use saltate_signal::{Observed, checksum};
pub use samples::{Samples, Times};
pub use schedule::{MAX_STEPS, Schedule, count_steps};
