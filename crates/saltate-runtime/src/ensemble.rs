//! Drives the trials of one simulation. They are cut into batches, which advance in rounds: on threads if there
//! are several. Between rounds, the calling thread stores rows, reports progress and saves checkpoints.

use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::checkpoint::{Checkpoint, Identity};
use crate::engine::{Batch, Snapshot, check_memory, start};
use crate::error::Error;
use crate::output::Sink;
use crate::plan::Plan;
use crate::run::{Job, Run};

/// Rounds grow until they take this long, or hold this many numbers of rows and drives for each batch.
const ROUND_TIME: Duration = Duration::from_millis(20);
const ROUND_VALUES: usize = 1 << 15;
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);

/// How many of `points` to put side by side in the lanes: enough to fill the vectors and hide their latency,
/// but few enough to leave work for every thread and to keep the delay history in the cache.
pub fn points_per_batch(plan: &Plan, points: usize, threads: usize) -> usize {
    let lanes = if plan.wiring.weights.is_empty() { 256 } else { 64 };
    (lanes / plan.nodes).min(points.div_ceil(threads).max(8 / plan.nodes)).clamp(1, points)
}

/// Fills `[drive][point][node]` for a step, which counts from the start of this run.
pub type Drive<'a> = dyn FnMut(u64, &mut [f64]) -> Result<(), Error> + 'a;

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// Steps, summed over the points.
    pub done: u64,
    pub total: u64,
}

#[derive(Default)]
pub struct Hooks<'a> {
    pub drive: Option<&'a mut Drive<'a>>,
    /// Called after every round; it can stop the run.
    pub progress: Option<&'a mut dyn FnMut(Progress) -> ControlFlow<()>>,
    /// Written at the end, at a stop, and every minute.
    pub checkpoint: Option<(&'a Path, &'a Identity)>,
    pub resume: Option<&'a Checkpoint>,
    /// Receives the state at the end. All batches are then in memory together, as with a drive or a checkpoint.
    pub final_state: Option<&'a mut Snapshot>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Finished,
    /// After this many steps since the initial state.
    Stopped(u64),
}

/// All trials of a simulation.
pub struct Ensemble<'a> {
    batch: &'a Batch,
}

impl<'a> Ensemble<'a> {
    pub fn new(batch: &'a Batch) -> Self {
        Self { batch }
    }

    /// The lanes that the kernels must serve.
    pub fn lanes(&self, plan: &Plan) -> usize {
        self.groups(plan)[0].len() * plan.nodes
    }

    fn groups(&self, plan: &Plan) -> Vec<Range<usize>> {
        let points = self.batch.points.len();
        let size = points_per_batch(plan, points, self.batch.threads);
        (0..points).step_by(size).map(|first| first..points.min(first + size)).collect()
    }

    fn batch_of(&self, group: &Range<usize>) -> Batch {
        let Batch { seed, cpu, threads, .. } = *self.batch;
        let threads = (threads * group.len() / self.batch.points.len()).max(1);
        Batch { points: self.batch.points[group.clone()].to_vec(), seed, threads, cpu }
    }

    /// Runs the job from the initial state, or else from `state`.
    pub fn run(
        &self,
        job: &Arc<Job>,
        state: Option<&Snapshot>,
        sink: &mut dyn Sink,
        mut hooks: Hooks,
    ) -> Result<Outcome, Error> {
        let groups = self.groups(&job.plan);
        let points = self.batch.points.len();
        let together = hooks.final_state.is_some() || hooks.checkpoint.is_some() || hooks.drive.is_some();
        if together && groups.len() > 1 {
            check_memory(&job.plan, &self.batch.points, job.kernels.precision().size())?;
        }
        let threads = self.batch.threads.min(groups.len());
        let pool =
            (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten();
        let mut outcome = Outcome::Finished;
        for groups in groups.chunks(if together { groups.len() } else { threads }) {
            let mut runs = Vec::new();
            for group in groups {
                let mut engine = start(job.plan.clone(), &job.kernels, self.batch_of(group))?;
                state.iter().try_for_each(|state| engine.restore(&state.part(group, points)))?;
                let mut run = Run::new(job.clone(), engine);
                hooks.resume.iter().try_for_each(|saved| run.restore(&saved.tracks[group.clone()]))?;
                runs.push(run);
            }
            let mut wave = Wave { job, groups, runs, batch: self.batch, pool: pool.as_ref() };
            outcome = wave.run(sink, &mut hooks)?;
            if let Some(state) = &mut hooks.final_state {
                **state = wave.snapshot();
            }
            if outcome != Outcome::Finished {
                break;
            }
        }
        Ok(outcome)
    }
}

/// Batches that advance together.
struct Wave<'a> {
    job: &'a Job,
    groups: &'a [Range<usize>],
    runs: Vec<Run>,
    batch: &'a Batch,
    pool: Option<&'a ThreadPool>,
}

