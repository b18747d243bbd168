//! A project's data and code enter; after any changes to its settings, a run leaves.

use std::path::Path;
use std::sync::Arc;

use saltate_kernel::{Cpu, Kernel};
use saltate_runtime::{
    Batch, Destination, Ensemble, Hooks, Job, Kernels, Layout, Observer, Plan, Point, Remark, Schedule, Seed,
    Sink, Span, Values, Writer, thread_count,
};
use saltate_signal::Prepared;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::Results;

/// Its text says what went wrong, and often what helps.
pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// The content of `data/experiment.bin`.
#[derive(Serialize, Deserialize)]
pub struct Stored {
    /// The model as the spec has it, then perhaps one with fewer shared parameters. Only the first holds the wiring
    /// and the samples.
    pub variants: Vec<Variant>,
    pub observations: Arc<saltate_signal::Plan>,
    /// What plans the observations for another duration.
    pub recipe: Vec<u8>,
    pub schedule: Schedule,
    /// How many of the plan's variables make up a row.
    pub recorded: usize,
    /// The name of each data input.
    pub samples: Vec<String>,
    pub points: Vec<Point>,
    pub trials: Option<usize>,
    pub seed: Seed,
    pub threads: Option<usize>,
    /// JSON.
    pub meta: String,
}

#[derive(Serialize, Deserialize)]
pub struct Variant {
    pub plan: Plan,
    /// The parameters that its code takes to be the same at all nodes.
    pub shared: Vec<usize>,
}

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
        let plan = &mut stored.variants[0].plan;
        for (&entry, &value) in plan.per_lane.iter().zip(&code.defaults) {
            if let Values::Scalar(scalar) = &mut plan.parameters.entries[entry].values {
                *scalar = value;
            }
        }
        Self {
            meta: serde_json::from_str(&stored.meta).expect("`data/experiment.bin` is intact"),
            observations: Prepared::new(stored.observations.clone(), &code.observing),
            #[cfg(feature = "planner")]
            compiled: code.observing,
            kernels: code.kernels,
            stored,
        }
    }

    /// Gives a parameter one value, or one for each node or mode, and returns any warnings. A path is `NAME` or
    /// `SCOPE.NAME`, as in `Linear.a`, `noise.sigma` or `initial_value.x`.
    pub fn set(&mut self, path: &str, values: &[f64]) -> Result<Vec<Remark>, Error> {
        let plan = &mut self.stored.variants[0].plan;
        let (_, warnings) = plan.parameters.set(path, values, plan.nodes)?;
        if let Some(set) = self.meta["run"]["set"].as_object_mut() {
            set.shift_remove(path);
            set.insert(path.into(), if let [value] = values { json!(value) } else { json!(values) });
        }
        Ok(warnings.into_iter().map(Remark::new).collect())
    }

    /// Sets the model time to run, and returns any warnings.
    pub fn set_duration(&mut self, duration: f64) -> Result<Vec<Remark>, Error> {
        let plan = &self.stored.variants[0].plan;
        let before = self.stored.schedule;
        let (steps, warning) = Span { name: "--duration", value: duration }.as_duration(plan.dt)?;
        let schedule = Schedule { end: before.warm + steps, ..before };
        Schedule { stride: 1, ..schedule }.checked().map_err(|(_, remark)| remark)?;
        let samples = plan.samples.iter().zip(&self.stored.samples);
        let shortfalls = samples.filter_map(|(samples, name)| {
            samples.shortfall(name, &plan.parameters, schedule.end as f64 * plan.dt)
        });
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
        self.run_into(&job, &mut results)?;
        Ok(results)
    }

    /// Runs, and writes an `.npz` or `.csv` file, or with `-` CSV to standard output.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let job = self.job()?;
        let mut meta = self.meta.clone();
        meta["seed"] = self.stored.seed.value.into();
        meta["run"]["steps"] = job.schedule.end.into();
        meta["run"]["sample_every"] = job.schedule.stride.into();
        let layout = Layout::new(&job, 0, self.stored.trials);
        self.run_into(&job, &mut Writer::create(&Destination::of(path.as_ref())?, layout, meta)?)
    }

    fn run_into(&self, job: &Arc<Job>, sink: &mut dyn Sink) -> Result<(), Error> {
        let Stored { points, seed, threads, .. } = &self.stored;
        let batch = Batch {
            points: points.clone(),
            seed: *seed,
            threads: thread_count(*threads)?,
            cpu: Cpu::detect(),
        };
        Ensemble::new(&batch).run(job, None, sink, Hooks::default())?;
        Ok(())
    }

    fn job(&self) -> Result<Arc<Job>, Error> {
        let schedule = self.stored.schedule.checked().map_err(|(_, remark)| remark)?;
        let (plan, kernels) = self.variant()?;
        let observed = self.observations.plan();
        let position = |name: &String| {
            let found = plan.variables.iter().position(|variable| variable.name == *name);
            found.ok_or_else(|| {
                format!("at this duration the observations read `{name}`\nhelp: emit again with it")
            })
        };
        let variables = observed.variables.iter().map(position).collect::<Result<_, _>>()?;
        let observer = (!observed.outputs.is_empty())
            .then(|| Observer { variables, prepared: self.observations.clone() });
        Ok(Arc::new(Job {
            plan: plan.into(),
            kernels,
            schedule,
            recorded: (0..self.stored.recorded).collect(),
            observer,
        }))
    }

    /// The first variant whose code fits the parameters' values.
    fn variant(&self) -> Result<(Plan, Kernels), Error> {
        let first = &self.stored.variants[0].plan;
        let entries = &first.parameters.entries;
        let mut misfit = 0;
        for (Variant { plan, shared }, kernels) in self.stored.variants.iter().zip(&self.kernels) {
            if let Some(&entry) = shared.iter().find(|&&entry| entries[entry].is_per_node()) {
                misfit = entry;
                continue;
            }
            let mut plan =
                Plan { wiring: first.wiring.clone(), samples: first.samples.clone(), ..plan.clone() };
            // Those without a path were made by the compiler, for this variant.
            for (own, given) in
                plan.parameters.entries.iter_mut().zip(entries).filter(|(own, _)| !own.scopes.is_empty())
            {
                own.clone_from(given);
            }
            let kernels = kernels(&plan);
            return Ok((plan, kernels));
        }
        let path = entries[misfit].path();
        Err(format!(
            "`{path}` cannot have a value for each node here\nhelp: give that list to `saltate emit`"
        )
        .into())
    }
}
