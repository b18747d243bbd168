//! One run of a simulation: where it starts, what drives it, and where its rows go.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use ndarray::{ArrayView, ArrayViewMut2, Dimension};
use saltate_io::write::AtomicFile;
use saltate_runtime::{Destination, Ensemble, Hooks, Layout, Outcome, Sink, Snapshot, Writer};

use crate::drive::{Drive, Drives};
use crate::error::{Error, ErrorKind, Result};
use crate::experiment::trial_count;
use crate::plot::{Captions, Figure, PlotFile, Plotted, RunSketches};
use crate::report::{Ranges, Report};
use crate::results::{Collector, Results};
use crate::simulation::Simulation;

/// How far some work has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// In the unit of `total`.
    pub done: u64,
    /// For a run, its steps times its trials.
    pub total: u64,
}

/// A run that is about to start. [`Launch::collect`], [`Launch::write`] or [`Launch::summarise`] starts it.
#[must_use]
pub struct Launch<'a> {
    simulation: &'a mut Simulation,
    goes_on: bool,
    drives: Vec<(String, Drive<'a>)>,
    progress: Option<Box<dyn FnMut(Progress) -> ControlFlow<()> + 'a>>,
    plot: Option<PathBuf>,
}

impl<'a> Launch<'a> {
    pub(crate) fn new(simulation: &'a mut Simulation) -> Self {
        Self { simulation, goes_on: false, drives: Vec::new(), progress: None, plot: None }
    }

    /// Starts where the last collected run ended, with its history, its time and its noise. The spec's
    /// `transient_time` is not run again, and the observations are of the new steps alone.
    pub fn go_on(self) -> Self {
        Self { goes_on: true, ..self }
    }

    /// The values of a drive that [`crate::Settings::drive`] declared, with a row for each step, those of a transient
    /// too. A row is one number, one for each node, or (trial, node); it holds for all stages of its step.
    pub fn drive<D: Dimension>(mut self, target: impl Into<String>, values: ArrayView<'a, f64, D>) -> Self {
        self.drives.push((target.into(), Drive::Array(values.into_dyn())));
        self
    }

    /// Like [`Launch::drive`], from a callback. It gets the step, counted from this run's first, the time at which
    /// that step starts, and zeros to fill in as (trial, node). It is called on this thread, ahead of the steps.
    pub fn drive_with(
        mut self,
        target: impl Into<String>,
        callback: impl FnMut(
            u64,
            f64,
            ArrayViewMut2<f64>,
        ) -> std::result::Result<(), Box<dyn std::error::Error + Send + Sync>>
        + 'a,
    ) -> Self {
        self.drives.push((target.into(), Drive::Callback(Box::new(callback))));
        self
    }

    /// Calls back on this thread many times a second. `Break` stops the run, which then fails with
    /// [`ErrorKind::Stopped`]; with a checkpoint, that and the rows so far are written first.
    pub fn on_progress(self, callback: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        Self { progress: Some(Box::new(callback)), ..self }
    }

    /// Also writes what [`Results::plot`] would, without keeping the rows. A path that cannot be written is refused
    /// before the run, and a run that fails or is stopped writes no plot.
    pub fn plot(self, path: impl Into<PathBuf>) -> Self {
        Self { plot: Some(path.into()), ..self }
    }

    /// Runs, and keeps the results in memory and the final state in the simulation.
    pub fn collect(self) -> Result<Results> {
        let captions = Captions::new(&self.simulation.experiment);
        self.run(true, Collector::new).map(|(collector, _)| collector.into_results(captions))
    }

    /// Runs, and streams the results to an `.npz` or `.csv` file, or with `-` as CSV to standard output.
    /// A run that fails leaves an existing file as it was.
    pub fn write(self, path: impl AsRef<Path>) -> Result<Report> {
        let destination = Destination::of(path.as_ref()).map_err(Error::of_runtime)?;
        let (_, report) = self.run(false, |layout, meta| {
            Writer::create(&destination, layout, meta).map_err(Error::of_runtime)
        })?;
        Ok(report)
    }

