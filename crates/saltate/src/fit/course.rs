//! Runs the stages of a fit, and keeps track of the last and the best values.

use std::ops::ControlFlow;

use saltate_optimise::{Ending, Landscape, Search};
use saltate_spec::Problems;

use super::free::Reached;
use super::loss::{Evaluation, Loss};
use super::prepare::Stage;
use super::results::{FitEnding, FitResults, StageResults};
use super::{Fit, FitProgress};
use crate::error::{Error, ErrorKind, Result};
use crate::launch::Progress;

/// An iteration in the units of [`Progress`].
const TICKS: u64 = 1000;

struct Course<'a> {
    callback: &'a mut dyn FnMut(FitProgress) -> ControlFlow<()>,
    /// Of the stages before this one, and of all.
    evaluations: (u64, u64),
    last: Option<(Reached, f64)>,
    best: Option<(Reached, f64)>,
    history: Vec<f64>,
    /// Why the last evaluation was not finite.
    fault: Option<String>,
    warnings: Problems,
}

/// One stage on its way.
struct Leg<'a, 'b> {
    course: &'a mut Course<'b>,
    stage: &'a Stage,
    loss: &'a Loss,
    earlier: Reached,
    /// Entries of the history before this stage's.
    first: usize,
}

pub(super) fn run(fit: &Fit, callback: &mut dyn FnMut(FitProgress) -> ControlFlow<()>) -> Result<FitResults> {
    let length = |stage: &Stage| (stage.iterations as u64).saturating_add(1);
    let total = fit.stages.iter().map(|(stage, _)| length(stage)).fold(0, u64::saturating_add);
    let (last, best, history, fault, warnings) = Default::default();
    let mut course = Course { callback, evaluations: (0, total), last, best, history, fault, warnings };
    let mut ends = Vec::<Reached>::new();
    let mut stages = Vec::new();
    let mut failure = None;
    for (stage, loss) in &fit.stages {
        let earlier = stage.after.map_or(Reached::default(), |at| ends[at].clone());
        let first = course.history.len();
        let outcome = Leg { course: &mut course, stage, loss, earlier, first }.run();
        course.evaluations.0 = course.evaluations.0.saturating_add(length(stage));
        if let Some((reached, loss)) = course.last.clone().filter(|_| course.history.len() > first) {
            stages.push(StageResults {
                name: stage.name.clone(),
                algorithm: stage.algorithm_name.clone(),
                iterations: course.history.len() - first - 1,
                converged: matches!(outcome, Ok(Ending::Converged)),
                parameters: reached.arrays(),
                loss,
            });
            ends.push(reached);
        }
        failure = match outcome {
            Ok(Ending::NotFinite) => {
                let reason = course.fault.take().unwrap_or("the free values became infinite".into());
                let when = match course.history.len() - first {
                    0 => "the start".into(),
                    done => format!("iteration {done}"),
                };
                let help = "narrow the bounds, or try another start, a smaller `learning_rate` or a smaller step (`--dt`)";
                let message = format!("at {when} of `{}`, {reason}\nhelp: {help}", stage.name);
                Some(Error::new(ErrorKind::Diverged, message))
            }
            Ok(_) => continue,
            Err(error) => Some(error),
        };
        break;
    }
    let (ending, kept) = match failure.as_ref().map(Error::kind) {
        None => (FitEnding::Finished, course.last),
        Some(ErrorKind::Stopped) => (FitEnding::Stopped, course.best),
        Some(_) => (FitEnding::Failed, course.last),
    };
    let Some((reached, loss)) = kept else {
        return Err(failure.expect("a stage that ends well has a start"));
    };
    Ok(FitResults {
        parameters: reached.arrays(),
        loss,
        history: course.history,
        stages,
        ending,
        reason: failure.filter(|_| ending == FitEnding::Failed).map(|error| error.to_string()),
        warnings: course.warnings,
        meta: fit.meta.clone(),
    })
}

impl Leg<'_, '_> {
    fn run(&mut self) -> Result<Ending> {
        let mut search = Search { start: Vec::new(), ranges: Vec::new(), iterations: self.stage.iterations };
        for free in self.loss.free() {
            let start = free.start_after(&self.earlier);
            if start.iter().any(|&value| free.range.clip(value) != value) {
                let message = format!("`{}` was moved into the bounds of `{}`", free.path, self.stage.name);
                self.course.warnings.warning(&free.path.place, message);
            }
            search.start.extend(start.iter().map(|&value| free.range.clip(value)));
            search.ranges.resize(search.start.len(), free.range);
        }
        self.stage.algorithm.minimise(&search, self.loss.seed(), self)
    }

    fn at(&self, x: &[f64]) -> Reached {
        self.earlier.with(self.loss.free(), x)
    }

    /// `part` of the next iteration is done.
    fn report(&mut self, part: f64) -> ControlFlow<()> {
        let course = &*self.course;
        let (before, total) = self.course.evaluations;
        let done = course.history.len() - self.first;
        let ticks = before
            .saturating_add(done as u64)
            .saturating_mul(TICKS)
            .saturating_add((part * TICKS as f64) as u64);
        let progress = FitProgress {
            stage: &self.stage.name,
            iteration: done.saturating_sub(1),
            iterations: self.stage.iterations,
            loss: course.history.last().copied(),
            overall: Progress { done: ticks, total: total.saturating_mul(TICKS) },
        };
        (self.course.callback)(progress)
    }

    fn evaluate(
        &mut self,
        work: impl FnOnce(&Loss, super::loss::Watch) -> Result<Evaluation>,
    ) -> Result<Evaluation> {
        let loss = self.loss;
        let mut found =
            work(loss, &mut |Progress { done, total }| self.report(done as f64 / total.max(1) as f64))?;
        self.course.fault = found.fault.take();
        Ok(found)
    }

    fn warn_of_zeros(&mut self, mut gradient: &[f64]) {
        for free in self.loss.free() {
            if gradient.split_off(..free.start.len()).is_some_and(|own| own.iter().all(|slope| *slope == 0.0))
            {
                let message = format!("the gradient of `{}` is exactly 0 at its start", free.path);
                let warning = self.course.warnings.warning(&free.path.place, message);
                warning.help("if it did not move, try another start, or `algorithm: cmaes`");
            }
        }
    }
}

impl Landscape for Leg<'_, '_> {
    type Error = Error;

    fn gradient(&mut self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let at = self.at(x);
        let found = self.evaluate(|loss, watch| loss.gradient(&at, watch))?;
        if self.course.history.len() == self.first && found.losses[0] != 0.0 {
            self.warn_of_zeros(&found.gradient);
        }
        Ok((found.losses[0], found.gradient))
    }

    fn losses(&mut self, candidates: &[Vec<f64>]) -> Result<Vec<f64>> {
        let candidates: Vec<Reached> = candidates.iter().map(|x| self.at(x)).collect();
        Ok(self.evaluate(|loss, watch| loss.values(&candidates, watch))?.losses)
    }

    fn reached(&mut self, x: &[f64], loss: f64) -> Result<()> {
        self.course.last = Some((self.at(x), loss));
        if self.course.best.as_ref().is_none_or(|best| loss < best.1) {
            self.course.best.clone_from(&self.course.last);
        }
        self.course.history.push(loss);
        match self.report(0.0) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::new(ErrorKind::Stopped, "stopped")),
        }
    }
}
