//! Runs points on threads and in the lanes, and hands their records out in order.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use saltate_runtime::{self as runtime, Batch, Engine, Job, Point, Run, Schedule, start};

use super::Sweep;
use crate::error::{Error, ErrorKind, Result};
use crate::launch::Progress;

/// Chunks between two looks at whether to stop.
const SLICE: u64 = 16;
const REPORT_INTERVAL: Duration = Duration::from_millis(50);

/// One trial of one point: the values of each field, or `None` if it diverged.
type Trial = Option<Vec<Vec<f64>>>;
type Outcome = std::result::Result<Vec<Trial>, runtime::Error>;

#[derive(Default)]
struct Shared {
    next_batch: AtomicUsize,
    /// Summed over all trials.
    steps: AtomicU64,
    stop: AtomicBool,
}

impl Sweep {
    /// `progress` counts the steps of all trials of `points`.
    pub(super) fn compute(
        &self,
        points: Range<usize>,
        progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
        keep: &mut dyn FnMut(&[f64]) -> Result<()>,
    ) -> Result<()> {
        let (prepared, trials) = (&self.prepared, self.prepared.batch.points.len());
        // A scan has to pass through the points that it already has.
        let first = if prepared.scan.is_some() && !points.is_empty() { 0 } else { points.start };
        let runs = first * trials..points.end * trials;
        let batches = runs.len().div_ceil(self.per_batch);
        let workers =
            if prepared.scan.is_some() { 1 } else { prepared.batch.threads.clamp(1, batches.max(1)) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(workers).build().map_err(Error::invalid)?;
        let (shared, total) = (Shared::default(), (runs.len() as u64).saturating_mul(prepared.schedule.end));
        pool.in_place_scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(workers);
            for sender in vec![sender; workers] {
                let (shared, runs) = (&shared, runs.clone());
                scope.spawn(move |_| self.work(runs, prepared.batch.threads / workers, shared, &sender));
            }
            let (mut early, mut due, mut record) = (BTreeMap::new(), 0, Record::new(self, first));
            let mut gather = || {
                while due < batches {
                    early.extend(receiver.recv_timeout(REPORT_INTERVAL));
                    while let Some(outcome) = early.remove(&due) {
                        for trial in Outcome::map_err(outcome, Error::of_runtime)? {
                            record.add(trial, &mut |point, values| if points.contains(&point) { keep(values) } else { Ok(()) })?;
                        }
                        due += 1;
                    }
                    if due < batches && progress(Progress { done: shared.steps.load(Relaxed), total }).is_break() {
                        return Err(Error::new(ErrorKind::Stopped, "stopped\nhelp: with `-o FILE`, the same command goes on from the finished points"));
                    }
                }
                Ok(())
            };
            let gathered = gather();
            shared.stop.store(true, Relaxed);
            gathered
        })
    }

    /// Takes batches of runs until none is left. A run is a point's trial.
    fn work(
        &self,
        runs: Range<usize>,
        threads: usize,
        shared: &Shared,
        sender: &mpsc::SyncSender<(usize, Outcome)>,
    ) {
        let (trials, mut engine) = (&self.prepared.batch, None);
        loop {
            let index = shared.next_batch.fetch_add(1, Relaxed);
            let first = runs.start + index * self.per_batch;
            if first >= runs.end {
                return;
            }
            let point = |run: usize| {
                let Point { changes, trial } = &trials.points[run % trials.points.len()];
                Point {
                    changes: [self.prepared.layout.grid.changes(run / trials.points.len()), changes.clone()]
                        .concat(),
                    trial: *trial,
                }
            };
            let points = (first..runs.end.min(first + self.per_batch)).map(point).collect();
            let outcome = self.run_batch(
                &mut engine,
                Batch { points, threads, seed: trials.seed, cpu: trials.cpu },
                shared,
            );
            if shared.stop.load(Relaxed) || sender.send((index, outcome)).is_err() {
                return;
            }
        }
    }

    fn run_batch(&self, kept: &mut Option<Box<dyn Engine>>, batch: Batch, shared: &Shared) -> Outcome {
        let (count, scan) = (batch.points.len(), self.prepared.scan);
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
        let (mut step, slice) = (engine.step(), SLICE * engine.chunk() as u64);
        let schedule = Schedule::new(step, warm, end - warm, observe_from - warm, stride);
        let (mut run, mut rows) =
            (Run::new(Arc::new(Job { schedule, ..self.job.clone() }), engine), vec![Vec::new(); count]);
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
            let observed = run.take_observations(point)?.into_iter().map(|observed| observed.values);
            let fields = (!self.job.recorded.is_empty()).then_some(rows).into_iter().chain(observed);
            trials.push(run.engine().divergences()[point].is_none().then(|| fields.collect()));
        }
        *kept = Some(run.into_engine());
        Ok(trials)
    }
}

/// Joins the trials of a point, in their order, so that an average does not depend on who ran them.
struct Record<'a> {
    sweep: &'a Sweep,
    point: usize,
    trial: usize,
    values: Vec<f64>,
}

impl<'a> Record<'a> {
    fn new(sweep: &'a Sweep, point: usize) -> Self {
        Self { sweep, point, trial: 0, values: vec![0.0; sweep.prepared.layout.width()] }
    }

    fn add(&mut self, trial: Trial, done: &mut dyn FnMut(usize, &[f64]) -> Result<()>) -> Result<()> {
        let (prepared, trials) = (&self.sweep.prepared, self.sweep.prepared.batch.points.len());
        self.values[0] = f64::from(trial.is_some() && (self.trial == 0 || self.values[0] == 1.0));
        let mut start = 1;
        for (index, field) in prepared.layout.fields.iter().enumerate() {
            let (size, offset) =
                if prepared.averages { (field.size(), 0) } else { (field.size() / trials, self.trial) };
            for (at, place) in self.values[start + offset * size..][..size].iter_mut().enumerate() {
                let value = trial.as_ref().map_or(f64::NAN, |fields| fields[index][at]);
                *place = if prepared.averages && self.trial > 0 { *place + value } else { value };
            }
            start += field.size();
        }
        self.trial = (self.trial + 1) % trials;
        if self.trial == 0 {
            self.values[1..].iter_mut().filter(|_| prepared.averages).for_each(|sum| *sum /= trials as f64);
            self.point += 1;
            done(self.point - 1, &self.values)?;
        }
        Ok(())
    }
}
