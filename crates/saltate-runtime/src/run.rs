//! One batch on its way through a schedule: it keeps the rows of each point and feeds its observations.

use std::sync::Arc;

use saltate_signal::{Observed, Pipeline, Prepared};
use serde::{Deserialize, Serialize};

use crate::engine::{Engine, Rows};
use crate::error::Error;
use crate::plan::{Kernels, Plan};
use crate::schedule::Schedule;
use crate::team::with_threads_awake;

/// What to compute, for any number of points.
#[derive(Clone)]
pub struct Job {
    pub plan: Arc<Plan>,
    pub kernels: Kernels,
    pub schedule: Schedule,
    /// The plan's variables that make up a row.
    pub recorded: Vec<usize>,
    pub observer: Option<Observer>,
}

#[derive(Clone)]
pub struct Observer {
    pub prepared: Prepared,
    /// The plan's variables that it is pushed.
    pub variables: Vec<usize>,
}

impl Job {
    /// The numbers in a row: `[variable][recorded node][mode]`.
    pub fn row_size(&self) -> usize {
        let nodes = self.plan.recorded_nodes.as_ref().map_or(self.plan.nodes, |nodes| nodes.len());
        self.recorded.len() * nodes * self.plan.modes
    }
}

struct Track {
    /// Those not yet handed out; the group of the last may be incomplete.
    rows: Vec<f64>,
    pipeline: Option<Pipeline>,
}

/// What a checkpoint keeps of a point beside its state.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SavedTrack {
    /// The row whose group is incomplete, if there is one.
    pub waiting_row: Vec<f64>,
    pub observations: Option<Vec<u8>>,
}

pub struct Run {
    job: Arc<Job>,
    engine: Box<dyn Engine>,
    tracks: Vec<Track>,
    /// Rows of the schedule that have been handed out.
    handed_out: u64,
    scratch: Vec<f64>,
}

impl Run {
    /// The engine must stand at the schedule's start, unless [`Run::restore`] follows.
    pub fn new(job: Arc<Job>, engine: Box<dyn Engine>) -> Self {
        let track = |_| Track {
            rows: Vec::new(),
            pipeline: job.observer.as_ref().map(|observer| observer.prepared.start()),
        };
        let tracks = engine.divergences().iter().map(track).collect();
        let handed_out = job.schedule.rows_by(engine.step());
        Self { job, engine, tracks, handed_out, scratch: Vec::new() }
    }

    pub fn engine(&self) -> &dyn Engine {
        &*self.engine
    }

    pub fn into_engine(self) -> Box<dyn Engine> {
        self.engine
    }

    /// Goes on to `end`, or until every point has diverged. `drive` starts at the current step.
    pub fn advance_to(&mut self, end: u64, drive: &[f64]) {
        match self.engine.pool() {
            Some(pool) => with_threads_awake(&pool, || self.take_chunks(end, drive)),
            None => self.take_chunks(end, drive),
        }
    }

    fn take_chunks(&mut self, end: u64, mut drive: &[f64]) {
        let drive_size = self.job.plan.drives * self.job.plan.nodes * self.tracks.len();
        while self.engine.step() < end && self.engine.divergences().iter().any(Option::is_none) {
            let start = self.engine.step();
            let steps = (end - start).min(self.engine.chunk() as u64);
            self.engine.advance(steps as usize, drive);
            drive = drive.get(steps as usize * drive_size..).unwrap_or_default();
            self.record(start, start + steps);
            self.observe(start, start + steps);
        }
    }

