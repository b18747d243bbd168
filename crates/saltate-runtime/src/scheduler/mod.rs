//! Runs the members of a job. It packs them into batches, and hands each batch to a worker for a slice of time.
//! Between slices, the calling thread stores rows, reports progress and saves checkpoints.
//!
//! Batches go at their own pace, and only as many are in memory as keep the workers busy. With a drive or a
//! checkpoint, all must stand at the same step now and then, so they are all in memory and advance in rounds.

mod batches;
mod delivery;
mod free;
mod pace;
mod rounds;
mod spin;
mod task;
mod work;
mod workers;

use std::sync::Mutex;

use batches::Batches;
pub use batches::members_per_batch;
use delivery::Delivery;
use task::{Spare, Task};
pub use work::{Checkpointing, Drive, Hooks, OnProgress, Outcome, Output, Progress, Source, Start, Work};
use workers::with_workers;

use crate::engine::{check_memory, conduction_speed, useful_threads};
use crate::error::Error;

/// Keeps the engines of one run for the next, since wiring them can take longer than a short run does. It keeps no
/// thread, so a process may fork between runs.
pub struct Scheduler {
    threads: usize,
    spares: Mutex<Vec<Spare>>,
}

impl Scheduler {
    /// It uses at most this many threads beside the caller's.
    pub fn new(threads: usize) -> Self {
        Self { threads, spares: Mutex::default() }
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// A panic in a worker goes on in the caller.
    pub fn run(&self, work: &Work, output: Output, hooks: Hooks) -> Result<Outcome, Error> {
        if work.members.is_empty() {
            return Ok(Outcome::Finished);
        }
        let (job, member) = (work.source)(work.members.start)?;
        let speed = conduction_speed(&job.plan, &job.values().with(&member.changes))?;
        let batch_count = work.members.len().div_ceil(work.per_batch);
        let goes_in_rounds = hooks.drive.is_some() || hooks.checkpoint.is_some();
        if batch_count > 1 && (goes_in_rounds || hooks.final_state.is_some()) {
            check_memory(&job.plan, speed, work.members.len(), job.kernels.precision())?;
        }

        let is_chained = matches!(work.start, Start::Chained { .. });
        let at_once = if is_chained { 1 } else { self.threads.min(batch_count) };
        let threads_each =
            useful_threads(&job.plan, &job.kernels, speed, work.per_batch, self.threads / at_once);
        let spares = if is_chained { Vec::new() } else { self.swap_spares(Vec::new()) };
        let mut batches = Batches::new(work, spares);
        let delivery = Delivery::new(work, &job, output, hooks.progress, hooks.final_state, hooks.doubts);

        let start = work.start;
        let perform =
            |task: Task, is_in_pool: bool| task.perform(start, if is_in_pool { threads_each } else { 1 });
        let outcome = with_workers(at_once * threads_each, threads_each > 1, &perform, |workers| {
            if goes_in_rounds {
                rounds::run(workers, &mut batches, delivery, hooks.drive, hooks.checkpoint)
            } else {
                free::run(workers, at_once, &mut batches, delivery)
            }
        });
        self.swap_spares(batches.into_spares(at_once));
        outcome
    }

    fn swap_spares(&self, new: Vec<Spare>) -> Vec<Spare> {
        self.spares.lock().map(|mut spares| std::mem::replace(&mut *spares, new)).unwrap_or_default()
    }
}
