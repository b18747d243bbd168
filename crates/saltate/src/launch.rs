//! One run of a simulation: where it starts, what drives it, and where its rows go.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use ndarray::{ArrayView, ArrayViewMut2, Dimension};
use saltate_experiment::plot::Captions;
use saltate_experiment::{self as experiment, Drive, KeptRows, LaunchOptions, Session};
use saltate_runtime::{self as runtime, Destination, Layout, Sink, Writer};

use crate::error::{Error, Result};
use crate::progress::{Progress, Watcher};
use crate::report::{NumberSink, Ranges, Report};
use crate::results::{Collector, Results};

/// A run that is about to start. [`Launch::collect`], [`Launch::write`] or [`Launch::summarise`] starts it.
#[must_use]
pub struct Launch<'a> {
    session: &'a mut Session,
    options: LaunchOptions<'a>,
    watcher: Watcher<'a>,
}

impl<'a> Launch<'a> {
    pub(crate) fn new(session: &'a mut Session) -> Self {
        Self { session, options: LaunchOptions::default(), watcher: Watcher::default() }
    }

    /// Starts where the last collected run ended, with its history, its time and its noise. The spec's
    /// `transient_time` is not run again, and the observations are of the new steps alone.
    pub fn go_on(mut self) -> Self {
        self.options.goes_on = true;
        self
    }

    /// The values of a drive that [`crate::Settings::drive`] declared, with a row for each step, those of a transient
    /// too. A row is one number, one for each node, or (trial, node); it holds for all stages of its step.
    pub fn drive<D: Dimension>(mut self, target: impl Into<String>, values: ArrayView<'a, f64, D>) -> Self {
        self.options.drives.push((target.into(), Drive::Array(values.into_dyn())));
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
        self.options.drives.push((target.into(), Drive::Callback(Box::new(callback))));
        self
    }

    /// Calls back on this thread many times a second. `Break` stops the run, which then fails with
    /// [`crate::ErrorKind::Stopped`]; with a checkpoint, that and the rows so far are written first.
    pub fn on_progress(self, callback: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        Self { watcher: Watcher::new(callback), ..self }
    }

    /// Also writes what [`Results::plot`] would, without keeping the rows. A path that cannot be written is refused
    /// before the run, and a run that fails or is stopped writes no plot.
    pub fn plot(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.plot = Some(path.into());
        self
    }

    /// Runs, and keeps the results in memory and the final state in the simulation.
    pub fn collect(mut self) -> Result<Results> {
        let captions = Captions::new(self.session.experiment());
        self.options.keeps_state = true;
        self.options.rows = KeptRows::InMemory;
        self.run(Collector::new)
            .map(|(collector, report)| collector.into_results(captions, report.warnings()))
    }

    /// Runs, and streams the results to an `.npz` or `.csv` file, or with `-` as CSV to standard output.
    /// A run that fails leaves an existing file as it was.
    pub fn write(mut self, path: impl AsRef<Path>) -> Result<Report> {
        let destination = Destination::of(path.as_ref()).map_err(Error::of)?;
        if destination.is_file() {
            self.options.rows = KeptRows::InFile(path.as_ref().into());
        }
        let (_, report) = self.run(|layout, meta| Writer::create(&destination, layout, meta))?;
        Ok(report)
    }

    /// Runs, and keeps only the range and the last value of each variable.
    pub fn summarise(self) -> Result<Report> {
        self.run(|layout, _| Ok(Ranges::new(&layout))).map(|(ranges, report)| report.with_ranges(ranges))
    }

    fn run<S: Sink>(
        mut self,
        make_sink: impl FnOnce(Layout, serde_json::Value) -> std::result::Result<S, runtime::Error>,
    ) -> Result<(S, Report)> {
        let launch = experiment::Launch::new(self.session, self.options).map_err(Error::of)?;
        let layout = launch.layout.clone();
        let inner = make_sink(layout.clone(), launch.meta.clone()).map_err(Error::of)?;
        let mut sink = NumberSink { inner, numbers: Default::default() };
        let summary = launch.run(&mut sink, &mut self.watcher.0).map_err(Error::of)?;
        Ok((sink.inner, Report::new(layout, summary, sink.numbers)))
    }
}
