//! Fits: a loss through the simulation, lowered by changing free parameters.

use std::fmt;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use ndarray::{ArrayView, ArrayViewD, Dimension};
use saltate_pipeline::Data;
use saltate_study::fit::{self as study, Selection};
use saltate_write::AtomicFile;

use crate::error::{Error, Result, Warning, error_text};
use crate::progress::Progress;
use crate::settings::Settings;
use crate::spec::Spec;

/// What to fit: by default all stages of the spec's only optimization.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Optimization(pub(crate) Selection);

impl Optimization {
    /// The spec's only optimization.
    pub fn new() -> Self {
        Self::default()
    }

    /// The spec's optimization of this name.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.0.name = Some(name.into());
        self
    }

    /// Only this stage, from the spec's own values.
    pub fn stage(mut self, name: impl Into<String>) -> Self {
        self.0.stage = Some(name.into());
        self
    }

    /// The array for an argument of the loss that has no value.
    pub fn data<D: Dimension>(mut self, argument: impl Into<String>, values: ArrayView<f64, D>) -> Self {
        let data = Data { shape: values.shape().to_vec(), values: values.iter().copied().collect() };
        self.0.data.push((argument.into(), data));
        self
    }

    /// The same from a file. `FILE:KEY` picks one of its arrays, and `FILE[INDEX]` one part of a stack.
    pub fn data_file(mut self, argument: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        self.0.files.push((argument.into(), path.into()));
        self
    }
}

/// How far a fit has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitProgress<'a> {
    /// The name of the stage.
    pub stage: &'a str,
    /// Its iterations so far.
    pub iteration: usize,
    /// The most that it will take.
    pub iterations: usize,
    /// The last loss, once there is one.
    pub loss: Option<f64>,
    /// Through all stages.
    pub overall: Progress,
}

/// A compiled fit. It gives the same bits whatever the threads and the back end.
pub struct Fit(study::Fit);

impl Spec {
    /// Checks a fit, and compiles all its stages.
    pub fn fit(&self, optimization: &Optimization, settings: &Settings) -> Result<Fit> {
        study::Fit::new(&self.0, &optimization.0, &settings.0).map(Fit).map_err(Error::of)
    }
}

impl Fit {
    /// What there was to say when it was compiled.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all_of(&self.0.warnings)
    }

    /// Runs every stage. Once there is one good loss there are results, whose [`FitResults::ending`] says how it went.
    pub fn run(&self) -> Result<FitResults> {
        self.launch().collect()
    }

    /// Begins a run with more control than [`Fit::run`] gives.
    pub fn launch(&self) -> FitLaunch<'_> {
        FitLaunch { fit: self, callback: Box::new(|_| ControlFlow::Continue(())) }
    }
}

/// A fit that is about to start.
#[must_use]
pub struct FitLaunch<'a> {
    fit: &'a Fit,
    callback: Box<Callback<'a>>,
}

type Callback<'a> = dyn FnMut(FitProgress) -> ControlFlow<()> + 'a;

impl<'a> FitLaunch<'a> {
    /// Calls back on this thread after each iteration, and during a long one; `Break` stops the fit.
    pub fn on_progress(self, callback: impl FnMut(FitProgress) -> ControlFlow<()> + 'a) -> Self {
        Self { callback: Box::new(callback), ..self }
    }

    /// Keeps the results in memory.
    pub fn collect(mut self) -> Result<FitResults> {
        let results =
            self.fit.0.run(&mut |study::FitProgress { stage, iteration, iterations, loss, overall }| {
                (self.callback)(FitProgress {
                    stage,
                    iteration,
                    iterations,
                    loss,
                    overall: Progress::of(overall),
                })
            });
        results.map(FitResults::new).map_err(Error::of)
    }

    /// Also writes them as JSON. A path that cannot be written is found first.
    pub fn write(self, path: impl AsRef<Path>) -> Result<FitResults> {
        let mut file = AtomicFile::create(path).map_err(Error::of)?;
        let results = self.collect()?;
        file.write_all(results.to_json().as_bytes()).and_then(|()| file.commit()).map_err(Error::of)?;
        Ok(results)
    }
}

/// How a fit ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FitEnding {
    /// Every stage converged or used up its iterations. The values are the last.
    Finished,
    /// The progress callback stopped it. The values are the best so far.
    Stopped,
    /// It could not go on; [`FitResults::reason`] says why. The values are the last good ones.
    Failed,
}

/// Displays as a summary.
#[derive(Clone, Debug)]
pub struct FitResults {
    inner: study::FitResults,
    ending: FitEnding,
    reason: Option<String>,
}

impl FitResults {
    fn new(inner: study::FitResults) -> Self {
        let (ending, reason) = match &inner.ending {
            study::FitEnding::Finished => (FitEnding::Finished, None),
            study::FitEnding::Stopped => (FitEnding::Stopped, None),
            study::FitEnding::Failed(reason) => (FitEnding::Failed, Some(error_text(reason))),
        };
        Self { inner, ending, reason }
    }

    /// Each fitted path with its values: none, one or two axes of nodes, after one of modes if it has those.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, ArrayViewD<'_, f64>)> {
        self.inner.parameters.iter().map(|(path, values)| (path.as_str(), values.view()))
    }

    /// The loss at those values.
    pub fn loss(&self) -> f64 {
        self.inner.loss
    }

    /// For each stage in turn, the loss at its start and after each iteration.
    pub fn history(&self) -> &[f64] {
        &self.inner.history
    }

    /// How it ended.
    pub fn ending(&self) -> FitEnding {
        self.ending
    }

    /// Why it failed, as the command line prints it.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// What there was to say while it ran.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all_of(&self.inner.warnings)
    }

    /// What `saltate fit` writes.
    pub fn to_json(&self) -> String {
        self.inner.to_json()
    }
}

impl fmt::Display for FitResults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}
