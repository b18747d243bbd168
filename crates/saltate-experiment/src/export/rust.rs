//! A spec as a standalone Cargo project.

use std::path::Path;

use saltate_emit::rust::{self, FolderError, Observing, Variant};
use saltate_plan::{ParameterId, Plan, Values};
use saltate_spec::Problems;
use saltate_standalone::planner::{Keeping, Kept, Recipe, fingerprint};
use saltate_standalone::{self as standalone, Stored};

use super::omissions::report_omissions;
use crate::error::{Error, unless_errors};
use crate::experiment::Experiment;
use crate::lower::{Lowered, lower};
use crate::lower_step::Variation;
use crate::observe::{Surroundings, millisecond};
use crate::request::{Observe, Request};
use crate::resolve::resolve;
use crate::settings::{Settings, StudySettings};
use crate::spec::LoadedSpec;

/// An experiment that is ready to be written.
struct Project {
    experiment: Experiment,
    lowered: Lowered,
    /// What the observations read beside their spec.
    resources: Kept,
}

/// The text of the project's `src/model.rs`.
pub fn rust_model(spec: &LoadedSpec, settings: &Settings) -> Result<String, Error> {
    Ok(Project::new(spec, settings, &mut spec.problems.clone())?.variant().into_model())
}

pub fn write_rust_project(spec: &LoadedSpec, settings: &Settings, folder: &Path) -> Result<Problems, Error> {
    let mut problems = spec.problems.clone();
    let project = Project::new(spec, settings, &mut problems)?;
    let main = project.variant();
    let shared = rust::shared_parameters(&project.lowered.step.step);
    let per_node = project.per_node_variant(&shared);
    let observes = !project.lowered.observations.plan.outputs.is_empty();
    let texts = rust::project(&main, per_node.as_ref().map(|(variant, _)| variant), observes);

    let variants = [(main, shared)].into_iter().chain(per_node);
    let variants = variants.map(|(variant, shared)| standalone::Variant { plan: variant.plan, shared });
    let data = postcard::to_stdvec(&project.into_stored(variants.collect())?).expect("it is plain data");
    let mut files: rust::Files = texts.into_iter().map(|(path, text)| (path, text.into_bytes())).collect();
    files.insert("data/experiment.bin".into(), data);
    match rust::write_folder(folder, &files) {
        Ok(()) => Ok(problems),
        Err(FolderError::Refused(reason)) => Err(reason.into()),
        Err(FolderError::Io(error)) => Err(error.into()),
    }
}

fn render(experiment: &Experiment, lowered: &Lowered, observing: &[Observing]) -> Variant {
    Variant::new(lowered.step.step.clone(), Plan::clone(lowered.plan()), experiment.precision, observing)
}

impl Project {
    fn new(spec: &LoadedSpec, settings: &Settings, problems: &mut Problems) -> Result<Self, Error> {
        report_omissions(spec, settings, "the Rust project", problems);
        let project = resolve(spec, settings, StudySettings::default(), problems).and_then(|experiment| {
            let keeping = Keeping { resources: &Surroundings(&spec.network), kept: Default::default() };
            let request =
                Request { variation: Variation::Any, resources: Some(&keeping), ..Request::run(&experiment) };
            let lowered = lower(&experiment, &request, problems)?;
            Some(Self { experiment, lowered, resources: keeping.kept.into_inner() })
        });
        unless_errors(project, problems)
    }

    fn variant(&self) -> Variant {
        let planned = &self.lowered.observations;
        let observing = |(index, program)| {
            let user = planned.plan.nodes.iter().find(|node| node.kernel == Some(index));
            Observing { program, owner: &planned.owners[index], origin: user.map_or("", |node| &node.origin) }
        };
        let observing: Vec<Observing> = planned.programs.iter().enumerate().map(observing).collect();
        render(&self.experiment, &self.lowered, &observing)
    }

    /// The model with a value for each node of the `shared` parameters, and what it still shares; `None` if it is
    /// not needed, or cannot be.
    fn per_node_variant(&self, shared: &[ParameterId]) -> Option<(Variant, Vec<ParameterId>)> {
        let nodes = self.experiment.model.nodes;
        if shared.is_empty() || nodes == 1 {
            return None;
        }
        let spread = |&id: &ParameterId| match *self.experiment.values.resolve(id).shared {
            Values::Scalar(value) => Some((id, Values::PerNode(vec![value; nodes].into()))),
            _ => None,
        };
        let experiment = self.experiment.with_values(&shared.iter().filter_map(spread).collect());
        let request = Request {
            record: self.lowered.variables(),
            observe: Observe::Nothing,
            variation: Variation::Any,
            ..Request::run(&experiment)
        };
        let lowered = lower(&experiment, &request, &mut Problems::new())?;
        let mut variant = render(&experiment, &lowered, &[]);
        variant.plan = Plan { wiring: Default::default(), samples: Vec::new(), ..variant.plan };
        Some((variant, rust::shared_parameters(&lowered.step.step)))
    }

    fn into_stored(self, variants: Vec<standalone::Variant>) -> Result<Stored, Error> {
        let Self { experiment, lowered, resources } = self;
        let spec = &experiment.spec.written;
        let model = &experiment.model;
        let recipe = Recipe {
            observations: spec.observations.clone(),
            only: experiment.observed.clone(),
            functions: spec.functions.clone(),
            variables: model.variables.iter().map(|variable| variable.name.clone()).collect(),
            coupling_inputs: model.coupling_inputs.clone(),
            outputs: model.names_of(&model.output),
            millisecond: millisecond(spec, &mut Problems::new()),
            resources,
            programs: lowered.observations.programs.iter().map(fingerprint).collect(),
        };
        Ok(Stored {
            variants,
            changes: lowered.changes,
            held: lowered.observations.plan.held,
            observations: lowered.observations.plan,
            // This fails for a path that is not Unicode.
            recipe: postcard::to_stdvec(&recipe).map_err(|error| Error::refused(error.to_string()))?,
            schedule: lowered.schedule,
            recorded: lowered.recorded,
            samples: model.samples.iter().map(|recording| recording.name.clone()).collect(),
            meta: experiment.meta(&lowered.schedule, lowered.seed).to_string(),
            members: experiment.trials.members,
            trials: experiment.trials.axis,
            seed: lowered.seed,
            threads: experiment.thread_limit,
        })
    }
}
