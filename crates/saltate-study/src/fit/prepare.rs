//! From an optimization to its stages. Every stage is checked before the first one runs.

use std::sync::Arc;

use saltate_compile::Model;
use saltate_experiment::{Error, Experiment, LoadedSpec, Settings, StudySettings, resolve, unless_errors};
use saltate_pipeline::{Data, Extra};
use saltate_plan::ParameterId;
use saltate_spec::{FreeParameter, Integration, Located, Optimization, Place, Problems, Severity, Stage};

use super::algorithm::{Algorithm, name_of};
use super::fitted::FittedValues;
use super::free::{Free, Outset};
use super::loss::{Demand, LoweredLoss, WrittenLoss};
use super::selection::Selection;

const DEFAULT_ITERATIONS: usize = 100;
const MOST_VALUES: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Check,
    Fit,
    /// The gradient of the first stage's loss, for the caller's own algorithm.
    Objective,
}

/// A stage without its loss.
pub(super) struct StagePlan {
    pub name: String,
    pub algorithm: Algorithm,
    pub algorithm_name: String,
    pub iterations: usize,
    /// The stage whose values it starts from.
    pub after: Option<usize>,
}

/// There is one at least.
type Stages = Vec<(StagePlan, LoweredLoss)>;

pub(crate) fn check_all(spec: &LoadedSpec, settings: &Settings, problems: &mut Problems) {
    for optimization in &spec.written.optimizations {
        lower_stages(spec, optimization, Vec::new(), settings, Purpose::Check, problems);
    }
}

/// The stages that are selected, and the warnings.
pub(super) fn prepare(
    spec: &LoadedSpec,
    selection: &Selection,
    settings: &Settings,
    purpose: Purpose,
) -> Result<(Stages, Problems), Error> {
    let mut problems = spec.problems.clone();
    let chosen = selection.optimization(spec, &mut problems).zip(selection.arrays(spec, &mut problems));
    let (mut optimization, data) = unless_errors(chosen, &problems)?;
    if purpose == Purpose::Objective {
        optimization.stages.truncate(1);
    }
    let stages = lower_stages(spec, &optimization, data, settings, purpose, &mut problems);
    Ok((unless_errors(stages, &problems)?, problems))
}

fn lower_stages(
    spec: &LoadedSpec,
    optimization: &Optimization,
    data: Vec<(String, Data)>,
    settings: &Settings,
    purpose: Purpose,
    problems: &mut Problems,
) -> Option<Stages> {
    let step = loss_step(optimization, purpose, problems)?;
    let loss = WrittenLoss {
        loss: Extra { name: "loss".into(), step, data },
        data_follows: purpose == Purpose::Check,
    };
    let study = StudySettings {
        integration: Some(&optimization.integration),
        execution: Some(&optimization.execution),
        ..StudySettings::default()
    };
    let experiment = resolve(spec, &Settings { sample_every: None, ..settings.clone() }, study, problems)?;
    if purpose != Purpose::Check {
        report_unused(settings, &experiment.spec.written.integration, problems);
    }

    let mut stages = Vec::new();
    let mut starts: Vec<FittedValues> = Vec::new();
    for (index, written) in optimization.stages.iter().enumerate() {
        let after = predecessor(written, &optimization.stages[..index], problems);
        // The values at which a stage ends are not known yet, but they have the spreads of its start.
        let earlier = after.map(|stage| starts[stage].clone()).unwrap_or_default();
        let free = free_parameters(written, &experiment, &earlier, problems);
        let coordinates: Vec<f64> = free.iter().flatten().flat_map(|free| free.start.clone()).collect();
        starts.push(earlier.with(free.as_deref().unwrap_or_default(), &coordinates));
        let algorithm = Algorithm::new(written, coordinates.len(), problems);
        let demand = match algorithm {
            Some(Algorithm::Cmaes(cmaes, _)) if purpose != Purpose::Objective => {
                Demand::Values { candidates: cmaes.population }
            }
            Some(_) => Demand::Gradient,
            None => Demand::Values { candidates: 1 },
        };
        let lowered = free
            .and_then(|free| LoweredLoss::new(&experiment, &loss, free, &starts[index], demand, problems));
        let plan = algorithm.map(|algorithm| StagePlan {
            name: written.name.clone(),
            algorithm,
            algorithm_name: name_of(written),
            iterations: written.max_iterations.as_deref().copied().unwrap_or(DEFAULT_ITERATIONS),
            after,
        });
        stages.push(plan.zip(lowered));
    }
    stages.into_iter().collect()
}