    /// Runs, and keeps only the range and the last value of each variable.
    pub fn summarise(self) -> Result<Report> {
        self.run(false, |layout, _| Ok(Ranges::new(&layout)))
            .map(|(ranges, report)| report.with_ranges(ranges))
    }

    fn run<S: Sink>(
        self,
        keeps_state: bool,
        sink: impl FnOnce(Layout, serde_json::Value) -> Result<S>,
    ) -> Result<(S, Report)> {
        let Self { simulation, goes_on, drives, mut progress, plot } = self;
        let plot =
            plot.map(PlotFile::create).transpose()?.map(|file| (file, Captions::new(&simulation.experiment)));
        let earlier_step = simulation.state.as_ref().filter(|_| goes_on).map(|(state, _)| state.step);
        let ready = simulation.ready(earlier_step)?;
        let job = &ready.job;
        let batch = &ready.batch;
        let began = Instant::now();
        let identity = (keeps_state || goes_on || simulation.settings.checkpoint.is_some())
            .then(|| simulation.identity(batch));
        let mut start = ready.resumed.as_ref().map(|saved| &saved.snapshot);
        if let (Some((state, saved)), Some(now)) = (simulation.state.as_ref().filter(|_| goes_on), &identity)
        {
            // Another set of drives changes the equations, but not what the state means.
            if let Some(reason) =
                saved.mismatch(&saltate_runtime::Identity { equations: saved.equations, ..now.clone() })
            {
                return Err(Error::invalid(format!(
                    "cannot go on from the last state: {reason}\nhelp: run from the initial state"
                )));
            }
            start = Some(state);
        }

        let settings = &simulation.settings;
        let first_step = start.map_or(0, |state| state.step);
        let mut drives = Drives::new(
            &settings.code.drives,
            drives,
            job.schedule.end - first_step,
            (batch.points.len(), job.plan.nodes),
        )?;
        settings.checkpoint.as_ref().map(AtomicFile::create).transpose().map_err(Error::of_io)?;
        let layout = Layout::new(job, first_step, trial_count(settings));
        let mut sink = Plotted {
            sink: sink(layout.clone(), simulation.experiment.meta(settings, &job.schedule, batch.seed))?,
            sketches: plot.as_ref().map(|(_, captions)| RunSketches::new(captions, &layout)),
        };

        let has_drives = !drives.is_empty();
        let mut final_state = Snapshot::default();
        let mut fill = |step: u64, values: &mut [f64]| {
            drives.fill(step, (first_step + step) as f64 * job.plan.dt, values)
        };
        let mut report = |saltate_runtime::Progress { done, total }| {
            progress.as_mut().map_or(ControlFlow::Continue(()), |callback| callback(Progress { done, total }))
        };
        let hooks = Hooks {
            drive: has_drives.then_some(&mut fill),
            progress: Some(&mut report),
            checkpoint: settings.checkpoint.as_deref().zip(identity.as_ref()),
            resume: ready.resumed.as_ref(),
            final_state: keeps_state.then_some(&mut final_state),
        };
        if let Outcome::Stopped(step) =
            Ensemble::new(batch).run(job, start, &mut sink, hooks).map_err(Error::of_runtime)?
        {
            return Err(stopped(step as f64 * job.plan.dt, settings.checkpoint.as_deref()));
        }
        if keeps_state {
            simulation.state = identity.map(|identity| (final_state, identity));
        }
        let report =
            Report::new(layout, job.schedule.end - first_step, simulation.compile_time(), began.elapsed());
        if let Some(((file, captions), sketches)) = plot.zip(sink.sketches) {
            file.write(&Figure::new(&captions, &sketches.all))?;
        }
        Ok((sink.sink, report))
    }
}

fn stopped(time: f64, checkpoint: Option<&Path>) -> Error {
    let help = match checkpoint {
        Some(path) => format!("the rows so far are saved; go on with `--resume {}` and another `-o`", path.display()),
        None => "nothing was written; with `--checkpoint FILE`, a run that is stopped keeps its rows and can go on".into(),
    };
    Error::new(
        ErrorKind::Stopped,
        format!("stopped at time {}\nhelp: {help}", saltate_runtime::rounded_time(time)),
    )
}
