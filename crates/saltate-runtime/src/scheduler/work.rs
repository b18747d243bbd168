//! What the scheduler is given.

use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crate::checkpoint::Checkpoint;
use crate::doubts::Doubts;
use crate::engine::Snapshot;
use crate::error::Error;
use crate::identity::Identity;
use crate::job::{Job, Member};
use crate::output::Sink;
use crate::recorder::MemberResult;

/// Gives the member of an index, and its job. All jobs have one schedule and one shape of results.
pub type Source<'a> = dyn Fn(usize) -> Result<(Arc<Job>, Member), Error> + 'a;

pub struct Work<'a> {
    pub source: &'a Source<'a>,
    pub members: Range<usize>,
    /// The most members that lie side by side in the lanes. The kernels must serve as many.
    pub per_batch: usize,
    pub start: Start<'a>,
}

#[derive(Clone, Copy)]
pub enum Start<'a> {
    Initial,
    /// The state of all members, with observations that start afresh.
    State(&'a Snapshot),
    Checkpoint(&'a Checkpoint),
    /// Each batch goes on from the state of the one before. The first, and any after a divergence, starts from the
    /// initial state and takes `warm_up` steps before its schedule.
    Chained {
        warm_up: u64,
    },
}

/// Where the results go, and so what a divergence means.
pub enum Output<'a> {
    /// Rows leave as they come, so a divergence fails all of the work.
    Stream(&'a mut dyn Sink),
    /// Each member leaves whole and in order, and a divergence marks only that member.
    Whole(&'a mut dyn FnMut(MemberResult) -> Result<(), Error>),
}

/// Steps, summed over the members.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub done: u64,
    pub total: u64,
}

/// It is called many times a second, and can stop the work.
pub type OnProgress<'a> = dyn FnMut(Progress) -> ControlFlow<()> + 'a;

/// Fills `[drive][member][node]` for a step, which counts from the start of this run.
pub type Drive<'a> = dyn FnMut(u64, &mut [f64]) -> Result<(), Error> + 'a;

/// A checkpoint is written at the end, at a stop, and whenever the `interval` has passed.
#[derive(Clone, Copy)]
pub struct Checkpointing<'a> {
    pub path: &'a Path,
    pub identity: &'a Identity,
    pub interval: Duration,
}

/// All of these are called or written on the caller's thread.
#[derive(Default)]
pub struct Hooks<'a> {
    pub progress: Option<&'a mut OnProgress<'a>>,
    pub drive: Option<&'a mut Drive<'a>>,
    pub checkpoint: Option<Checkpointing<'a>>,
    /// Receives those about states and, of a stream, those about observations.
    pub doubts: Option<&'a mut Doubts>,
    /// Receives the state of all members at the end.
    pub final_state: Option<&'a mut Snapshot>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Outcome {
    Finished,
    /// After this many steps since the initial state.
    Stopped(u64),
}

impl<'a> Start<'a> {
    pub fn snapshot(self) -> Option<&'a Snapshot> {
        match self {
            Start::State(snapshot) => Some(snapshot),
            Start::Checkpoint(checkpoint) => Some(&checkpoint.snapshot),
            Start::Initial | Start::Chained { .. } => None,
        }
    }

    /// The steps that lie between the initial state and this start.
    pub fn step(self) -> u64 {
        self.snapshot().map_or(0, |snapshot| snapshot.step)
    }
}
