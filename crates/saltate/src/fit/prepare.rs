//! From an optimization to its stages. Every stage is checked before the first one runs.

use std::sync::Arc;

use saltate_compile::Model;
use saltate_pipeline::{Data, Extra};
use saltate_spec::{FreeParameter, Integration, Located, Optimization, Place, Problems, Severity};

use super::algorithm::{Algorithm, name_of};
use super::free::{Free, Reached, apply};
use super::loss::{Common, Demand, PlannedLoss};
use crate::experiment::Experiment;
use crate::settings::Settings;
use crate::spec::Spec;

const DEFAULT_ITERATIONS: usize = 100;
const MOST_VALUES: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Check,
    Fit,
    /// Gradients for the caller's own algorithm.
    Objective,
}

/// A stage without its loss.
pub(super) struct Stage {
    pub name: String,
    pub algorithm: Algorithm,
    pub algorithm_name: String,
    pub iterations: usize,
    /// The stage whose values it starts from.
    pub after: Option<usize>,
}

pub(super) struct Prepared<'a> {
    pub common: Common<'a>,
    pub stages: Vec<(Stage, PlannedLoss)>,
    pub meta: serde_json::Value,
}

pub(super) fn prepare<'a>(
    spec: &Spec,
    (optimization, data): (&'a Optimization, Vec<(String, Data)>),
    given: &Settings,
    purpose: Purpose,
    problems: &mut Problems,
) -> Option<Prepared<'a>> {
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
    }
    if optimization.problems.has_errors() || optimization.depends_on.is_some() {
        return None;
    }
    let Some(step) = &optimization.loss else {
        problems
            .error(&optimization.place, format!("the optimization `{}` has no `loss`", optimization.name))
            .help("add `loss: {function: NAME, arguments: ...}`");
        return None;
    };
    let spec = with_integration(spec, &optimization.integration);
    let settings = given.clone().or_execution(&optimization.execution);
    if purpose != Purpose::Check {
        report_unused(&settings, &spec.written.integration, problems);
    }
    let mut experiment = Experiment::new(&spec, &settings.code, problems)?;
    experiment.model.seed = optimization.execution.random_seed.unwrap_or(experiment.model.seed);
    let schedule = experiment.schedule(&Settings { sample_every: None, ..settings.clone() }, problems)?;
    let trials = experiment.batch(experiment.trials(&settings, problems)?, &settings, problems);
    let meta = experiment.meta(&settings, &schedule, trials.seed);
    let loss = Extra { name: "loss".into(), step, data };
    let common = Common { loss, schedule, trials, is_only_checked: purpose == Purpose::Check };

    let mut stages = Vec::new();
    let mut ends = Vec::<Reached>::new();
    for (index, written) in optimization.stages.iter().enumerate() {
        let after = predecessor(written, &optimization.stages[..index], problems);
        let earlier = after.map_or(Reached::default(), |at| ends[at].clone());
        let mut experiment = experiment.clone();
        apply(&mut experiment.model, earlier.changes());
        let free = free_parameters(written, &mut experiment.model, (&earlier, &settings), problems);
        let start: Vec<f64> = free.iter().flatten().flat_map(|free| free.start.clone()).collect();
        ends.push(earlier.with(free.as_deref().unwrap_or_default(), &start));
        let algorithm = Algorithm::new(written, start.len(), problems);
        let demand = match algorithm {
            Some(Algorithm::Cmaes(cmaes, _)) if purpose != Purpose::Objective => {
                Demand::Values(cmaes.population)
            }
            Some(_) => Demand::Gradient,
            None => Demand::Values(1),
        };
        let loss = free.and_then(|free| {
            PlannedLoss::new(&mut experiment, (free, &ends[index]), demand, &common, problems)
        });
        let stage = algorithm.map(|algorithm| Stage {
            name: written.name.clone(),
            algorithm,
            algorithm_name: name_of(written),
            iterations: written.max_iterations.as_deref().copied().unwrap_or(DEFAULT_ITERATIONS),
            after,
        });
        stages.push(stage.zip(loss));
    }
    Some(Prepared { common, stages: stages.into_iter().collect::<Option<_>>()?, meta })
}

/// What `own` gives replaces the spec's.
fn with_integration(spec: &Spec, own: &Integration) -> Spec {
    let mut written = (*spec.written).clone();
    let own = own.clone();
    let base = written.integration;
    written.integration = Integration {
        given: base.given,
        place: base.place,
        method: own.method.or(base.method),
        step_size: own.step_size.or(base.step_size),
        duration: own.duration.or(base.duration),
        transient_time: own.transient_time.or(base.transient_time),
        time_scale: own.time_scale.or(base.time_scale),
        noise: own.noise.or(base.noise),
        state_wise_sigma: own.state_wise_sigma.or(base.state_wise_sigma),
        differentiation: own.differentiation.or(base.differentiation),
    };
    Spec { written: written.into(), ..spec.clone() }
}

fn report_unused(settings: &Settings, integration: &Integration, problems: &mut Problems) {
    if settings.checkpoint.is_some() || settings.resume.is_some() || !settings.code.drives.is_empty() {
        problems.error(&Place::default(), "a fit takes no checkpoint and no drive");
    }
    let records =
        settings.code.record.as_ref().is_some_and(|names| names.iter().any(|name| !name.contains('=')));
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

fn predecessor(
    stage: &saltate_spec::Stage,
    earlier: &[saltate_spec::Stage],
    problems: &mut Problems,
) -> Option<usize> {
    let Some(name) = &stage.warmup_from else { return earlier.len().checked_sub(1) };
    let found = earlier.iter().rposition(|stage| stage.name == name.value);
    if found.is_none() {
        problems
            .error(&name.place, format!("`warmup_from` names `{name}`, which is no earlier stage"))
            .suggest(name, earlier.iter().map(|stage| &stage.name));
    }
    found
}

fn free_parameters(
    stage: &saltate_spec::Stage,
    model: &mut Model,
    (earlier, settings): (&Reached, &Settings),
    problems: &mut Problems,
) -> Option<Vec<Arc<Free>>> {
    let find = |path: &str| model.parameters.find(path);
    let set: Vec<usize> =
        settings.code.values.iter().flat_map(|(path, _)| find(path).unwrap_or_default()).collect();
    let frozen: Vec<usize> =
        stage.freeze_parameters.iter().flat_map(|path| model.find(path, problems)).flatten().collect();
    let mut written =
        if stage.free_parameters.is_empty() { marked_free(model) } else { stage.free_parameters.clone() };
    written.retain(|entry| !find(&entry.path).is_ok_and(|found| frozen.contains(&found[0])));

    let mut all: Vec<Arc<Free>> = Vec::new();
    for entry in &written {
        let Some(free) = Free::new(entry, model, (earlier, &|index| set.contains(&index)), problems) else {
            continue;
        };
        if all
            .iter()
            .any(|other| other.groups.concat().iter().any(|index| free.groups.concat().contains(index)))
        {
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

/// Those declared with `free: true`.
fn marked_free(model: &Model) -> Vec<FreeParameter> {
    let marked =
        model.parameters.entries.iter().zip(&model.declarations).filter(|(_, declared)| declared.spec.free);
    let mut paths: Vec<_> =
        marked.map(|(own, declared)| Located::new(own.path(), declared.spec.place.clone())).collect();
    paths.dedup_by(|a, b| a.value == b.value);
    paths.into_iter().map(|path| FreeParameter { path, ..FreeParameter::default() }).collect()
}
