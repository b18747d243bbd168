//! Runs a compiled model: a [`Job`] and its [`Member`]s enter; rows and observations leave.
//! Knows nothing of expressions. Standalone Rust projects carry this source as it is.
//!
//! A member is one whole run: a trial, a point of a sweep or a pass of a gradient. The [`Scheduler`] packs members
//! into batches and spreads those over threads. An [`Engine`] takes the steps of a batch, a recorder picks rows and
//! observations out of them, and an [`Output`] receives what they give.

mod checkpoint;
mod coupling;
mod doubts;
mod engine;
mod error;
mod flags;
mod identity;
mod job;
mod kernels;
mod lanes;
mod machine;
mod noise;
mod output;
mod recorder;
mod scheduler;

pub use checkpoint::Checkpoint;
pub use coupling::GATHERED_TILES;
pub use doubts::Doubts;
pub use engine::{
    Batch, Divergence, Engine, Outgrown, Snapshot, check_memory, conduction_speed, fits_in_memory, start,
};
pub use error::{Cause, Error};
pub use flags::{parse_assignment, thread_count};
pub use identity::Identity;
pub use job::{Job, Member, Observer};
pub use kernels::{KernelSet, Kernels};
pub use output::{Destination, InParts, Layout, RowsGo, Sink, Writer, parts_of};
pub use recorder::{MemberOutput, MemberResult};
pub use saltate_signal::Observed;
pub use scheduler::{
    Checkpointing, Drive, Hooks, OnProgress, Outcome, Output, Progress, Scheduler, Source, Start, Work,
    members_per_batch,
};
