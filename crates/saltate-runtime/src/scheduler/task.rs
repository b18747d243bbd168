//! What a worker does with a batch in one slice of time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use saltate_base::Diagnostic;

use super::work::Start;
use crate::engine::{self, Batch, Engine};
use crate::job::{Job, Member};
use crate::recorder::{MemberResult, Recorder};

/// The engine of a finished batch, and the job that it ran.
pub(super) struct Spare {
    pub job: Arc<Job>,
    pub engine: Box<dyn Engine>,
}

pub(super) struct NewBatch {
    pub job: Arc<Job>,
    pub members: Vec<Member>,
    /// The index of its first member, and the number of members in all batches.
    pub first: usize,
    pub all: usize,
    pub spare: Option<Spare>,
}

pub(super) enum Subject {
    New(NewBatch),
    Begun(Recorder),
}

pub(super) struct Task {
    pub subject: Subject,
    pub length: Length,
    pub drive: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(super) enum Length {
    /// No step: a new batch only gets its engine.
    Nothing,
    /// A batch that reaches its end within the slice is also finished.
    Slice { chunks: u64 },
    /// A round, after which the batch waits for the others, even at its end.
    Round { until: u64 },
}

/// A task that is done.
pub(super) struct Advanced {
    pub recorder: Recorder,
    /// The steps that it did away with, summed over its members.
    pub steps: u64,
    pub elapsed: Duration,
    /// If this was the first task of its batch, the time that went before `elapsed`.
    pub set_up: Option<Duration>,
    /// What the members gave, if the batch was finished.
    pub results: Option<Vec<MemberResult>>,
}

/// A task that could not be done.
pub(super) struct Failed {
    /// The first member of its batch.
    pub member: usize,
    pub reason: Diagnostic,
}

impl Task {
    /// The batch may use `threads` threads of the pool in which this is called.
    pub(super) fn perform(self, start: Start, threads: usize) -> Result<Advanced, Failed> {
        let member = match &self.subject {
            Subject::New(batch) => batch.first,
            Subject::Begun(recorder) => recorder.members().start,
        };
        self.advance(start, threads).map_err(|reason| Failed { member, reason })
    }

    fn advance(self, start: Start, threads: usize) -> Result<Advanced, Diagnostic> {
        let created = matches!(self.subject, Subject::New(_)).then(Instant::now);
        let mut recorder = match self.subject {
            Subject::New(batch) => batch.begin(start, threads)?,
            Subject::Begun(recorder) => recorder,
        };
        let until = match self.length {
            Length::Nothing => 0,
            Length::Slice { chunks } => recorder.engine.step() + chunks * recorder.engine.chunk() as u64,
            Length::Round { until } => until,
        };
        let left_before = recorder.steps_left();
        let began = Instant::now();
        recorder.advance_to(until, &self.drive);
        let elapsed = began.elapsed();

        let left = recorder.steps_left();
        let steps = (left_before - left).saturating_mul(recorder.members().len() as u64);
        let finishes = left == 0 && matches!(self.length, Length::Slice { .. });
        let results = finishes.then(|| recorder.finish()).transpose()?;
        let set_up = created.map(|created| began - created);
        Ok(Advanced { recorder, steps, elapsed, set_up, results })
    }
}

impl NewBatch {
    fn begin(self, start: Start, threads: usize) -> Result<Recorder, Diagnostic> {
        let Self { job, members, first, all, spare } = self;
        let batch = job.batch(&members, threads);
        let own = first..first + members.len();
        if let Start::Chained { warm_up } = start {
            let engine = chained_engine(&job, batch, spare)?;
            let schedule = job.schedule.starting_at(engine.step().max(warm_up));
            return Ok(Recorder::new(job, schedule, engine, first));
        }
        let mut engine = initial_engine(&job, batch, spare)?;
        if let Some(snapshot) = start.snapshot() {
            engine.restore(&snapshot.part(&own, all))?;
        }
        let schedule = job.schedule;
        let mut recorder = Recorder::new(job, schedule, engine, first);
        if let Start::Checkpoint(saved) = start {
            recorder.restore(&saved.members[own]).map_err(|reason| reason.during("cannot resume"))?;
        }
        Ok(recorder)
    }
}

fn initial_engine(job: &Job, batch: Batch, spare: Option<Spare>) -> Result<Box<dyn Engine>, Diagnostic> {
    match spare.filter(|spare| job.has_code_of(&spare.job)) {
        Some(Spare { mut engine, .. }) => engine.reset(batch).map(|()| engine),
        None => engine::start(job.plan.clone(), &job.kernels, batch),
    }
}

/// An engine in the state in which the `previous` batch ended, unless that diverged.
fn chained_engine(job: &Job, batch: Batch, previous: Option<Spare>) -> Result<Box<dyn Engine>, Diagnostic> {
    match previous {
        Some(mut previous) if previous.engine.divergences().iter().all(Option::is_none) => {
            if job.has_code_of(&previous.job) {
                previous.engine.retune(batch)?;
                return Ok(previous.engine);
            }
            let mut engine = initial_engine(job, batch, None)?;
            engine.restore(&previous.engine.save())?;
            Ok(engine)
        }
        spare => initial_engine(job, batch, spare),
    }
}
