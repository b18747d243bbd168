//! Many whole runs of one job, on threads and in the lanes. Their results come out in order.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use saltate_compile::{Programs, Step, Variation, hoist};
use saltate_kernel::Precision;
use saltate_runtime::{
    self as runtime, Batch, Divergence, Engine, Job, Observed, Point, Run, Schedule, Values, start,
};

use crate::error::{Error, ErrorKind, Result};
use crate::launch::Progress;

/// Chunks between two looks at whether to stop.
const SLICE: u64 = 16;
const REPORT_INTERVAL: Duration = Duration::from_millis(50);

pub(crate) struct Farm {
    pub job: Job,
    /// The trials of every point, with the threads and the seed.
    pub trials: Batch,
    /// Runs that lie side by side in the lanes.
    pub per_batch: usize,
    /// If each point goes on from the one before, the steps before the first.
    pub scan: Option<u64>,
}

/// What one trial of one point gave.
pub(crate) struct Yield {
    pub rows: Vec<f64>,
    pub observed: Vec<Observed>,
}

pub(crate) type Trial = std::result::Result<Yield, Divergence>;
type Outcome = std::result::Result<Vec<Trial>, runtime::Error>;
/// How a point differs from the plan.
pub(crate) type Changes = Vec<(usize, Values)>;

struct Shared<'a> {
    changes: &'a (dyn Fn(usize) -> Changes + Sync),
    /// Trials of points.
    runs: Range<usize>,
    next_batch: AtomicUsize,
    /// Summed over all runs.
    steps: AtomicU64,
    stop: AtomicBool,
}

/// Programs for points that change the `free` parameters, and differ from each other in `varied`. Also tells whether
/// such points may share a batch.
pub(crate) fn hoist_for_points(
    step: &mut Step,
    (free, varied): (&[usize], &[usize]),
    trials: &Batch,
    precision: Precision,
) -> (Programs, bool) {
    let own_lanes: Vec<usize> = trials.points[0].changes.iter().map(|change| change.0).collect();
    let programs = hoist(step, &Variation { free: free.to_vec(), per_lane: [varied, &own_lanes].concat() });
    if programs.points_can_share_lanes(precision) {
        return (programs, true);
    }
    (hoist(step, &Variation { free: [free, varied].concat(), per_lane: own_lanes }), false)
}

impl Farm {
    /// Hands each trial of each of the `points` to `keep`. `progress` counts the steps of them all.
    pub(crate) fn run(
        &self,
        points: Range<usize>,
        changes: &(dyn Fn(usize) -> Changes + Sync),
        progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
        keep: &mut dyn FnMut(Trial) -> Result<()>,
    ) -> Result<()> {
        let trials = self.trials.points.len();
        let runs = points.start * trials..points.end * trials;
        let batches = runs.len().div_ceil(self.per_batch);
        let total = (runs.len() as u64).saturating_mul(self.job.schedule.end);
        let workers = if self.scan.is_some() { 1 } else { self.trials.threads.clamp(1, batches.max(1)) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(workers).build().map_err(Error::invalid)?;
        let shared = Shared { changes, runs, next_batch: 0.into(), steps: 0.into(), stop: false.into() };
        pool.in_place_scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(workers);
            for sender in vec![sender; workers] {
                let shared = &shared;
                scope.spawn(move |_| self.work(self.trials.threads / workers, shared, &sender));
            }
            let mut early = BTreeMap::new();
            let mut due = 0;
            let mut gather = || {
                while due < batches {
                    early.extend(receiver.recv_timeout(REPORT_INTERVAL));
                    while let Some(outcome) = early.remove(&due) {
                        Outcome::map_err(outcome, Error::of_runtime)?.into_iter().try_for_each(&mut *keep)?;
                        due += 1;
                    }
                    let done = shared.steps.load(Relaxed);
                    if due < batches && progress(Progress { done, total }).is_break() {
                        return Err(Error::new(ErrorKind::Stopped, "stopped"));
                    }
                }
                Ok(())
            };
            let gathered = gather();
            shared.stop.store(true, Relaxed);
            gathered
        })
    }

    /// Takes batches of runs until none is left.
    fn work(&self, threads: usize, shared: &Shared, sender: &mpsc::SyncSender<(usize, Outcome)>) {
        let trials = &self.trials;
        let mut engine = None;
        loop {
            let index = shared.next_batch.fetch_add(1, Relaxed);
            let first = shared.runs.start + index * self.per_batch;
            if first >= shared.runs.end {
                return;
            }
            let point = |run: usize| {
                let Point { changes, trial } = &trials.points[run % trials.points.len()];
                let changes = [(shared.changes)(run / trials.points.len()), changes.clone()].concat();
                Point { changes, trial: *trial }
            };
            let points = (first..shared.runs.end.min(first + self.per_batch)).map(point).collect();
            let batch = Batch { points, threads, seed: trials.seed, cpu: trials.cpu };
            let outcome = self.run_batch(&mut engine, batch, shared);
            if shared.stop.load(Relaxed) || sender.send((index, outcome)).is_err() {
                return;
            }
        }
    }

    fn run_batch(&self, kept: &mut Option<Box<dyn Engine>>, batch: Batch, shared: &Shared) -> Outcome {
        let count = batch.points.len();
        let scan = self.scan;
        let mut engine = match kept.take() {
            // After a point that diverged, a scan starts afresh.
            Some(mut engine) if scan.is_some() && engine.divergences().iter().all(Option::is_none) => {
                engine.retune(batch).map(|()| engine)?
            }
            Some(mut engine) => engine.reset(batch).map(|()| engine)?,
            None => start(self.job.plan.clone(), &self.job.kernels, batch)?,
        };
        while engine.step() < scan.unwrap_or(0) && !shared.stop.load(Relaxed) {
            engine.advance((scan.unwrap_or(0) - engine.step()).min(engine.chunk() as u64) as usize, &[]);
        }
        let Schedule { warm, observe_from, stride, end, .. } = self.job.schedule;
        let mut step = engine.step();
        let slice = SLICE * engine.chunk() as u64;
        let schedule = Schedule::new(step, warm, end - warm, observe_from - warm, stride);
        let mut run = Run::new(Arc::new(Job { schedule, ..self.job.clone() }), engine);
        let mut rows = vec![Vec::new(); count];
        while step < schedule.end {
            if shared.stop.load(Relaxed) {
                return Ok(Vec::new());
            }
            let steps = slice.min(schedule.end - step);
            step += steps;
            run.advance_to(step, &[]);
            shared.steps.fetch_add(steps * count as u64, Relaxed);
        }
        run.drain(|point, values| {
            rows[point] = values.to_vec();
            Ok::<_, runtime::Error>(())
        })?;
        let mut trials = Vec::new();
        for (point, rows) in rows.into_iter().enumerate() {
            let observed = run.take_observations(point)?;
            trials.push(run.engine().divergences()[point].clone().map_or(Ok(Yield { rows, observed }), Err));
        }
        *kept = Some(run.into_engine());
        Ok(trials)
    }
}
