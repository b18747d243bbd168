//! The loss of one stage as a function of its coordinates. A gradient takes a pass through the simulation for every
//! few coordinates; passes, candidates and trials are all points of a [`Farm`].

use std::ops::ControlFlow;
use std::sync::Arc;

use saltate_compile::{Influence, Programs};
use saltate_kernel::{LANES, Precision};
use saltate_pipeline::{Extra, Planned, Request};
use saltate_runtime::{Batch, Job, Schedule, Seed, check_memory, points_per_batch};
use saltate_spec::Problems;

use super::free::{Free, Reached};
use crate::code::Compiler;
use crate::error::{Error, Result};
use crate::experiment::Experiment;
use crate::farm::{Changes, Farm, Trial, hoist_for_points};
use crate::launch::Progress;

/// Past this, a pass saves little by sharing the values, and its tangents crowd the registers and the caches.
const MOST_DIRECTIONS: usize = 4;

pub(super) type Watch<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

/// What all stages of a fit share.
pub(super) struct Common<'a> {
    pub loss: Extra<'a>,
    pub schedule: Schedule,
    pub trials: Batch,
    pub is_only_checked: bool,
}

/// What a stage asks of its loss.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    Gradient,
    /// At so many candidates at once.
    Values(usize),
}

/// One free value: its parameter, that one's group, and its place there.
#[derive(Clone, Copy)]
struct Coordinate {
    free: usize,
    group: usize,
    at: usize,
}

/// A loss that is checked, but has no machine code yet.
pub(super) struct PlannedLoss {
    directions: Directions,
    programs: Programs,
    observations: Planned,
    precision: Precision,
    per_batch: usize,
}

/// Coordinate `c` is direction `c % count` of pass `c / count`.
struct Directions {
    free: Vec<Arc<Free>>,
    coordinates: Vec<Coordinate>,
    /// For each direction, the parameters that can move along it, and those that say how fast.
    speeds: Vec<Vec<(usize, usize)>>,
}

pub(super) struct Loss {
    directions: Directions,
    farm: Farm,
}

/// The mean over the trials. If it is not finite, `fault` says why.
#[derive(Default)]
pub(super) struct Evaluation {
    pub losses: Vec<f64>,
    pub gradient: Vec<f64>,
    pub fault: Option<String>,
}

impl PlannedLoss {
    /// The experiment's model must have the shapes of `all`, which holds `free` and what earlier stages fitted.
    pub(super) fn new(
        experiment: &mut Experiment,
        (free, all): (Vec<Arc<Free>>, &Reached),
        demand: Demand,
        common: &Common,
        problems: &mut Problems,
    ) -> Option<Self> {
        let mut directions = Directions::new(free);
        let (count, points) = match demand {
            Demand::Gradient => directions.cut(experiment.model.nodes, &common.trials),
            Demand::Values(candidates) => (0, candidates),
        };
        let observations = plan_loss(experiment, common, count, problems)?;
        let observed = experiment.wanted(&[], &observations);
        report_influences(experiment, &directions.free, &observed, demand, problems);
        let mut step = experiment.step(&observed, problems);
        if problems.has_errors() {
            return None;
        }

        let moved: Vec<Vec<usize>> = (0..count).map(|direction| directions.moved(direction, count)).collect();
        let speeds = step.differentiate(&moved);
        let varied = match demand {
            Demand::Gradient if points > 1 => speeds.concat(),
            Demand::Gradient => Vec::new(),
            Demand::Values(_) => directions.free.iter().flat_map(|free| free.groups.concat()).collect(),
        };
        let changed: Vec<usize> =
            all.changes().iter().map(|change| change.0).chain(speeds.concat()).collect();
        directions.speeds =
            moved.into_iter().zip(speeds).map(|(a, b)| a.into_iter().zip(b).collect()).collect();
        let trials = &common.trials;
        let precision = experiment.precision;
        let (programs, shares_lanes) = hoist_for_points(&mut step, (&changed, &varied), trials, precision);
        if let Err(error) = check_memory(&programs.plan, &trials.points[..1], precision.size()) {
            problems.error(&common.loss.step.place, error.to_string());
        }
        let runs = points * trials.points.len();
        let per_batch = if shares_lanes { points_per_batch(&programs.plan, runs, trials.threads) } else { 1 };
        Some(Self { directions, programs, observations, precision, per_batch })
    }

