//! One run of a session: where it starts, what drives it, and where its rows go.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use saltate_base::{Diagnostic, rounded_time};
use saltate_runtime::{
    self as runtime, Checkpointing, Doubts, Hooks, Identity, InParts, Layout, OnProgress, Outcome, Output,
    RowsGo, Sink, Snapshot, Start, Work,
};
use saltate_write::AtomicFile;

use crate::drive::{Drive, Drives};
use crate::error::Error;
use crate::plot::{Captions, PlotFile, Plotted, RunArrays};
use crate::session::{FinalState, PreparedRun, Session};

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct LaunchOptions<'a> {
    /// Whether it starts from the session's last state, if there is one.
    pub goes_on: bool,
    /// Whether its own final state becomes that.
    pub keeps_state: bool,
    pub drives: Vec<(String, Drive<'a>)>,
    pub plot: Option<PathBuf>,
    pub rows: KeptRows,
}

/// What the sink does with the rows, which decides where a run with checkpoints secures them.
#[derive(Clone, Debug, Default)]
pub enum KeptRows {
    /// It drops them, or passes them on to a pipe.
    #[default]
    Nowhere,
    InMemory,
    InFile(PathBuf),
}

/// A run that has passed every check, and waits for its sink.
pub struct Launch<'s, 'a> {
    pub layout: Layout,
    pub meta: serde_json::Value,
    session: &'s mut Session,
    run: Arc<PreparedRun>,
    goes_on: bool,
    keeps_state: bool,
    drives: Drives<'a>,
    plot: Option<PlotFile>,
    rows: KeptRows,
    /// `None` if no state is read or kept.
    identity: Option<Identity>,
    began: Instant,
}

/// How long a run was, and what it found.
#[derive(Clone, Debug)]
pub struct RunSummary {
    /// Of each trial.
    pub steps: u64,
    pub compile_time: Duration,
    pub run_time: Duration,
    pub doubts: Doubts,
}

impl<'s, 'a> Launch<'s, 'a> {
    pub fn new(session: &'s mut Session, options: LaunchOptions<'a>) -> Result<Self, Error> {
        let LaunchOptions { goes_on, keeps_state, drives, plot, rows } = options;
        let plot = plot.as_deref().map(PlotFile::create).transpose()?;
        let run = session.prepared(goes_on)?;
        let began = Instant::now();
        let experiment = &session.experiment;
        let settings = &experiment.settings;
        let job = &run.job;

        let state = if goes_on { session.state.as_ref() } else { None };
        let needs_identity = keeps_state || state.is_some() || settings.checkpoint.is_some();
        let identity = needs_identity.then(|| experiment.identity(&run.lowered));
        if let Some((state, now)) = state.zip(identity.as_ref()) {
            check_state(&state.identity, now)?;
        }
        let first_step = start(&run, state).step();
        let shape = [experiment.trials.members.len(), job.plan.nodes];
        let drives = Drives::new(&settings.drives, drives, job.schedule.end - first_step, shape)?;
        if let Some(path) = &settings.checkpoint {
            AtomicFile::check(path)?;
        }
        Ok(Self {
            layout: Layout::new(job, first_step, experiment.trials.axis),
            meta: experiment.meta(&job.schedule, job.seed),
            session,
            run,
            goes_on,
            keeps_state,
            drives,
            plot,
            rows,
            identity,
            began,
        })
    }

    pub fn run(
        mut self,
        sink: &mut dyn Sink,
        on_progress: &mut OnProgress,
    ) -> Result<RunSummary, runtime::Error> {
        let Session { experiment, scheduler, state, .. } = &*self.session;
        let job = &self.run.job;
        let dt = job.plan.dt;
        let members = &experiment.trials.members;
        let start = start(&self.run, if self.goes_on { state.as_ref() } else { None });
        let first_step = start.step();
        let work = Work {
            source: &|index| Ok((job.clone(), members[index].clone())),
            members: 0..members.len(),
            per_batch: self.run.per_batch,
            start,
        };

        let checkpoint = experiment.settings.checkpoint.as_deref();
        let rows_go = checkpoint.and_then(|checkpoint| match &self.rows {
            KeptRows::Nowhere => None,
            KeptRows::InMemory => Some(RowsGo::ToMemory { checkpoint }),
            KeptRows::InFile(path) => Some(RowsGo::ToFile(path)),
        });
        let mut in_parts;
        let sink: &mut dyn Sink = match rows_go {
            Some(rows_go) => {
                in_parts = InParts::new(sink, rows_go, self.layout.clone(), self.meta.clone());
                &mut in_parts
            }
            None => sink,
        };
        let captions = self.plot.is_some().then(|| Captions::new(experiment));
        let mut sink = Plotted {
            sink,
            arrays: captions.as_ref().map(|captions| RunArrays::new(captions, &self.layout)),
        };
        let has_drives = !self.drives.is_empty();
        let mut fill =
            |step: u64, values: &mut [f64]| self.drives.fill(step, (first_step + step) as f64 * dt, values);
        let mut snapshot = Snapshot::default();
        let mut doubts = Doubts::default();
        let interval = experiment.settings.checkpoint_interval.unwrap_or(CHECKPOINT_INTERVAL);
        let hooks = Hooks {
            progress: Some(&mut |progress| on_progress(progress)),
            drive: has_drives.then_some(&mut fill),
            checkpoint: checkpoint.zip(self.identity.as_ref()).map(|(path, identity)| Checkpointing {
                path,
                identity,
                interval,
            }),
            doubts: Some(&mut doubts),
            final_state: self.keeps_state.then_some(&mut snapshot),
        };
        if let Outcome::Stopped(step) = scheduler.run(&work, Output::Stream(&mut sink), hooks)? {
            return Err(stopped(step as f64 * dt, checkpoint));
        }

        if self.keeps_state {
            self.session.state =
                self.identity.map(|identity| FinalState { snapshot, identity, seed: Some(job.seed) });
        }
        let summary = RunSummary {
            steps: job.schedule.end - first_step,
            compile_time: self.session.compile_time(),
            run_time: self.began.elapsed(),
            doubts,
        };
        if let Some(((file, captions), arrays)) = self.plot.zip(captions).zip(sink.arrays) {
            file.write(&captions.figure(&arrays.all))?;
        }
        Ok(summary)
    }
}

fn start<'a>(run: &'a PreparedRun, state: Option<&'a FinalState>) -> Start<'a> {
    match (state, &run.resumed) {
        (Some(state), _) => Start::State(&state.snapshot),
        (None, Some(checkpoint)) => Start::Checkpoint(checkpoint),
        (None, None) => Start::Initial,
    }
}

fn check_state(saved: &Identity, now: &Identity) -> Result<(), Diagnostic> {
    // Another set of drives changes the equations, but not what the state means.
    match saved.mismatch(&Identity { equations: saved.equations, ..now.clone() }) {
        Some(reason) => Err(Diagnostic::new(reason)
            .during("cannot go on from the last state")
            .help("run from the initial state")),
        None => Ok(()),
    }
}

fn stopped(time: f64, checkpoint: Option<&Path>) -> runtime::Error {
    let help = match checkpoint {
        Some(path) => format!("the rows so far are saved; go on with `--resume {}` and another `-o`", path.display()),
        None => "nothing was written; with `--checkpoint FILE`, a run that is stopped keeps its rows and can go on".into(),
    };
    runtime::Error::Stopped(Diagnostic::new(format!("stopped at time {}", rounded_time(time))).help(help))
}
