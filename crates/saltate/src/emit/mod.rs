//! A spec and its settings enter; a standalone Cargo project leaves.

mod folder;

use std::path::Path;

use saltate_compile::Step;
use saltate_emit::rust::{self, Variant};
use saltate_kernel::Precision;
use saltate_pipeline::{Arrays, Planned, Request};
use saltate_runtime::{Plan, Schedule};
use saltate_spec::{Place, Problems};
use saltate_standalone::Stored;
use saltate_standalone::planner::{Recipe, fingerprint};

use crate::error::{Error, Result, Warning, unless_errors};
use crate::experiment::{Experiment, trial_count};
use crate::{Backend, Settings, Spec};

/// An experiment that is ready to be written.
struct Lowered {
    experiment: Experiment,
    schedule: Schedule,
    observed: Planned,
    /// What the observations read from files and from the network.
    arrays: Arrays,
    step: Step,
}

impl Spec {
    /// The model as Rust source: the file `src/model.rs` of the project that [`Spec::emit_rust`] writes.
    pub fn to_rust(&self, settings: &Settings) -> Result<String> {
        Ok(Lowered::new(self, settings, &mut self.problems.clone())?.variant().into_model())
    }

    /// Writes a Cargo project that runs this spec without saltate, with the settings as its defaults.
    ///
    /// The folder must be new, empty or emitted before. Files that were added to it stay, and an emitted file that
    /// was edited since is an error.
    pub fn emit_rust(&self, settings: &Settings, folder: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let mut problems = self.problems.clone();
        let mut lowered = Lowered::new(self, settings, &mut problems)?;
        let main = lowered.variant();
        let shared = rust::shared_parameters(&mut lowered.step);
        let per_node = lowered.per_node(&shared);
        let observes = !lowered.observed.plan.outputs.is_empty();
        let texts = rust::project(&main, per_node.as_ref().map(|(variant, _)| variant), observes);

        let variants = [(main, shared)].into_iter().chain(per_node);
        let variants =
            variants.map(|(variant, shared)| saltate_standalone::Variant { plan: variant.plan, shared });
        let stored = lowered.stored(variants.collect(), settings, &mut problems)?;
        let data = ("data/experiment.bin".into(), postcard::to_stdvec(&stored).map_err(Error::invalid)?);
        let files = texts.into_iter().map(|(path, text)| (path, text.into_bytes())).chain([data]);
        folder::write(folder.as_ref(), &files.collect())?;
        Ok(Warning::all_of(&problems))
    }
}

/// Names each of the spec's studies and the settings that `emitted`, which is no run, cannot take along.
pub(crate) fn report_omissions(spec: &Spec, settings: &Settings, emitted: &str, problems: &mut Problems) {
    let refused = [
        ("drive", !settings.code.drives.is_empty()),
        ("--checkpoint", settings.checkpoint.is_some()),
        ("--resume", settings.resume.is_some()),
    ];
    for (flag, _) in refused.iter().filter(|(_, is_given)| *is_given) {
        problems.error(&Place::flag(flag), format!("{emitted} cannot take `{flag}`")).help("leave it out");
    }
    let left_out = [
        ("`explorations`", !spec.written.explorations.is_empty()),
        ("`optimizations`", !spec.written.optimizations.is_empty()),
        ("`--backend`", settings.code.backend != Backend::Auto),
    ];
    for (what, _) in left_out.iter().filter(|(_, is_given)| *is_given) {
        problems.warning(&Place::default(), format!("{emitted} leaves out {what}"));
    }
}

impl Lowered {
    fn new(spec: &Spec, settings: &Settings, problems: &mut Problems) -> Result<Self> {
        report_omissions(spec, settings, "the Rust project", problems);
        let lowered = Experiment::new(spec, &settings.code, problems).and_then(|experiment| {
            let schedule = experiment.schedule(settings, problems)?;
            let arrays = Arrays::default();
            let request = Request { arrays: Some(&arrays), ..experiment.request() };
            let observed = experiment.observations(&request, &schedule, problems)?;
            let step = experiment.step(&experiment.wanted(&experiment.recorded, &observed), problems);
            Some(Self { experiment, schedule, observed, arrays, step })
        });
        unless_errors(lowered, problems)
    }

    fn is_single(&self) -> bool {
        self.experiment.precision == Precision::F32
    }

    fn variant(&self) -> Variant {
        let nodes = &self.observed.plan.nodes;
        let origin =
            |index| nodes.iter().find(|node| node.kernel == Some(index)).map_or("", |node| &node.origin);
        let observing: Vec<_> = self
            .observed
            .programs
            .iter()
            .enumerate()
            .map(|(index, program)| (program, origin(index)))
            .collect();
        Variant::new(self.step.clone(), self.is_single(), &observing)
    }

    /// The model with a value for each node of the `shared` parameters, and what it still shares; `None` if it is
    /// not needed, or cannot be.
    fn per_node(&self, shared: &[usize]) -> Option<(Variant, Vec<usize>)> {
        if shared.is_empty() || self.experiment.model.nodes == 1 {
            return None;
        }
        let mut experiment = self.experiment.clone();
        let mut problems = Problems::new();
        rust::spread(&mut experiment.model, shared);
        let mut step =
            experiment.step(&experiment.wanted(&experiment.recorded, &self.observed), &mut problems);
        let shared = rust::shared_parameters(&mut step);
        let mut variant = (!problems.has_errors()).then(|| Variant::new(step, self.is_single(), &[]))?;
        variant.plan = Plan { wiring: Default::default(), samples: Vec::new(), ..variant.plan };
        Some((variant, shared))
    }

    fn stored(
        self,
        variants: Vec<saltate_standalone::Variant>,
        settings: &Settings,
        problems: &mut Problems,
    ) -> Result<Stored> {
        let Self { experiment, schedule, observed, arrays, .. } = self;
        let points = experiment.trials(settings, problems);
        let batch =
            unless_errors(points.map(|points| experiment.batch(points, settings, problems)), problems)?;
        let spec = &experiment.spec.written;
        let model = &experiment.model;
        let recipe = Recipe {
            observations: spec.observations.clone(),
            functions: spec.functions.clone(),
            variables: model.variables.iter().map(|variable| variable.name.clone()).collect(),
            coupling_inputs: model.coupling_inputs.clone(),
            outputs: model.output.iter().map(|&index| model.variables[index].name.clone()).collect(),
            arrays,
            programs: observed.programs.iter().map(fingerprint).collect(),
        };
        Ok(Stored {
            variants,
            observations: observed.plan,
            recipe: postcard::to_stdvec(&recipe).map_err(Error::invalid)?,
            schedule,
            recorded: experiment.recorded.len(),
            samples: model.samples.iter().map(|recording| recording.name.clone()).collect(),
            meta: experiment.meta(settings, &schedule, batch.seed).to_string(),
            points: batch.points,
            trials: trial_count(settings),
            seed: batch.seed,
            threads: settings.threads.or(spec.execution.threads),
        })
    }
}
