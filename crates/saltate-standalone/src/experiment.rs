//! A project's data and code enter; after any changes to its settings, a run leaves.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use saltate_base::Diagnostic;
use saltate_kernel::{Kernel, Precision};
use saltate_plan::{Plan, Schedule, Seed, Span, Values};
use saltate_runtime::{
    Cause as Error, Destination, Doubts, Hooks, Job, Kernels, Layout, Observer, Output, Scheduler, Sink,
    Start, Work, Writer, members_per_batch, thread_count,
};
use saltate_signal::{PipelinePlan, Prepared};
use serde_json::json;

use crate::results::Results;
use crate::stored::{Stored, Variant};

/// Values of these sizes can be multiplied in threes without leaving the range of single precision.
const MODERATE: RangeInclusive<f64> = 1e-10..=1e10;

/// What a project compiles.
pub struct Code {
    /// For each variant.
    pub kernels: Vec<fn(&Plan) -> Kernels>,
    pub observing: Vec<Arc<dyn Kernel<f64>>>,
    /// For each of the first variant's [`Plan::per_lane`].
    pub defaults: Vec<f64>,
}

/// A model with its network, inputs and observations, ready to run as often as wanted.
pub struct Experiment {
    stored: Stored,
    kernels: Vec<fn(&Plan) -> Kernels>,
    #[cfg(feature = "planner")]
    compiled: Vec<Arc<dyn Kernel<f64>>>,
    observations: Prepared,
    meta: serde_json::Value,
}

impl Experiment {
    /// # Panics
    /// If the data are not those that were emitted with this source.
    pub fn new(data: &[u8], code: Code) -> Self {
        let mut stored: Stored = postcard::from_bytes(data).expect("`data/experiment.bin` is intact");
        let values = stored.values();
        // The source may have been edited, and its defaults count.
        for (&id, &default) in stored.variants[0].plan.per_lane.iter().zip(&code.defaults) {
            if matches!(values.resolve(id).shared, Values::Scalar(_)) {
                stored.changes.push((id, Values::Scalar(default)));
            }
        }
        Self {
            meta: serde_json::from_str(&stored.meta).expect("`data/experiment.bin` is intact"),
            observations: Prepared::new(
                PipelinePlan { held: stored.held, ..PipelinePlan::clone(&stored.observations) },
                &code.observing,
            ),
            #[cfg(feature = "planner")]
            compiled: code.observing,
            kernels: code.kernels,
            stored,
        }
    }

    /// Gives a parameter one value, or one for each node or mode, and returns any warnings. A path is `NAME` or
    /// `SCOPE.NAME`, as in `Linear.a`, `noise.sigma` or `initial_value.x`.
    pub fn set(&mut self, path: &str, values: &[f64]) -> Result<Vec<Diagnostic>, Error> {
        let plan = &self.stored.variants[0].plan;
        let layer = plan.parameters.assign(path, values, plan.nodes)?;
        let mut warnings = Vec::from_iter(self.stored.values().ignored_by_nodes(path, &layer));
        warnings.extend(plan.parameters.negative_amplitude(path, layer[0].0, values));
        let is_extreme = |value: &f64| value.is_normal() && !MODERATE.contains(&value.abs());
        if values.iter().any(is_extreme) && (self.kernels[0])(plan).precision() == Precision::F32 {
            let message =
                format!("at this size of `{path}`, products of parameters may be lost in single precision");
            warnings.push(
                Diagnostic::new(message).help("give the value to `saltate emit`, which groups them for it"),
            );
        }
        self.stored.changes.retain(|(id, _)| layer.iter().all(|(covered, _)| covered != id));
        self.stored.changes.extend(layer);
        if let Some(set) = self.meta["run"]["set"].as_object_mut() {
            set.shift_remove(path);
            set.insert(path.into(), if let [value] = values { json!(value) } else { json!(values) });
        }
        Ok(warnings)
    }

    /// Sets the model time to run, and returns any warnings.
    pub fn set_duration(&mut self, duration: f64) -> Result<Vec<Diagnostic>, Error> {
        let plan = &self.stored.variants[0].plan;
        let before = self.stored.schedule;
        let (steps, warning) = Span { name: "--duration", value: duration }.as_duration(plan.dt)?;
        let schedule = Schedule { end: before.warm + steps, ..before };
        Schedule { stride: 1, ..schedule }.checked().map_err(|fault| fault.diagnostic)?;
        let values = self.stored.values();
        let samples = plan.samples.iter().zip(&self.stored.samples);
        let shortfalls = samples
            .filter_map(|(samples, name)| samples.shortfall(name, &values, schedule.end as f64 * plan.dt));
        let warnings = warning.into_iter().chain(shortfalls);
        #[cfg(feature = "planner")]
        let warnings = {
            let (observations, more) =
                crate::planner::plan(&self.stored.recipe, plan, &schedule, &self.compiled)?;
            self.observations = observations;
            warnings.chain(more)
        };
        self.stored.schedule = schedule;
        Ok(warnings.collect())
    }

