//! One batch on its way through a schedule: it keeps the rows of each member and feeds its observations.

use std::ops::Range;
use std::sync::Arc;

use saltate_base::Diagnostic;
use saltate_plan::Schedule;
use saltate_signal::{Chunk, Observed, Pipeline, Selection};
use serde::{Deserialize, Serialize};

use crate::engine::{Divergence, Engine, Outgrown};
use crate::job::{Job, Observer};

/// What a member gave.
pub struct MemberOutput {
    /// Those that were not handed out on the way.
    pub rows: Vec<f64>,
    pub observed: Vec<Observed>,
    pub(crate) outgrown: Option<Outgrown>,
}

pub type MemberResult = Result<MemberOutput, Divergence>;

/// What a checkpoint keeps of a member beside its state.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SavedMember {
    /// The row whose group of steps is incomplete, if there is one.
    pub waiting_row: Vec<f64>,
    pub observations: Option<Vec<u8>>,
}

pub(crate) struct Recorder {
    pub job: Arc<Job>,
    pub engine: Box<dyn Engine>,
    /// The job's, unless the batch goes on from another.
    schedule: Schedule,
    /// The index of its first member among all.
    first: usize,
    members: Vec<Recording>,
    /// Rows of the schedule that have been handed out.
    handed_out: u64,
    scratch: Vec<f64>,
}

struct Recording {
    /// Those not yet handed out; the group of the last may be incomplete.
    rows: Vec<f64>,
    pipeline: Option<Pipeline>,
}

impl Recorder {
    /// The engine must not be past the schedule's start, unless [`Recorder::restore`] follows.
    pub(crate) fn new(job: Arc<Job>, schedule: Schedule, engine: Box<dyn Engine>, first: usize) -> Self {
        let recording = |_| Recording {
            rows: Vec::new(),
            pipeline: job.observer.as_ref().map(|observer| observer.prepared.start()),
        };
        let members = engine.divergences().iter().map(recording).collect();
        let handed_out = schedule.rows_by(engine.step());
        Self { job, engine, schedule, first, members, handed_out, scratch: Vec::new() }
    }

    pub(crate) fn members(&self) -> Range<usize> {
        self.first..self.first + self.members.len()
    }

    /// The steps of the schedule that are still to be taken: none once every member has diverged.
    pub(crate) fn steps_left(&self) -> u64 {
        let is_alive = self.engine.divergences().iter().any(Option::is_none);
        if is_alive { self.schedule.end - self.engine.step().max(self.schedule.start) } else { 0 }
    }

    /// The member that diverged at the earliest time.
    pub(crate) fn first_divergence(&self) -> Option<(usize, &Divergence)> {
        let all = self.members().zip(self.engine.divergences());
        let diverged = all.filter_map(|(member, divergence)| Some((member, divergence.as_ref()?)));
        diverged.min_by_key(|(_, divergence)| divergence.step)
    }

    /// Goes on to the step `until`, if that many are left. `drive` starts at the current step.
    pub(crate) fn advance_to(&mut self, until: u64, mut drive: &[f64]) {
        let drive_size = self.job.plan.drives * self.job.plan.nodes * self.members.len();
        let until = until.min(self.schedule.end);
        while self.engine.step() < until && self.steps_left() > 0 {
            let start = self.engine.step();
            let steps = (until - start).min(self.engine.chunk() as u64);
            self.engine.advance(steps as usize, drive);
            drive = drive.get(steps as usize * drive_size..).unwrap_or_default();
            self.record(start..start + steps);
            self.observe(start..start + steps);
        }
    }

    fn record(&mut self, steps: Range<u64>) {
        let Job { plan, recorded, .. } = &*self.job;
        let first_row = self.schedule.rows_begun_by(steps.start);
        let count = self.schedule.rows_begun_by(steps.end) - first_row;
        if count == 0 || *recorded == 0 {
            return;
        }
        let rows = Selection {
            first: (self.schedule.step_of_row(first_row) - steps.start) as usize,
            step: self.schedule.stride as usize,
            count: count as usize,
        };
        let variables: Vec<usize> = (0..*recorded).collect();
        for (member, recording) in self.members.iter_mut().enumerate() {
            let Some(nodes) = &plan.recorded_nodes else {
                self.engine.read(member, &variables, rows, &mut recording.rows);
                continue;
            };
            self.scratch.clear();
            self.engine.read(member, &variables, rows, &mut self.scratch);
            for variable in self.scratch.chunks_exact(plan.nodes * plan.modes) {
                recording
                    .rows
                    .extend(nodes.iter().flat_map(|node| &variable[node * plan.modes..][..plan.modes]));
            }
        }
    }

