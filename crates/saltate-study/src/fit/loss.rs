//! The loss of one stage as a function of its coordinates. Candidates, and the passes of a gradient, are its points.

use std::sync::Arc;

use saltate_base::Diagnostic;
use saltate_compile::{Influence, influences};
use saltate_experiment::{Derivatives, Experiment, Lowered, Observe, Request, Variation, lower};
use saltate_pipeline::Extra;
use saltate_plan::{Changes, ParameterId, ParameterValues, Seed};
use saltate_runtime::Doubts;
use saltate_runtime::{Error, MemberResult, OnProgress, Outcome};
use saltate_spec::{Problems, Severity};

use super::directions::Directions;
use super::fitted::FittedValues;
use super::free::Free;
use crate::points::{Packing, Point, PointRunner};

/// What a stage asks of its loss.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Demand {
    Gradient,
    Values { candidates: usize },
}

/// The loss as the optimization writes it.
pub(super) struct WrittenLoss<'a> {
    pub loss: Extra<'a>,
    /// Whether it is only checked, before the caller has given its data.
    pub data_follows: bool,
}

/// A loss that is checked, but has no machine code yet.
pub(super) struct LoweredLoss {
    /// At the stage's start.
    pub experiment: Experiment,
    pub lowered: Lowered,
    free: Vec<Arc<Free>>,
    directions: Option<Directions>,
    /// Those of one evaluation.
    points: usize,
}

pub(super) struct Loss {
    pub free: Vec<Arc<Free>>,
    /// `None` for a stage that needs no gradient.
    directions: Option<Directions>,
    direction_seeds: Vec<Vec<ParameterId>>,
    values: ParameterValues,
    runner: PointRunner,
}

/// The mean over the trials. If it is not finite, `fault` says why.
pub(super) struct Evaluation {
    pub losses: Vec<f64>,
    pub gradient: Vec<f64>,
    pub fault: Option<String>,
}

impl LoweredLoss {
    /// `start` holds `free` and what earlier stages fitted.
    pub(super) fn new(
        experiment: &Experiment,
        written: &WrittenLoss,
        free: Vec<Arc<Free>>,
        start: &FittedValues,
        demand: Demand,
        problems: &mut Problems,
    ) -> Option<Self> {
        let experiment = experiment.with_values(&start.changes());
        let (directions, points, between_members) = match demand {
            Demand::Gradient => {
                let directions = Directions::new(&free, &experiment);
                let passes = directions.passes();
                (Some(directions), passes, Vec::new())
            }
            Demand::Values { candidates } => {
                (None, candidates, free.iter().flat_map(|free| free.parameters()).collect())
            }
        };
        let forward = |directions: &Directions| Derivatives::Forward {
            directions: directions.moved.clone(),
            seeds_differ_between_members: points > 1,
        };
        let request = Request {
            record: &[],
            observe: Observe::Loss { loss: &written.loss, data_follows: written.data_follows },
            variation: Variation::Only { between_batches: start.parameters(), between_members },
            derivatives: directions.as_ref().map_or(Derivatives::None, forward),
            ..Request::run(&experiment)
        };
        let lowered = lower(&experiment, &request, problems)?;
        let place = &written.loss.step.place;
        let shape = &lowered.observations.plan.outputs.first()?.shape;
        if shape.iter().product::<usize>() != 1 {
            problems.error(place, format!("the loss must be a scalar, but has the shape {shape:?}")).help(
                "reduce it with `mean(...)` or `sum(...)`, or add `aggregate: {over: node, type: mean}`",
            );
            return None;
        }
        report_influences(&experiment, &lowered, &free, demand, problems);
        lowered.check_memory(&experiment, place, problems);
        Some(Self { experiment, lowered, free, directions, points })
    }

    pub(super) fn compile(self) -> Result<Loss, Diagnostic> {
        let Self { experiment, lowered, free, directions, points } = self;
        let runner = PointRunner::new(
            &experiment,
            &lowered,
            Packing::Independent { points, most_members: usize::MAX },
        )?;
        Ok(Loss {
            free,
            directions,
            direction_seeds: lowered.step.direction_seeds.clone(),
            values: experiment.values,
            runner,
        })
    }
}

