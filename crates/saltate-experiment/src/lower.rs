//! An experiment and a request enter; all that a job needs but machine code leaves.

use std::sync::Arc;

use saltate_compile::HistoryLayout;
use saltate_pipeline::Planned;
use saltate_plan::{Changes, Lag, Plan, Schedule, Seed, VariableId};
use saltate_runtime::{check_memory, conduction_speed};
use saltate_spec::{Place, Problems};

use crate::experiment::Experiment;
use crate::identity_entry::history_layout;
use crate::lower_step::{LoweredStep, StepRequest};
use crate::request::{Request, Start};
use crate::{length_checks, observe, resume};

pub struct Lowered {
    pub step: Arc<LoweredStep>,
    pub observations: Planned,
    pub schedule: Schedule,
    pub seed: Seed,
    /// The experiment's layers above the spec's values.
    pub changes: Changes,
    /// How many of the step's variables make up a row.
    pub recorded: usize,
}

/// `None` if there are errors, its own or earlier ones. It goes on after one, to find them all.
pub fn lower(experiment: &Experiment, request: &Request, problems: &mut Problems) -> Option<Lowered> {
    let model = &experiment.model;
    let schedule = schedule(experiment, request.start, problems);
    let observations = schedule.and_then(|schedule| {
        length_checks::check(experiment, &schedule, problems);
        observe::plan(experiment, request, &schedule, problems)
    });
    let step_request = StepRequest {
        model: model.clone(),
        integrator: experiment.integrator,
        precision: experiment.precision,
        wanted: wanted(experiment, request.record, observations.as_ref()),
        variation: request.variation.clone(),
        varied_by_trials: experiment.trials.varied(),
        derivatives: request.derivatives.clone(),
        history: match request.start {
            Start::Checkpoint(saved) => history_layout(&saved.identity),
            Start::State { history, .. } => history,
            Start::Initial | Start::Chained => HistoryLayout::Current,
        },
    };
    let step = match request.earlier {
        Some(earlier) if earlier.request == step_request && earlier.serves(&experiment.values) => {
            earlier.clone()
        }
        _ => LoweredStep::new(step_request, experiment.values.clone(), problems)?.into(),
    };
    warn_of_short_delays(experiment, &step.programs.plan, problems);
    let saved_seed = match request.start {
        Start::Checkpoint(saved) => Some(saved.seed),
        Start::State { seed, .. } => seed,
        Start::Initial | Start::Chained => None,
    };
    let lowered = Lowered {
        step,
        observations: observations?,
        schedule: schedule?,
        seed: experiment.seeds.choose(saved_seed),
        changes: experiment.values.changes().clone(),
        recorded: request.record.len(),
    };
    (!problems.has_errors()).then_some(lowered)
}

/// Lengths in metres beside a speed in millimetres give a network without delays, which looks as if it had some.
fn warn_of_short_delays(experiment: &Experiment, plan: &Plan, problems: &mut Problems) {
    let Some(network) = &experiment.spec.written.network else { return };
    let Ok(speed) = conduction_speed(plan, &experiment.values) else { return };
    let longest = plan.wiring.lags.iter().map(|lag| lag.time(speed)).fold(0.0, f64::max);
    if longest > 0.0 && Lag::Time(longest).steps(speed, plan.dt) == 0.0 {
        problems
            .warning(&network.place, format!("every delay rounds to 0 steps: the longest is {longest:.3e}, and the step {}", plan.dt))
            .help(format!("no unit is converted: check the lengths against the conduction speed, {speed}; or set `delayed: false` on the coupling"));
    }
}

fn schedule(experiment: &Experiment, start: Start, problems: &mut Problems) -> Option<Schedule> {
    let lengths = experiment.lengths?;
    match start {
        Start::Initial => lengths.schedule(0, lengths.warm_up, problems),
        Start::Chained => lengths.schedule(0, 0, problems),
        Start::State { step, .. } => lengths.schedule(step, 0, problems),
        Start::Checkpoint(saved) => resume::schedule(experiment, saved, lengths, problems),
    }
}

/// The variables that a step must give: those that are `recorded`, then what else the observations read.
fn wanted(
    experiment: &Experiment,
    recorded: &[VariableId],
    observations: Option<&Planned>,
) -> Vec<VariableId> {
    let Some(observations) = observations else { return recorded.to_vec() };
    let known = experiment.model.variables_by_name();
    let observed = observations.plan.variables.iter().map(|name| known[name.as_str()]);
    recorded.iter().copied().chain(observed.filter(|id| !recorded.contains(id))).collect()
}

impl Lowered {
    pub fn plan(&self) -> &Arc<Plan> {
        &self.step.programs.plan
    }

    /// The model's variables that the step gives.
    pub fn variables(&self) -> &[VariableId] {
        &self.step.request.wanted
    }

    /// Reports a single run that this machine has no room for.
    pub fn check_memory(&self, experiment: &Experiment, place: &Place, problems: &mut Problems) {
        let plan = self.plan();
        let speed = conduction_speed(plan, &experiment.values);
        if let Err(reason) = speed.and_then(|speed| check_memory(plan, speed, 1, experiment.precision)) {
            problems.error(place, reason);
        }
    }
}
