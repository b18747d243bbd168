//! An experiment that is compiled once and run many times, and the state in which its last run ended.

use std::sync::Arc;
use std::time::{Duration, Instant};

use saltate_base::Diagnostic;
use saltate_plan::Seed;
use saltate_runtime::{Checkpoint, Identity, Job, Scheduler, Snapshot, members_per_batch};
use saltate_spec::Problems;
use serde::{Deserialize, Serialize};

use crate::bytes::Format;
use crate::codegen::Compiler;
use crate::error::{Error, unless_errors};
use crate::experiment::Experiment;
use crate::identity_entry::history_layout;
use crate::lower::{Lowered, lower};
use crate::lower_step::{LoweredStep, Variation};
use crate::request::{Request, Start};
use crate::resolve::resolve;
use crate::resume;
use crate::settings::{Settings, StudySettings};
use crate::spec::LoadedSpec;

const STATE: Format = Format { kind: "state", version: 2 };
/// It has no seed.
const FIRST_STATE: Format = Format { version: 1, ..STATE };

pub struct Session {
    pub(crate) experiment: Experiment,
    /// What there was to say when the experiment was resolved, and then when the latest run was prepared.
    resolved: Problems,
    warnings: Problems,
    compiler: Compiler,
    step: Option<Arc<LoweredStep>>,
    /// The run from the initial state or the checkpoint, once it has been prepared.
    first_run: Option<Arc<PreparedRun>>,
    pub(crate) scheduler: Scheduler,
    pub(crate) state: Option<FinalState>,
    /// The time spent compiling, but for what `compiler` has counted.
    analysis_time: Duration,
}

/// The state in which a run ended, and what that is valid for.
#[derive(Serialize, Deserialize)]
pub(crate) struct FinalState {
    pub snapshot: Snapshot,
    pub identity: Identity,
    pub seed: Option<Seed>,
}

/// One run, checked and compiled.
pub(crate) struct PreparedRun {
    pub job: Arc<Job>,
    pub lowered: Lowered,
    pub per_batch: usize,
    pub resumed: Option<Checkpoint>,
}

impl Session {
    pub fn new(spec: &LoadedSpec, settings: &Settings) -> Result<Self, Error> {
        let began = Instant::now();
        let mut problems = spec.problems.clone();
        let Some(experiment) = resolve(spec, settings, StudySettings::default(), &mut problems) else {
            return Err(Error::Problems(problems));
        };
        Self::compiled(experiment, problems, began.elapsed())
    }

    fn compiled(experiment: Experiment, resolved: Problems, analysis_time: Duration) -> Result<Self, Error> {
        let mut session = Self {
            compiler: Compiler::new(experiment.settings.backend),
            scheduler: Scheduler::new(experiment.threads),
            experiment,
            resolved,
            warnings: Problems::new(),
            step: None,
            first_run: None,
            state: None,
            analysis_time,
        };
        session.first_run()?;
        Ok(session)
    }

    /// Replaces the settings, and keeps the state. After an error, nothing has changed.
    pub fn configure(&mut self, settings: &Settings) -> Result<(), Error> {
        let began = Instant::now();
        let mut problems = self.experiment.spec.problems.clone();
        let Some(experiment) = self.experiment.under(settings, &mut problems) else {
            return Err(Error::Problems(problems));
        };
        if problems.has_errors() || !self.code_serves(&experiment) {
            let compiled = Self::compiled(experiment, problems, self.compile_time() + began.elapsed())?;
            *self = Self { state: self.state.take(), ..compiled };
            return Ok(());
        }
        if experiment.threads != self.scheduler.threads() {
            self.scheduler = Scheduler::new(experiment.threads);
        }
        self.experiment = experiment;
        self.resolved = problems;
        self.first_run = None;
        Ok(())
    }

