//! A model that is compiled once and run many times.

use std::sync::Arc;
use std::time::{Duration, Instant};

use saltate_compile::{Programs, Variation, hoist};
use saltate_runtime::{Batch, Checkpoint, Ensemble, Identity, Job, Kernels, Owner, Point, Snapshot, Values};
use saltate_spec::{Place, Problems};

use crate::code::{Compiler, lane_class};
use crate::error::{Error, Result, Warning, unless_errors};
use crate::experiment::Experiment;
use crate::launch::Launch;
use crate::results::Results;
use crate::settings::Settings;
use crate::spec::Spec;
use crate::{bytes, resume};

const STATE: &str = "state";

/// A compiled spec. It also remembers the state in which its last run ended.
pub struct Simulation {
    pub(crate) experiment: Experiment,
    pub(crate) settings: Settings,
    /// What `set` has changed since the code was made.
    changes: Vec<(usize, Values)>,
    compiler: Compiler,
    code: Option<Code>,
    /// The next run from the initial state or the checkpoint, once it has been worked out.
    next: Option<Arc<Ready>>,
    /// With what it belongs to.
    pub(crate) state: Option<(Snapshot, Identity)>,
    warnings: Problems,
    /// Spent before machine code.
    analysis_time: Duration,
}

/// The step function for some variables, with these parameters in the lanes.
struct Code {
    wanted: Vec<usize>,
    variation: Variation,
    programs: Programs,
    /// By [`lane_class`].
    kernels: Vec<(usize, Kernels)>,
}

/// One run, checked and compiled.
pub(crate) struct Ready {
    pub job: Arc<Job>,
    pub batch: Batch,
    pub resumed: Option<Checkpoint>,
}

impl Simulation {
    pub(crate) fn new(spec: &Spec, settings: &Settings) -> Result<Self> {
        let began = Instant::now();
        let mut problems = spec.problems.clone();
        let Some(experiment) = Experiment::new(spec, &settings.code, &mut problems) else {
            return Err(Error::of_problems(&problems));
        };
        let mut simulation = Self {
            compiler: Compiler::new(settings.code.backend),
            experiment,
            settings: settings.clone(),
            changes: Vec::new(),
            code: None,
            next: None,
            state: None,
            warnings: Problems::new(),
            analysis_time: Duration::ZERO,
        };
        simulation.next = Some(simulation.prepare(None, problems)?.into());
        simulation.analysis_time = began.elapsed().saturating_sub(simulation.compiler.time);
        Ok(simulation)
    }

    /// Runs from the initial state, or from the checkpoint of [`Settings::resume`].
    pub fn run(&mut self) -> Result<Results> {
        self.launch().collect()
    }

