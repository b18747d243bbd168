//! Fits: a loss through the simulation, lowered by changing free parameters.

mod algorithm;
mod course;
mod free;
mod loss;
mod objective;
mod prepare;
mod results;

use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use loss::Loss;
use ndarray::{ArrayView, Dimension};
pub use objective::Objective;
use prepare::{Purpose, Stage, prepare};
pub use results::{FitEnding, FitResults};
use saltate_io::write::AtomicFile;
use saltate_pipeline::Data;
use saltate_spec::{Place, Problems, Severity};

use crate::code::Compiler;
use crate::error::{Error, Result, Warning, unless_errors};
use crate::launch::Progress;
use crate::settings::Settings;
use crate::spec::{Spec, choose};

/// What to fit: by default all stages of the spec's only optimization.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Optimization {
    name: Option<String>,
    stage: Option<String>,
    data: Vec<(String, Data)>,
    files: Vec<(String, PathBuf)>,
}

impl Optimization {
    /// The spec's only optimization.
    pub fn new() -> Self {
        Self::default()
    }

    /// The spec's optimization of this name.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Only this stage, from the spec's own values.
    pub fn stage(self, name: impl Into<String>) -> Self {
        Self { stage: Some(name.into()), ..self }
    }

    /// The array for an argument of the loss that has no value.
    pub fn data<D: Dimension>(mut self, argument: impl Into<String>, values: ArrayView<f64, D>) -> Self {
        let data = Data { shape: values.shape().to_vec(), values: values.iter().copied().collect() };
        self.data.push((argument.into(), data));
        self
    }

    /// The same from a file of text, `.npy`, `.npz` or `.mat`.
    pub fn data_file(mut self, argument: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        self.files.push((argument.into(), path.into()));
        self
    }

    fn resolve(&self, spec: &Spec, problems: &mut Problems) -> Option<saltate_spec::Optimization> {
        let all = &spec.written.optimizations;
        if all.is_empty() {
            problems
                .error(&spec.written.place, "there is nothing to fit: the spec has no `optimizations`")
                .help("`saltate models PulseFit` prints an example");
            return None;
        }
        let names: Vec<&str> = all.iter().map(|entry| entry.name.as_str()).collect();
        let mut found = all[choose("optimization", self.name.as_deref(), &names, problems)?].clone();
        if let Some(name) = &self.stage {
            let names: Vec<&str> = found.stages.iter().map(|stage| stage.name.as_str()).collect();
            let stage = found.stages[choose("stage", Some(name), &names, problems)?].clone();
            found.stages = vec![saltate_spec::Stage { warmup_from: None, ..stage }];
        }
        Some(found)
    }

    fn arrays(&self, spec: &Spec, problems: &mut Problems) -> Option<Vec<(String, Data)>> {
        let mut all = self.data.clone();
        let place = Place::flag("--data");
        for (name, path) in &self.files {
            let loaded = saltate_io::read_samples(path)
                .and_then(|loaded| loaded.in_order_of(&spec.network.labels()))
                .map_err(|error| problems.report_file(Severity::Error, &place, "", &error))
                .ok()?;
            loaded
                .warnings
                .iter()
                .for_each(|doubt| problems.report_file(Severity::Warning, &place, "", doubt));
            all.push((name.clone(), Data { shape: loaded.value.shape, values: loaded.value.values }));
        }
        Some(all)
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
pub struct Fit {
    stages: Vec<(Stage, Loss)>,
    meta: serde_json::Value,
    warnings: Problems,
}

impl Spec {
    /// Checks a fit, and compiles all its stages.
    pub fn fit(&self, optimization: &Optimization, settings: &Settings) -> Result<Fit> {
        self.compile_fit(optimization, settings, Purpose::Fit)
    }

    /// Compiles the loss of the chosen stage, or else of the first, with its gradient.
    pub fn objective(&self, optimization: &Optimization, settings: &Settings) -> Result<Objective> {
        let mut fit = self.compile_fit(optimization, settings, Purpose::Objective)?;
        Ok(Objective { loss: fit.stages.remove(0).1, warnings: fit.warnings })
    }

    fn compile_fit(&self, optimization: &Optimization, settings: &Settings, purpose: Purpose) -> Result<Fit> {
        let mut problems = self.problems.clone();
        let chosen = optimization.resolve(self, &mut problems).zip(optimization.arrays(self, &mut problems));
        let (mut written, data) = unless_errors(chosen, &problems)?;
        if purpose == Purpose::Objective {
            written.stages.truncate(1);
        }
        let prepared = prepare(self, (&written, data), settings, purpose, &mut problems);
        let prepared = unless_errors(prepared, &problems)?;
        let mut compiler = Compiler::new(settings.code.backend);
        let stages = prepared.stages.into_iter();
        let stages = stages.map(|(stage, loss)| Ok((stage, loss.compile(&prepared.common, &mut compiler)?)));
        Ok(Fit { stages: stages.collect::<Result<_>>()?, meta: prepared.meta, warnings: problems })
    }

    pub(crate) fn check_optimizations(&self, settings: &Settings, problems: &mut Problems) {
        for optimization in &self.written.optimizations {
            prepare(self, (optimization, Vec::new()), settings, Purpose::Check, problems);
        }
    }
}

impl Fit {
    /// What there was to say when it was compiled.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all_of(&self.warnings)
    }

    /// Runs every stage. Once there is one good loss there are results, whose [`FitResults::ending`] says how it went.
    pub fn run(&self) -> Result<FitResults> {
        self.launch().collect()
    }

    /// Begins a run with more control than [`Fit::run`] gives.
    pub fn launch(&self) -> FitLaunch<'_> {
        FitLaunch { fit: self, progress: Box::new(|_| ControlFlow::Continue(())) }
    }
}

/// A fit that is about to start.
#[must_use]
pub struct FitLaunch<'a> {
    fit: &'a Fit,
    progress: Box<Callback<'a>>,
}

type Callback<'a> = dyn FnMut(FitProgress) -> ControlFlow<()> + 'a;

impl<'a> FitLaunch<'a> {
    /// Calls back on this thread after each iteration, and during a long one; `Break` stops the fit.
    pub fn on_progress(self, callback: impl FnMut(FitProgress) -> ControlFlow<()> + 'a) -> Self {
        Self { progress: Box::new(callback), ..self }
    }

    /// Keeps the results in memory.
    pub fn collect(mut self) -> Result<FitResults> {
        course::run(self.fit, &mut self.progress)
    }

    /// Also writes them as JSON. A path that cannot be written is found first.
    pub fn write(self, path: impl AsRef<Path>) -> Result<FitResults> {
        let mut file = AtomicFile::create(path).map_err(Error::of_io)?;
        let results = self.collect()?;
        file.write_all(results.to_json().as_bytes()).and_then(|()| file.commit()).map_err(Error::of_io)?;
        Ok(results)
    }
}
