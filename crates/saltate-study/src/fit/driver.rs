//! Runs the stages of a fit, and keeps track of the last and the best values.

use std::ops::ControlFlow;

use saltate_base::Diagnostic;
use saltate_experiment::{self as experiment, LoadedSpec, Settings};
use saltate_runtime::Doubts;
use saltate_runtime::{Error, OnProgress, Progress};
use saltate_spec::Place;
use saltate_spec::Problems;

use super::fitted::FittedValues;
use super::loss::{Evaluation, Loss};
use super::prepare::{Purpose, StagePlan, prepare};
use super::results::{FitEnding, FitResults, StageResults};
use super::selection::Selection;
use crate::optimise::{Ending, LossFunction, Search};

/// An iteration in the units of [`Progress`].
const TICKS: u64 = 1000;

/// A compiled fit.
pub struct Fit {
    stages: Vec<(StagePlan, Loss)>,
    meta: serde_json::Value,
    pub warnings: Problems,
}

/// How far a fit has come.
pub struct FitProgress<'a> {
    pub stage: &'a str,
    pub iteration: usize,
    pub iterations: usize,
    pub loss: Option<f64>,
    pub overall: Progress,
}

/// A fit on its way.
struct FitState<'a> {
    on_progress: &'a mut dyn FnMut(FitProgress) -> ControlFlow<()>,
    /// The most losses that the history can hold before this stage, and after all.
    losses_before: u64,
    losses_in_all: u64,
    last: Option<(FittedValues, f64)>,
    best: Option<(FittedValues, f64)>,
    history: Vec<f64>,
    /// Why the last evaluation was not finite.
    fault: Option<String>,
    warnings: Problems,
}

/// One stage on its way.
struct StageRun<'a, 'b> {
    fit: &'a mut FitState<'b>,
    stage: &'a StagePlan,
    loss: &'a Loss,
    earlier: FittedValues,
    /// The length of the history before this stage.
    history_before: usize,
}

impl Fit {
    pub fn new(
        spec: &LoadedSpec,
        selection: &Selection,
        settings: &Settings,
    ) -> Result<Self, experiment::Error> {
        let (lowered, warnings) = prepare(spec, selection, settings, Purpose::Fit)?;
        let (_, first) = &lowered[0];
        let meta = first.experiment.meta(&first.lowered.schedule, first.lowered.seed);
        let mut stages = Vec::new();
        for (stage, loss) in lowered {
            stages.push((stage, loss.compile()?));
        }
        Ok(Self { stages, meta, warnings })
    }

    /// Once there is one good loss there are results, however the fit ends.
    pub fn run(
        &self,
        on_progress: &mut dyn FnMut(FitProgress) -> ControlFlow<()>,
    ) -> Result<FitResults, Error> {
        let most_losses = |stage: &StagePlan| (stage.iterations as u64).saturating_add(1);
        let mut state = FitState {
            on_progress,
            losses_before: 0,
            losses_in_all: self
                .stages
                .iter()
                .map(|(stage, _)| most_losses(stage))
                .fold(0, u64::saturating_add),
            last: None,
            best: None,
            history: Vec::new(),
            fault: None,
            warnings: Problems::new(),
        };
        let mut ends: Vec<FittedValues> = Vec::new();
        let mut stages = Vec::new();
        let mut failure = None;
        for (stage, loss) in &self.stages {
            let earlier = stage.after.map(|at| ends[at].clone()).unwrap_or_default();
            let history_before = state.history.len();
            let outcome = StageRun { fit: &mut state, stage, loss, earlier, history_before }.run();
            state.losses_before = state.losses_before.saturating_add(most_losses(stage));
            if let Some(iterations) = state.history.len().checked_sub(history_before + 1)
                && let Some((values, loss)) = state.last.clone()
            {
                stages.push(StageResults {
                    name: stage.name.clone(),
                    algorithm: stage.algorithm_name.clone(),
                    iterations,
                    converged: matches!(outcome, Ok(Ending::Converged)),
                    parameters: values.arrays(),
                    loss,
                });
                ends.push(values);
            }
            failure = outcome.err();
            if failure.is_some() {
                break;
            }
        }

        let mut doubts = Doubts::default();
        for (_, loss) in &self.stages {
            doubts.extend(loss.doubts());
        }
        for doubt in doubts.iter() {
            state.warnings.warning(&Place::default(), doubt.clone());
        }
        let (ending, kept) = match &failure {
            None => (FitEnding::Finished, state.last),
            Some(Error::Stopped(_)) => (FitEnding::Stopped, state.best),
            Some(error) => (FitEnding::Failed(error.diagnostic()), state.last),
        };
        let Some((values, loss)) = kept else {
            return Err(failure.expect("a stage that ends well has a start"));
        };
        Ok(FitResults {
            parameters: values.arrays(),
            loss,
            history: state.history,
            stages,
            ending,
            warnings: state.warnings,
            meta: self.meta.clone(),
        })
    }
}