    /// Begins a run with more control than [`Simulation::run`] gives.
    pub fn launch(&mut self) -> Launch<'_> {
        Launch::new(self)
    }

    /// Forgets where the last run ended, so that [`Launch::go_on`] starts from the initial state.
    pub fn reset(&mut self) {
        self.state = None;
    }

    /// The state in which the last run ended, for [`Simulation::restore_state`] under the same version of saltate.
    #[doc(hidden)]
    pub fn save_state(&self) -> Vec<u8> {
        bytes::pack(STATE, &self.state)
    }

    /// Takes over the state of this or another simulation of the model, for [`Launch::go_on`].
    #[doc(hidden)]
    pub fn restore_state(&mut self, saved: &[u8]) -> Result<()> {
        self.state = bytes::unpack(STATE, saved)?;
        Ok(())
    }

    /// Changes a parameter for the runs that follow, without compiling again.
    pub fn set(&mut self, path: &str, value: f64) -> Result<()> {
        self.set_each(path, [value])
    }

    /// Gives a parameter a value for each node, or for each mode. If the nodes shared one value until now, this
    /// compiles again.
    pub fn set_each(&mut self, path: &str, values: impl Into<Vec<f64>>) -> Result<()> {
        self.configure(&self.settings.clone().set_each(path, values))
    }

    /// The settings of the runs that follow.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Replaces the settings, and keeps the state. It compiles again only for another step, method, precision,
    /// back end, set of monitors or set of drives. After an error, nothing has changed.
    pub fn configure(&mut self, settings: &Settings) -> Result<()> {
        let Some(changes) = self.changes_for(settings) else {
            let fresh = Self::new(&self.experiment.spec, settings)?;
            *self = Self {
                state: self.state.take(),
                analysis_time: fresh.analysis_time + self.compile_time(),
                ..fresh
            };
            return Ok(());
        };
        self.changes = changes;
        self.settings = settings.clone();
        self.next = None;
        Ok(())
    }

    /// How the parameters of `settings` differ from those of the code, if that is all that it need not know.
    fn changes_for(&self, settings: &Settings) -> Option<Vec<(usize, Values)>> {
        let compiled = &self.experiment.settings;
        let model = &self.experiment.model;
        if settings.code == *compiled {
            return Some(Vec::new());
        }
        let is_set = |path: &String| settings.code.values.iter().any(|(own, _)| own == path);
        let mut but_for_values = settings.code.clone();
        but_for_values.values.clone_from(&compiled.values);
        if compiled.fold_parameters
            || but_for_values != *compiled
            || !compiled.values.iter().all(|(path, _)| is_set(path))
        {
            return None;
        }
        let assign =
            |(path, numbers): &(String, Vec<f64>)| model.parameters.assign(path, numbers, model.nodes).ok();
        let changes = settings.code.values.iter().map(assign).collect::<Option<Vec<_>>>()?.concat();
        // A coupling factors otherwise when its parameters differ from node to node.
        let keeps_factors = |(index, values): &(usize, Values)| {
            let parameter = &model.parameters.entries[*index];
            let is_coupled = parameter.owner == Owner::Coupling
                || !model.gathers.is_empty() && parameter.owner != Owner::Other;
            !is_coupled || parameter.is_per_node() || matches!(values, Values::Scalar(_))
        };
        changes.iter().all(keeps_factors).then_some(changes)
    }

    /// What there was to say when the latest run was prepared.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all_of(&self.warnings)
    }

    /// The time spent compiling so far. It grows only when something is compiled again.
    pub fn compile_time(&self) -> Duration {
        self.analysis_time + self.compiler.time
    }

    /// The step size.
    pub fn dt(&self) -> f64 {
        self.experiment.dt
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.experiment.model.nodes
    }

    /// The number of connections between them.
    pub fn connections(&self) -> usize {
        self.experiment.model.wiring.weights.len()
    }

    /// The model time at which the last run ended; 0 before the first, and after [`Simulation::reset`].
    pub fn time(&self) -> f64 {
        self.state.as_ref().map_or(0.0, |(state, _)| state.step as f64 * self.dt())
    }

    /// The run that starts from the initial state or the checkpoint, or else after `step` steps.
    pub(crate) fn ready(&mut self, step: Option<u64>) -> Result<Arc<Ready>> {
        if let (None, Some(ready)) = (step, &self.next) {
            return Ok(ready.clone());
        }
        let ready = Arc::new(self.prepare(step, self.experiment.spec.problems.clone())?);
        if step.is_none() {
            self.next = Some(ready.clone());
        }
        Ok(ready)
    }

    fn prepare(&mut self, step: Option<u64>, mut problems: Problems) -> Result<Ready> {
        let experiment = &self.experiment;
        let settings = &self.settings;
        let resume_from = settings.resume.clone().filter(|_| step.is_none());
        let resumed = resume_from.as_ref().and_then(|path| resume::read(path, &mut problems));
        let schedule = experiment.lengths(settings, &mut problems).and_then(|lengths| match &resumed {
            Some(saved) => resume::schedule(
                saved,
                lengths,
                settings.duration.is_some(),
                &self.recorded_names(),
                &mut problems,
            ),
            None => lengths.schedule(step.unwrap_or(0), &mut problems),
        });
        let observations = schedule
            .and_then(|schedule| experiment.observations(&experiment.request(), &schedule, &mut problems));
        let mut points = experiment.trials(settings, &mut problems).unwrap_or_else(|| vec![Point::default()]);
        points.iter_mut().for_each(|point| point.changes = [&self.changes[..], &point.changes].concat());
        let mut batch = experiment.batch(points, settings, &mut problems);
        if let Some(saved) = &resumed {
            match settings.seed {
                Some(seed) if seed != saved.seed.value => {
                    let message = format!(
                        "the checkpoint has the seed {}; the run goes on with {seed}",
                        saved.seed.value
                    );
                    problems.warning(&Place::flag("--seed"), message);
                }
                _ => batch.seed = saved.seed,
            }
        }

        let observations = observations.unwrap_or_default();
        let recorded = (0..experiment.recorded.len()).collect();
        let wanted = experiment.wanted(&experiment.recorded, &observations);
        self.lower(wanted, &batch.points[0], &mut problems)?;
        if let (Some(path), Some(saved)) = (&resume_from, &resumed) {
            resume::compare(path, &saved.identity, &self.identity(&batch), &mut problems);
        }
        let (schedule, code) = unless_errors(schedule.zip(self.code.as_mut()), &problems)?;
        let lanes = lane_class(Ensemble::new(&batch).lanes(&code.programs.plan));
        if code.kernels.iter().all(|(known, _)| *known != lanes) {
            code.kernels
                .push((lanes, self.compiler.kernels(&code.programs, self.experiment.precision, lanes)?));
        }
        let kernels =
            code.kernels.iter().find(|(known, _)| *known == lanes).expect("they were just made").1.clone();
        let observer = self.compiler.observer(&observations, &code.programs)?;
        self.warnings = problems;
        Ok(Ready {
            job: Job { plan: code.programs.plan.clone(), kernels, schedule, recorded, observer }.into(),
            batch,
            resumed,
        })
    }

    /// Makes the programs, unless those at hand will do.
    fn lower(&mut self, wanted: Vec<usize>, point: &Point, problems: &mut Problems) -> Result<()> {
        let parameters = &self.experiment.model.parameters.entries;
        let is_new_per_node = |(index, values): &&(usize, Values)| {
            let is_initial = parameters[*index].scopes.first().is_some_and(|scope| scope == "initial_value");
            matches!(values, Values::PerNode(_)) && (is_initial || !parameters[*index].is_per_node())
        };
        let per_lane: Vec<usize> =
            point.changes.iter().filter(is_new_per_node).map(|change| change.0).collect();
        let serves = |code: &Code| {
            code.wanted == wanted && per_lane.iter().all(|index| code.variation.per_lane.contains(index))
        };
        if !self.code.as_ref().is_some_and(serves) {
            let free = (0..parameters.len()).filter(|_| !self.settings.code.fold_parameters).collect();
            let mut step = self.experiment.step(&wanted, problems);
            let variation = Variation { free, per_lane };
            unless_errors(Some(()), problems)?;
            if self.settings.code.fold_parameters {
                step.drop_zero_terms();
            }
            self.code =
                Some(Code { programs: hoist(&mut step, &variation), wanted, variation, kernels: Vec::new() });
        }
        Ok(())
    }

    fn recorded_names(&self) -> Vec<String> {
        self.experiment
            .recorded
            .iter()
            .map(|&index| self.experiment.model.variables[index].name.clone())
            .collect()
    }

    /// What a state of this simulation belongs to. A run must have been prepared.
    pub(crate) fn identity(&mut self, batch: &Batch) -> Identity {
        let plan = &self.code.as_ref().expect("a run was prepared").programs.plan;
        Identity {
            model: plan.name.clone(),
            nodes: plan.nodes,
            network: Identity::hash_network(plan, &batch.points[0]),
            dt: plan.dt,
            method: self.experiment.method_name(),
            precision: self.experiment.precision,
            trials: batch.points.len(),
            parameters: Identity::hash_parameters(plan, &batch.points[0]),
            recorded: self.recorded_names(),
            equations: self.experiment.model.fingerprint(),
        }
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Simulation")
            .field("spec", &self.experiment.spec.name())
            .field("time", &self.time())
            .finish_non_exhaustive()
    }
}