/// The loss, if the optimization is one that can be run.
fn loss_step<'a>(
    optimization: &'a Optimization,
    purpose: Purpose,
    problems: &mut Problems,
) -> Option<&'a saltate_spec::Step> {
    problems.extend(optimization.problems.clone());
    if let Some(place) = &optimization.depends_on {
        // What saltate lacks is no mistake in the spec, which can still run.
        let severity = if purpose == Purpose::Check { Severity::Warning } else { Severity::Error };
        problems
            .report(
                severity,
                place,
                format!("`depends_on` is not supported, so `{}` cannot be fitted", optimization.name),
            )
            .help("remove it, to start from the spec's own values or from an `initial_value`");
        return None;
    }
    if optimization.problems.has_errors() {
        return None;
    }
    if optimization.loss.is_none() {
        problems
            .error(&optimization.place, format!("the optimization `{}` has no `loss`", optimization.name))
            .help("add `loss: {function: NAME, arguments: ...}`");
    }
    optimization.loss.as_ref()
}

fn free_parameters(
    stage: &Stage,
    experiment: &Experiment,
    earlier: &FittedValues,
    problems: &mut Problems,
) -> Option<Vec<Arc<Free>>> {
    let model = &*experiment.model;
    let find = |path: &str| model.parameters.find(path).unwrap_or_default();
    let set_by_caller: Vec<ParameterId> =
        experiment.settings.values.iter().flat_map(|(path, _)| find(path)).collect();
    let outset = Outset {
        model,
        values: &experiment.values.with(&earlier.changes()),
        set_by_caller: &set_by_caller,
        fitted_before: &earlier.parameters(),
    };
    let frozen: Vec<ParameterId> =
        stage.freeze_parameters.iter().flat_map(|path| model.find(path, problems)).flatten().collect();
    let mut written =
        if stage.free_parameters.is_empty() { marked_free(model) } else { stage.free_parameters.clone() };
    written.retain(|entry| !find(&entry.path).first().is_some_and(|id| frozen.contains(id)));

    let mut all: Vec<Arc<Free>> = Vec::new();
    for entry in &written {
        let Some(free) = Free::new(entry, outset, problems) else { continue };
        let own = free.parameters();
        if all.iter().flat_map(|other| other.parameters()).any(|id| own.contains(&id)) {
            problems.error(&entry.path.place, format!("`{}` is freed twice", entry.path));
        } else {
            all.push(free.into());
        }
    }
    let count: usize = all.iter().map(|free| free.start.len()).sum();
    if written.is_empty() {
        problems
            .error(&stage.place, format!("`{}` has nothing to fit", stage.name))
            .help("list `free_parameters` that are not frozen, or mark some `free: true`");
    } else if count > MOST_VALUES {
        problems.error(
            &stage.place,
            format!("`{}` frees {count} values, and the limit is {MOST_VALUES}", stage.name),
        );
    } else if all.len() == written.len() {
        return Some(all);
    }
    None
}

fn report_unused(settings: &Settings, integration: &Integration, problems: &mut Problems) {
    if settings.has_checkpoint_or_drive() {
        problems.error(&Place::default(), "a fit takes no checkpoint and no drive");
    }
    let records = settings.record.as_ref().is_some_and(|names| names.iter().any(|name| !name.contains('=')));
    for (flag, is_given) in [("--record", records), ("--sample-every", settings.sample_every.is_some())] {
        if is_given {
            problems.warning(&Place::flag(flag), format!("`{flag}` has no effect: a fit keeps no rows"));
        }
    }
    if let Some(place) = &integration.differentiation {
        problems.warning(
            place,
            "`differentiation` is not used: gradients are exact, in forward mode, over the whole run",
        );
    }
}

fn predecessor(stage: &Stage, earlier: &[Stage], problems: &mut Problems) -> Option<usize> {
    let Some(name) = &stage.warmup_from else { return earlier.len().checked_sub(1) };
    let found = earlier.iter().rposition(|stage| stage.name == name.value);
    if found.is_none() {
        problems
            .error(&name.place, format!("`warmup_from` names `{name}`, which is no earlier stage"))
            .suggest(name, earlier.iter().map(|stage| &stage.name));
    }
    found
}

/// Those declared with `free: true`.
fn marked_free(model: &Model) -> Vec<FreeParameter> {
    let marked = model.parameters.iter().zip(&model.declarations).filter(|(_, declared)| declared.free);
    let mut paths: Vec<_> =
        marked.map(|(own, declared)| Located::new(own.path(), declared.place.clone())).collect();
    paths.dedup_by(|a, b| a.value == b.value);
    paths.into_iter().map(|path| FreeParameter { path, ..FreeParameter::default() }).collect()
}