impl Wave<'_> {
    fn run(&mut self, sink: &mut dyn Sink, hooks: &mut Hooks) -> Result<Outcome, Error> {
        let job = self.job;
        let engine = self.runs[0].engine();
        let first = engine.step();
        let end = job.schedule.end;
        let chunk = engine.chunk() as u64;
        let per_step =
            job.row_size().div_ceil(job.schedule.stride as usize) + job.plan.drives * job.plan.nodes;
        let most_values = if self.groups.len() > 1 || self.groups[0].len() > 1 || engine.pool().is_some() {
            16 * ROUND_VALUES
        } else {
            ROUND_VALUES
        };
        let most_chunks = (most_values / (per_step * self.groups[0].len()).max(1)) as u64 / chunk;
        let mut step = first;
        let mut chunks = 1;
        let mut saved_at = Instant::now();
        let mut outcome = Outcome::Finished;
        while step < end && outcome == Outcome::Finished {
            let began = Instant::now();
            let target = end.min(step + chunks * chunk);
            self.advance(step - first..target - first, target, hooks)?;
            step = target;
            for (run, group) in self.runs.iter_mut().zip(self.groups) {
                run.drain(|point, rows| sink.rows(group.start + point, rows))?;
            }
            if began.elapsed() < ROUND_TIME {
                chunks = (2 * chunks).min(most_chunks).max(1);
            }
            let points: u64 = self.groups.iter().map(|group| group.len() as u64).sum();
            let done = (self.groups[0].start as u64)
                .saturating_mul(end - first)
                .saturating_add(points.saturating_mul(step - first));
            let progress =
                Progress { done, total: (self.batch.points.len() as u64).saturating_mul(end - first) };
            if hooks.progress.as_mut().is_some_and(|report| report(progress).is_break())
                && done < progress.total
            {
                outcome = Outcome::Stopped(step);
            } else if step < end && saved_at.elapsed() > CHECKPOINT_INTERVAL {
                self.checkpoint(hooks).map(|(path, checkpoint)| checkpoint.write(path)).transpose()?;
                saved_at = Instant::now();
            }
        }

        let checkpoint = self.checkpoint(hooks);
        for (run, group) in
            self.runs.iter_mut().zip(self.groups).filter(|_| step == end && job.observer.is_some())
        {
            group.clone().try_for_each(|point| {
                sink.observations(point, run.take_observations(point - group.start)?)
            })?;
        }
        // The rows come first: a checkpoint must not move past rows that were never stored.
        if outcome != Outcome::Finished && checkpoint.is_none() {
            return Ok(outcome);
        }
        if self.groups.last().is_some_and(|group| group.end == self.batch.points.len()) {
            sink.finish(step == end)?;
        }
        checkpoint.map(|(path, checkpoint)| checkpoint.write(path)).transpose()?;
        Ok(outcome)
    }

    /// `steps` count from the start of this run, and `target` from the initial state.
    fn advance(&mut self, steps: Range<u64>, target: u64, hooks: &mut Hooks) -> Result<(), Error> {
        let mut drives = vec![Vec::new(); self.runs.len()];
        if let Some(drive) = &mut hooks.drive {
            let nodes = self.job.plan.nodes;
            let lanes = self.job.plan.nodes * self.batch.points.len();
            let mut values = vec![0.0; self.job.plan.drives * lanes];
            for step in steps {
                drive(step, &mut values)?;
                for (drive, group) in drives.iter_mut().zip(self.groups) {
                    drive.extend(
                        values
                            .chunks_exact(lanes)
                            .flat_map(|all| &all[group.start * nodes..group.end * nodes]),
                    );
                }
            }
        }
        let advance = |(run, drive): (&mut Run, &Vec<f64>)| run.advance_to(target, drive);
        match self.pool {
            Some(pool) => pool.install(|| self.runs.par_iter_mut().zip(&drives).for_each(advance)),
            None => self.runs.iter_mut().zip(&drives).for_each(advance),
        }
        let divergences = self.runs.iter().flat_map(|run| run.engine().divergences());
        let diverged = (self.groups[0].start..)
            .zip(divergences)
            .filter_map(|(point, seen)| Some((point, seen.as_ref()?)));
        match diverged.min_by(|a, b| a.1.time.total_cmp(&b.1.time)) {
            Some((point, divergence)) => {
                let trial = (self.batch.points.len() > 1).then(|| self.batch.points[point].trial);
                Err(Error::Diverged(divergence.clone(), trial))
            }
            None => Ok(()),
        }
    }

    fn snapshot(&self) -> Snapshot {
        self.runs.iter().map(|run| run.engine().save()).reduce(Snapshot::join).unwrap_or_default()
    }

    fn checkpoint<'h>(&self, hooks: &Hooks<'h>) -> Option<(&'h Path, Checkpoint)> {
        let (path, identity) = hooks.checkpoint?;
        let checkpoint = Checkpoint {
            identity: identity.clone(),
            seed: self.batch.seed,
            schedule: self.job.schedule,
            snapshot: self.snapshot(),
            tracks: self.runs.iter().flat_map(Run::save).collect(),
        };
        Some((path, checkpoint))
    }
}