fn report_influences(
    experiment: &Experiment,
    lowered: &Lowered,
    all_free: &[Arc<Free>],
    demand: Demand,
    problems: &mut Problems,
) {
    let parameters: Vec<ParameterId> = all_free.iter().flat_map(|free| free.parameters()).collect();
    let all = influences(&experiment.model, &experiment.values, &parameters, lowered.variables());
    let is_hopeless = all.iter().all(|influence| *influence == Influence::None);
    let mut rest = all.iter();
    for free in all_free {
        let path = &free.path;
        let own = rest.by_ref().take(free.parameters().len());
        match own.filter(|influence| **influence != Influence::None).max() {
            None => {
                let severity = if is_hopeless { Severity::Error } else { Severity::Warning };
                problems
                    .report(
                        severity,
                        &path.place,
                        format!("the loss does not depend on `{path}`, so it has no gradient"),
                    )
                    .help("not even `cmaes` can fit it; check what the loss observes");
            }
            Some(Influence::Rough(reason)) if demand == Demand::Gradient => {
                problems
                    .error(&path.place, format!("`{path}` has no useful gradient: {reason}"))
                    .help("fit it with `algorithm: cmaes`, which needs none");
            }
            Some(Influence::MovesJump(part)) if demand == Demand::Gradient => {
                problems
                    .warning(
                        &path.place,
                        format!("the gradient of `{path}` leaves out that it moves a jump in {part}"),
                    )
                    .help("if the run crosses that jump and the fit stalls, use `algorithm: cmaes`");
            }
            Some(_) => {}
        }
    }
}

impl Loss {
    pub(super) fn seed(&self) -> Seed {
        self.runner.seed()
    }

    pub(super) fn doubts(&self) -> Doubts {
        self.runner.doubts()
    }

    /// Where a free parameter starts after earlier stages. It may lie outside its bounds.
    pub(super) fn start_of(&self, free: &Free, earlier: &FittedValues) -> Vec<f64> {
        if free.is_carried_over {
            free.coordinates_in(&self.values.with(&earlier.changes()))
        } else {
            free.start.clone()
        }
    }

    pub(super) fn values(
        &self,
        candidates: &[FittedValues],
        on_progress: &mut OnProgress,
    ) -> Result<Evaluation, Error> {
        self.evaluate(candidates.len(), &|point| candidates[point].changes(), on_progress)
    }

    pub(super) fn gradient(
        &self,
        at: &FittedValues,
        on_progress: &mut OnProgress,
    ) -> Result<Evaluation, Error> {
        let directions =
            self.directions.as_ref().expect("only a stage that demanded a gradient asks for one");
        let values = at.changes();
        let changes = |pass| [values.clone(), directions.changes(pass, &self.direction_seeds)].concat();
        let mut found = self.evaluate(directions.passes(), &changes, on_progress)?;
        found.gradient.truncate(directions.owners().len());
        if let Some((free, slope)) =
            directions.owners().zip(&found.gradient).find(|(_, slope)| !slope.is_finite())
        {
            found.fault.get_or_insert(format!(
                "the gradient of `{}` became {slope}, as it does in chaos, or at the edge of a root or a logarithm",
                free.path
            ));
        }
        Ok(found)
    }

    fn evaluate(
        &self,
        points: usize,
        changes: &dyn Fn(usize) -> Changes,
        on_progress: &mut OnProgress,
    ) -> Result<Evaluation, Error> {
        let trials = self.runner.trials();
        let per_pass = self.direction_seeds.len();
        let mut found =
            Evaluation { losses: vec![0.0; points], gradient: vec![0.0; points * per_pass], fault: None };
        let mut member = 0;
        let mut add = |result: MemberResult| {
            let point = member / trials;
            member += 1;
            let loss = result.as_ref().ok().map(|output| &output.observed[0]);
            let value = loss.map_or(f64::NAN, |loss| loss.values[0]);
            found.losses[point] += value / trials as f64;
            for (direction, sum) in found.gradient[point * per_pass..][..per_pass].iter_mut().enumerate() {
                *sum += loss.map_or(f64::NAN, |loss| loss.derivatives[direction][0]) / trials as f64;
            }
            if !value.is_finite() {
                let reason = result
                    .err()
                    .map_or(format!("the loss became {value}"), |divergence| divergence.to_string());
                found.fault.get_or_insert(reason);
            }
            Ok(())
        };
        match self.runner.run(
            0..points,
            &|point| Point { changes: changes(point), seed: None },
            on_progress,
            &mut add,
        )? {
            Outcome::Finished => Ok(found),
            Outcome::Stopped(_) => Err(Error::Stopped("stopped".into())),
        }
    }
}