    fn record(&mut self, start: u64, end: u64) {
        let Job { plan, schedule, recorded, .. } = &*self.job;
        let first = schedule.rows_begun_by(start);
        let count = schedule.rows_begun_by(end) - schedule.rows_begun_by(start);
        if count == 0 || recorded.is_empty() {
            return;
        }
        let rows = Rows {
            first: (schedule.step_of_row(first) - start) as usize,
            stride: schedule.stride as usize,
            count: count as usize,
        };
        for (point, track) in self.tracks.iter_mut().enumerate() {
            let Some(nodes) = &plan.recorded_nodes else {
                self.engine.read(point, recorded, rows, &mut track.rows);
                continue;
            };
            self.scratch.clear();
            self.engine.read(point, recorded, rows, &mut self.scratch);
            for variable in self.scratch.chunks_exact(plan.nodes * plan.modes) {
                track.rows.extend(nodes.iter().flat_map(|node| &variable[node * plan.modes..][..plan.modes]));
            }
        }
    }

    fn observe(&mut self, start: u64, end: u64) {
        let Some(observer) = &self.job.observer else { return };
        let from = start.max(self.job.schedule.observe_from - observer.prepared.plan().transient_rows as u64);
        let Some(steps @ 1..) = end.checked_sub(from) else { return };
        for (point, track) in self.tracks.iter_mut().enumerate() {
            if self.engine.divergences()[point].is_some() {
                track.pipeline = None;
            }
            let Some(pipeline) = &mut track.pipeline else { continue };
            let wanted = pipeline.wanted(steps as usize);
            self.scratch.clear();
            if wanted.count > 0 {
                let rows = Rows {
                    first: (from - start) as usize + wanted.first,
                    stride: wanted.step,
                    count: wanted.count,
                };
                self.engine.read(point, &observer.variables, rows, &mut self.scratch);
            }
            pipeline.push_wanted(steps as usize, &self.scratch);
        }
    }

    /// Hands each point's complete rows to `take`, and forgets them.
    pub fn drain<E>(&mut self, mut take: impl FnMut(usize, &[f64]) -> Result<(), E>) -> Result<(), E> {
        let complete = self.job.schedule.rows_by(self.engine.step());
        let size = (complete - self.handed_out) as usize * self.job.row_size();
        self.handed_out = complete;
        for (point, track) in self.tracks.iter_mut().enumerate().filter(|_| size > 0) {
            take(point, &track.rows[..size])?;
            track.rows.drain(..size);
        }
        Ok(())
    }

    /// A point's observations, at the end of the schedule; none if it diverged. They can be taken once.
    pub fn take_observations(&mut self, point: usize) -> Result<Vec<Observed>, Error> {
        let pipeline =
            self.tracks[point].pipeline.take().filter(|_| self.engine.divergences()[point].is_none());
        pipeline.map_or(Ok(Vec::new()), |pipeline| {
            pipeline.finish().map_err(|error| Error::Refused(error.to_string()))
        })
    }

    /// The complete rows must have been drained.
    pub(crate) fn save(&self) -> impl Iterator<Item = SavedTrack> {
        let save = |track: &Track| SavedTrack {
            waiting_row: track.rows.clone(),
            observations: track.pipeline.as_ref().map(Pipeline::save),
        };
        self.tracks.iter().map(save)
    }

    pub(crate) fn restore(&mut self, saved: &[SavedTrack]) -> Result<(), Error> {
        let schedule = &self.job.schedule;
        let step = self.engine.step();
        let waiting = (schedule.rows_begun_by(step) - schedule.rows_by(step)) as usize * self.job.row_size();
        for (track, saved) in self.tracks.iter_mut().zip(saved) {
            let refusal = |reason: String| Error::Refused(format!("cannot resume: {reason}"));
            track.rows = saved
                .waiting_row
                .get(..waiting)
                .ok_or_else(|| refusal("other variables were recorded".into()))?
                .to_vec();
            match (&self.job.observer, &saved.observations) {
                (Some(observer), Some(bytes)) => {
                    track.pipeline =
                        Some(observer.prepared.restore(bytes).map_err(|error| refusal(error.to_string()))?);
                }
                (Some(_), None) => {
                    return Err(refusal("the spec has observations, but the saved run had none".into()));
                }
                (None, _) => {}
            }
        }
        Ok(())
    }
}