    /// Sets the seed of the noise, and of distributions that have none of their own.
    pub fn set_seed(&mut self, seed: u64) {
        self.stored.seed = Seed { value: seed, explicit: true };
    }

    /// Keeps the first of every `steps` steps. Observations still see every step.
    pub fn set_sample_every(&mut self, steps: u64) {
        self.stored.schedule.stride = steps;
    }

    /// Sets the most threads to use, which changes no number.
    pub fn set_threads(&mut self, threads: usize) {
        self.stored.threads = Some(threads);
    }

    /// Every path that [`Experiment::set`] takes.
    pub fn parameters(&self) -> Vec<String> {
        self.stored.variants[0].plan.parameters.paths()
    }

    /// Runs, and keeps the rows and observations in memory.
    pub fn run(&self) -> Result<Results, Error> {
        let job = self.job()?;
        let mut results = Results::new(Layout::new(&job, 0, self.stored.trials))?;
        results.warnings = self.run_into(&job, &mut results)?;
        Ok(results)
    }

    /// Runs, and writes an `.npz` or `.csv` file, or with `-` CSV to standard output. Warnings go to standard
    /// error.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let job = self.job()?;
        let mut meta = self.meta.clone();
        meta["seed"] = self.stored.seed.value.into();
        meta["run"]["steps"] = job.schedule.end.into();
        meta["run"]["sample_every"] = job.schedule.stride.into();
        let layout = Layout::new(&job, 0, self.stored.trials);
        let mut writer = Writer::create(&Destination::of(path.as_ref())?, layout, meta)?;
        for warning in self.run_into(&job, &mut writer)? {
            eprintln!("warning: {warning}");
        }
        Ok(())
    }

    fn run_into(&self, job: &Arc<Job>, sink: &mut dyn Sink) -> Result<Vec<Diagnostic>, Error> {
        let members = &self.stored.members;
        let threads = thread_count(self.stored.threads)?;
        let work = Work {
            source: &|index| Ok((job.clone(), members[index].clone())),
            members: 0..members.len(),
            per_batch: members_per_batch(&job.plan, self.observations.plan(), members.len(), threads),
            start: Start::Initial,
        };
        let mut doubts = Doubts::default();
        let hooks = Hooks { doubts: Some(&mut doubts), ..Hooks::default() };
        // Nothing can stop it, so it finishes or fails.
        let _ = Scheduler::new(threads).run(&work, Output::Stream(sink), hooks)?;
        Ok(doubts.iter().cloned().collect())
    }

    fn job(&self) -> Result<Arc<Job>, Error> {
        let schedule = self.stored.schedule.checked().map_err(|fault| fault.diagnostic)?;
        let (plan, kernels) = self.variant()?;
        let observed = self.observations.plan();
        let position = |name: &String| {
            let found = plan.variables.iter().position(|variable| variable.name == *name);
            found.ok_or_else(|| {
                Diagnostic::new(format!("at this duration the observations read `{name}`"))
                    .help("emit again with it")
            })
        };
        let variables = observed.variables.iter().map(position).collect::<Result<_, _>>()?;
        let observer = (!observed.outputs.is_empty())
            .then(|| Observer { variables, prepared: self.observations.clone() });
        Ok(Arc::new(Job {
            plan: plan.into(),
            kernels,
            schedule,
            changes: self.stored.changes.clone(),
            seed: self.stored.seed,
            recorded: self.stored.recorded,
            observer,
            members_share_lanes: true,
        }))
    }

    /// The first variant whose code fits the parameters' values.
    fn variant(&self) -> Result<(Plan, Kernels), Error> {
        let first = &self.stored.variants[0].plan;
        let values = self.stored.values();
        let mut misfit = String::new();
        for (Variant { plan, shared }, kernels) in self.stored.variants.iter().zip(&self.kernels) {
            if let Some(&id) = shared.iter().find(|&&id| values.resolve(id).is_per_node()) {
                misfit = first.parameters[id].path();
                continue;
            }
            let plan = Plan { wiring: first.wiring.clone(), samples: first.samples.clone(), ..plan.clone() };
            let kernels = kernels(&plan);
            return Ok((plan, kernels));
        }
        let message = format!("`{misfit}` cannot have a value for each node here");
        Err(Diagnostic::new(message).help("give that list to `saltate emit`").into())
    }
}