    pub(super) fn compile(self, common: &Common, compiler: &mut Compiler) -> Result<Loss> {
        let Self { directions, programs, per_batch, .. } = self;
        let job = Job {
            kernels: compiler.kernels(&programs, self.precision, per_batch * programs.plan.nodes)?,
            observer: compiler.observer(&self.observations, &programs)?,
            plan: programs.plan,
            schedule: common.schedule,
            recorded: Vec::new(),
        };
        Ok(Loss { directions, farm: Farm { job, trials: common.trials.clone(), per_batch, scan: None } })
    }
}

fn plan_loss(
    experiment: &Experiment,
    common: &Common,
    directions: usize,
    problems: &mut Problems,
) -> Option<Planned> {
    let request = Request {
        only: Some(Vec::new()),
        extras: vec![common.loss.clone()],
        directions,
        data_follows: common.is_only_checked,
        ..experiment.request()
    };
    let planned = experiment.observations(&request, &common.schedule, problems)?;
    let shape = &planned.plan.outputs.first()?.shape;
    if shape.iter().product::<usize>() != 1 {
        problems
            .error(&common.loss.step.place, format!("the loss must be a scalar, but has the shape {shape:?}"))
            .help("reduce it with `mean(...)` or `sum(...)`, or add `aggregate: {over: node, type: mean}`");
        return None;
    }
    Some(planned)
}

fn report_influences(
    experiment: &mut Experiment,
    free: &[Arc<Free>],
    observed: &[usize],
    demand: Demand,
    problems: &mut Problems,
) {
    let indices: Vec<usize> = free.iter().flat_map(|free| free.groups.concat()).collect();
    let all = experiment.model.influences(&indices, observed);
    let is_hopeless = all.iter().all(|influence| *influence == Influence::None);
    let mut rest = all.iter();
    for Free { path, groups, .. } in free.iter().map(|free| &**free) {
        let own =
            rest.by_ref().take(groups.concat().len()).filter(|influence| **influence != Influence::None);
        match (own.max(), demand) {
            (None, _) => {
                let severity = if is_hopeless { Problems::error } else { Problems::warning };
                severity(
                    problems,
                    &path.place,
                    format!("the loss does not depend on `{path}`, so it has no gradient"),
                )
                .help("not even `cmaes` can fit it; check what the loss observes");
            }
            (Some(Influence::Rough(reason)), Demand::Gradient) => {
                problems
                    .error(&path.place, format!("`{path}` has no useful gradient: {reason}"))
                    .help("fit it with `algorithm: cmaes`, which needs none");
            }
            (Some(Influence::MovesJump(part)), Demand::Gradient) => {
                problems
                    .warning(
                        &path.place,
                        format!("the gradient of `{path}` leaves out that it moves a jump in {part}"),
                    )
                    .help("if the run crosses that jump and the fit stalls, use `algorithm: cmaes`");
            }
            _ => {}
        }
    }
}

impl Directions {
    fn new(free: Vec<Arc<Free>>) -> Self {
        let mut coordinates = Vec::new();
        for (index, own) in free.iter().enumerate() {
            let coordinate = |at| Coordinate { free: index, group: at / own.width(), at: at % own.width() };
            coordinates.extend((0..own.start.len()).map(coordinate));
        }
        Self { free, coordinates, speeds: Vec::new() }
    }