impl StageRun<'_, '_> {
    fn run(&mut self) -> Result<Ending, Error> {
        let mut search = Search { start: Vec::new(), ranges: Vec::new(), iterations: self.stage.iterations };
        for free in &self.loss.free {
            let start = self.loss.start_of(free, &self.earlier);
            if start.iter().any(|&value| free.range.clip(value) != value) {
                let message = format!("`{}` was moved into the bounds of `{}`", free.path, self.stage.name);
                self.fit.warnings.warning(&free.path.place, message);
            }
            search.start.extend(start.iter().map(|&value| free.range.clip(value)));
            search.ranges.resize(search.start.len(), free.range);
        }
        match self.stage.algorithm.minimise(&search, self.loss.seed(), self)? {
            Ending::NotFinite => Err(Error::Diverged(self.why_not_finite())),
            ending => Ok(ending),
        }
    }

    fn why_not_finite(&mut self) -> Diagnostic {
        let reason = self.fit.fault.take().unwrap_or("the free values became infinite".into());
        let when = match self.losses_so_far() {
            0 => "the start".into(),
            done => format!("iteration {done}"),
        };
        Diagnostic::new(format!("at {when} of `{}`, {reason}", self.stage.name)).help(
            "narrow the bounds, or try another start, a smaller `learning_rate` or a smaller step (`--dt`)",
        )
    }

    /// That at the start, and one for each iteration.
    fn losses_so_far(&self) -> usize {
        self.fit.history.len() - self.history_before
    }

    fn at(&self, x: &[f64]) -> FittedValues {
        self.earlier.with(&self.loss.free, x)
    }

    /// `part` of the next iteration is done.
    fn report(&mut self, part: f64) -> ControlFlow<()> {
        let losses = self.fit.losses_before.saturating_add(self.losses_so_far() as u64);
        let done = losses.saturating_mul(TICKS).saturating_add((part * TICKS as f64) as u64);
        let progress = FitProgress {
            stage: &self.stage.name,
            iteration: self.losses_so_far().saturating_sub(1),
            iterations: self.stage.iterations,
            loss: self.fit.history.last().copied(),
            overall: Progress { done, total: self.fit.losses_in_all.saturating_mul(TICKS) },
        };
        (self.fit.on_progress)(progress)
    }

    fn evaluate(
        &mut self,
        work: impl FnOnce(&Loss, &mut OnProgress) -> Result<Evaluation, Error>,
    ) -> Result<Evaluation, Error> {
        let loss = self.loss;
        let mut found =
            work(loss, &mut |Progress { done, total }| self.report(done as f64 / total.max(1) as f64))?;
        self.fit.fault = found.fault.take();
        Ok(found)
    }

    fn warn_of_zeros(&mut self, mut gradient: &[f64]) {
        for free in &self.loss.free {
            if gradient.split_off(..free.start.len()).is_some_and(|own| own.iter().all(|slope| *slope == 0.0))
            {
                let message = format!("the gradient of `{}` is exactly 0 at its start", free.path);
                let warning = self.fit.warnings.warning(&free.path.place, message);
                warning.help("if it did not move, try another start, or `algorithm: cmaes`");
            }
        }
    }
}

impl LossFunction for StageRun<'_, '_> {
    type Error = Error;

    fn gradient(&mut self, x: &[f64]) -> Result<(f64, Vec<f64>), Error> {
        let at = self.at(x);
        let found = self.evaluate(|loss, on_progress| loss.gradient(&at, on_progress))?;
        if self.losses_so_far() == 0 && found.losses[0] != 0.0 {
            self.warn_of_zeros(&found.gradient);
        }
        Ok((found.losses[0], found.gradient))
    }

    fn losses(&mut self, candidates: &[Vec<f64>]) -> Result<Vec<f64>, Error> {
        let candidates: Vec<FittedValues> = candidates.iter().map(|x| self.at(x)).collect();
        Ok(self.evaluate(|loss, on_progress| loss.values(&candidates, on_progress))?.losses)
    }

    fn reached(&mut self, x: &[f64], loss: f64) -> Result<(), Error> {
        self.fit.last = Some((self.at(x), loss));
        if self.fit.best.as_ref().is_none_or(|(_, best)| loss < *best) {
            self.fit.best.clone_from(&self.fit.last);
        }
        self.fit.history.push(loss);
        if self.report(0.0).is_break() { Err(Error::Stopped("stopped".into())) } else { Ok(()) }
    }
}