    fn code_serves(&self, other: &Experiment) -> bool {
        let own = &self.experiment;
        Arc::ptr_eq(&own.model, &other.model)
            && own.integrator == other.integrator
            && own.precision == other.precision
            && own.recorded == other.recorded
            && own.observed == other.observed
            && own.settings.backend == other.settings.backend
            && own.settings.fold_parameters == other.settings.fold_parameters
            && self.step.as_ref().is_some_and(|step| step.serves(&other.values))
    }

    pub fn experiment(&self) -> &Experiment {
        &self.experiment
    }

    /// What there was to say when the latest run was prepared.
    pub fn warnings(&self) -> &Problems {
        &self.warnings
    }

    /// It grows only when something is compiled again.
    pub fn compile_time(&self) -> Duration {
        self.analysis_time + self.compiler.time()
    }

    /// The steps that lie between the initial state and the end of the last run.
    pub fn steps_taken(&self) -> u64 {
        self.state.as_ref().map_or(0, |state| state.snapshot.step)
    }

    pub fn forget_state(&mut self) {
        self.state = None;
    }

    pub fn save_state(&self) -> Vec<u8> {
        STATE.pack(&self.state)
    }

    pub fn restore_state(&mut self, saved: &[u8]) -> Result<(), Diagnostic> {
        self.state = STATE.unpack(saved).or_else(|_| {
            let first: Option<(Snapshot, Identity)> = FIRST_STATE.unpack(saved)?;
            Ok::<_, Diagnostic>(first.map(|(snapshot, identity)| FinalState {
                snapshot,
                identity,
                seed: None,
            }))
        })?;
        Ok(())
    }

    /// The run that `goes_on` from the last state, or else starts from the checkpoint or the initial state.
    pub(crate) fn prepared(&mut self, goes_on: bool) -> Result<Arc<PreparedRun>, Error> {
        if goes_on && let Some(state) = &self.state {
            let start = Start::State {
                step: state.snapshot.step,
                seed: state.seed,
                history: history_layout(&state.identity),
            };
            return self.prepare(start, self.resolved.clone()).map(Arc::new);
        }
        self.first_run()
    }

    fn first_run(&mut self) -> Result<Arc<PreparedRun>, Error> {
        if let Some(run) = &self.first_run {
            return Ok(run.clone());
        }
        let mut problems = self.resolved.clone();
        let resumed =
            self.experiment.settings.resume.as_ref().and_then(|path| resume::read(path, &mut problems));
        let run = self.prepare(resumed.as_ref().map_or(Start::Initial, Start::Checkpoint), problems)?;
        Ok(self.first_run.insert(Arc::new(PreparedRun { resumed, ..run })).clone())
    }

    fn prepare(&mut self, start: Start, mut problems: Problems) -> Result<PreparedRun, Error> {
        let began = Instant::now();
        let experiment = &self.experiment;
        let variation = if experiment.settings.fold_parameters { Variation::None } else { Variation::Any };
        let request = Request { start, variation, earlier: self.step.as_ref(), ..Request::run(experiment) };
        let lowered = lower(experiment, &request, &mut problems);
        if let Start::Checkpoint(saved) = start
            && let Some(lowered) = &lowered
            && let Some(path) = &experiment.settings.resume
        {
            resume::compare(path, saved, &experiment.identity(lowered), lowered.seed, &mut problems);
        }
        let lowered = unless_errors(lowered, &problems)?;
        if self.step.as_ref().is_none_or(|step| !Arc::ptr_eq(step, &lowered.step)) {
            self.analysis_time += began.elapsed();
        }
        let per_batch = members_per_batch(
            lowered.plan(),
            &lowered.observations.plan,
            experiment.trials.members.len(),
            experiment.threads,
        );
        let job = self.compiler.compile(&lowered, per_batch)?;
        self.step = Some(lowered.step.clone());
        self.warnings = problems;
        Ok(PreparedRun { job: job.into(), lowered, per_batch, resumed: None })
    }
}