    /// Directions in a pass, and passes. Idle threads and lanes take passes for free.
    fn cut(&self, nodes: usize, trials: &Batch) -> (usize, usize) {
        let all = self.coordinates.len();
        let at_once = trials.threads * (LANES / nodes).max(1) / trials.points.len();
        let count = all.div_ceil(all.div_ceil(MOST_DIRECTIONS).next_multiple_of(at_once.max(1)));
        (count, all.div_ceil(count))
    }

    fn parameters(&self, coordinate: Coordinate) -> &[usize] {
        &self.free[coordinate.free].groups[coordinate.group]
    }

    /// The parameters that any pass moves along a direction.
    fn moved(&self, direction: usize, count: usize) -> Vec<usize> {
        let own = self.coordinates.iter().skip(direction).step_by(count);
        let mut moved: Vec<usize> =
            own.flat_map(|&coordinate| self.parameters(coordinate)).copied().collect();
        moved.sort_unstable();
        moved.dedup();
        moved
    }

    fn changes(&self, pass: usize) -> Changes {
        let mut changes = Vec::new();
        for (&coordinate, speeds) in self.coordinates[pass * self.speeds.len()..].iter().zip(&self.speeds) {
            let free = &self.free[coordinate.free];
            let unit =
                free.values(&(0..free.width()).map(|at| f64::from(at == coordinate.at)).collect::<Vec<_>>());
            let own = speeds.iter().filter(|(moved, _)| self.parameters(coordinate).contains(moved));
            changes.extend(own.map(|&(_, speed)| (speed, unit.clone())));
        }
        changes
    }
}

impl Loss {
    pub(super) fn free(&self) -> &[Arc<Free>] {
        &self.directions.free
    }

    pub(super) fn seed(&self) -> Seed {
        self.farm.trials.seed
    }

    pub(super) fn values(&self, candidates: &[Reached], watch: Watch) -> Result<Evaluation> {
        self.evaluate(candidates.len(), &|point| candidates[point].changes(), watch)
    }

    pub(super) fn gradient(&self, at: &Reached, watch: Watch) -> Result<Evaluation> {
        let Directions { coordinates, speeds, free } = &self.directions;
        let values = at.changes();
        let changes = |pass| [values.clone(), self.directions.changes(pass)].concat();
        let mut found = self.evaluate(coordinates.len().div_ceil(speeds.len()), &changes, watch)?;
        found.gradient.truncate(coordinates.len());
        if let Some(at) = found.gradient.iter().position(|slope| !slope.is_finite()) {
            let path = &free[coordinates[at].free].path;
            let slope = found.gradient[at];
            found.fault.get_or_insert(format!(
                "the gradient of `{path}` became {slope}, as it does in chaos, or at the edge of a root or a logarithm"
            ));
        }
        Ok(found)
    }

    fn evaluate(
        &self,
        points: usize,
        changes: &(dyn Fn(usize) -> Changes + Sync),
        watch: Watch,
    ) -> Result<Evaluation> {
        let trials = self.farm.trials.points.len();
        let count = self.directions.speeds.len();
        let mut found =
            Evaluation { losses: vec![0.0; points], gradient: vec![0.0; points * count], fault: None };
        let mut run = 0;
        let mut add = |trial: Trial| {
            let point = run / trials;
            let loss = trial.as_ref().ok().map(|trial| &trial.observed[0]);
            run += 1;
            let value = loss.map_or(f64::NAN, |loss| loss.values[0]);
            found.losses[point] += value / trials as f64;
            for (direction, sum) in found.gradient[point * count..][..count].iter_mut().enumerate() {
                *sum += loss.map_or(f64::NAN, |loss| loss.derivatives[direction][0]) / trials as f64;
            }
            if !value.is_finite() {
                let reason = trial
                    .map_or_else(|divergence| divergence.to_string(), |_| format!("the loss became {value}"));
                found.fault.get_or_insert(reason);
            }
            Ok::<_, Error>(())
        };
        self.farm.run(0..points, changes, watch, &mut add)?;
        Ok(found)
    }
}