    fn observe(&mut self, steps: Range<u64>) {
        let Some(observer) = &self.job.observer else { return };
        let first_observed = self.schedule.observe_from - observer.prepared.plan().transient_rows as u64;
        let from = steps.start.max(first_observed);
        let Some(count @ 1..) = steps.end.checked_sub(from) else { return };
        for (member, recording) in self.members.iter_mut().enumerate() {
            if self.engine.divergences()[member].is_some() {
                recording.pipeline = None;
            }
            let Some(pipeline) = &mut recording.pipeline else { continue };
            let first = (from - steps.start) as usize;
            pipeline.push(count as usize, &MemberChunk { engine: &*self.engine, observer, member, first });
        }
    }

    /// Hands out each member's complete rows.
    pub(crate) fn take_rows(&mut self) -> Vec<Vec<f64>> {
        let complete = self.schedule.rows_by(self.engine.step());
        let size = (complete - self.handed_out) as usize * self.job.row_size();
        self.handed_out = complete;
        let room = if self.steps_left() > 0 { size } else { 0 };
        let take = |recording: &mut Recording| {
            let mut waiting = Vec::with_capacity(room);
            waiting.extend(recording.rows.drain(size..));
            std::mem::replace(&mut recording.rows, waiting)
        };
        self.members.iter_mut().map(take).collect()
    }

    /// What each member gave, once no step is left.
    pub(crate) fn finish(&mut self) -> Result<Vec<MemberResult>, Diagnostic> {
        let mut results = Vec::new();
        for (member, rows) in self.take_rows().into_iter().enumerate() {
            if let Some(divergence) = &self.engine.divergences()[member] {
                results.push(Err(divergence.clone()));
                continue;
            }
            let observed = self.members[member].pipeline.take().map(Pipeline::finish).transpose();
            let observed = observed.map_err(|error| Diagnostic::new(error.to_string()))?;
            let outgrown = self.engine.outgrown()[member].clone();
            results.push(Ok(MemberOutput { rows, observed: observed.unwrap_or_default(), outgrown }));
        }
        Ok(results)
    }

    /// The complete rows must have been handed out.
    pub(crate) fn save(&self) -> impl Iterator<Item = SavedMember> {
        self.members.iter().map(|recording| SavedMember {
            waiting_row: recording.rows.clone(),
            observations: recording.pipeline.as_ref().map(Pipeline::save),
        })
    }

    pub(crate) fn restore(&mut self, saved: &[SavedMember]) -> Result<(), Diagnostic> {
        let step = self.engine.step();
        let waiting_rows = self.schedule.rows_begun_by(step) - self.schedule.rows_by(step);
        let waiting = waiting_rows as usize * self.job.row_size();
        for (recording, saved) in self.members.iter_mut().zip(saved) {
            recording.rows =
                saved.waiting_row.get(..waiting).ok_or("other variables were recorded")?.to_vec();
            let Some(observer) = &self.job.observer else { continue };
            let bytes =
                saved.observations.as_ref().ok_or("the spec has observations, but the saved run had none")?;
            recording.pipeline = Some(observer.prepared.restore(bytes).map_err(|error| error.to_string())?);
        }
        Ok(())
    }
}

/// What the observations of one member may read of the last chunk.
struct MemberChunk<'a> {
    engine: &'a dyn Engine,
    observer: &'a Observer,
    member: usize,
    /// The step of the chunk that is their next row.
    first: usize,
}

impl MemberChunk<'_> {
    /// The same variables and rows, as the engine counts them.
    fn in_engine(&self, variables: &[usize], rows: Selection) -> (Vec<usize>, Selection) {
        let variables = variables.iter().map(|&variable| self.observer.variables[variable]).collect();
        (variables, Selection { first: self.first + rows.first, ..rows })
    }
}

impl Chunk for MemberChunk<'_> {
    fn append(&self, variables: &[usize], rows: Selection, into: &mut Vec<f64>) {
        let (variables, rows) = self.in_engine(variables, rows);
        self.engine.read(self.member, &variables, rows, into);
    }

    fn add(&self, variables: &[usize], rows: Selection, sums: &mut [f64]) {
        let (variables, rows) = self.in_engine(variables, rows);
        self.engine.add(self.member, &variables, rows, sums);
    }
}
