//! Settles every precedence: the caller's settings win over a study's, those over the spec, and that over the defaults.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use saltate_base::ArrayFile;
use saltate_compile::{Extras, Model, resolve_model};
use saltate_io::{Array, Loaded};
use saltate_kernel::Precision;
use saltate_network::Network;
use saltate_plan::{ParameterValues, VariableId};
use saltate_runtime::thread_count;
use saltate_spec::{Execution, Integration, Located, Method, Place, Problems, Spec};

use crate::experiment::{Experiment, ModelOrigin};
use crate::seed::Seeds;
use crate::settings::{Given, Settings, StudySettings};
use crate::spec::LoadedSpec;
use crate::timing::{Lengths, integrator};
use crate::trials::Trials;

/// `None` if there is no model or no step. It may come with errors, so that later stages can add theirs.
pub fn resolve(
    spec: &LoadedSpec,
    settings: &Settings,
    study: StudySettings,
    problems: &mut Problems,
) -> Option<Experiment> {
    let spec = match study.integration {
        Some(own) => LoadedSpec { written: with_integration(&spec.written, own).into(), ..spec.clone() },
        None => spec.clone(),
    };
    resolve_reusing(None, spec, settings, study, problems)
}

impl Experiment {
    /// Resolves its spec under other settings. The model is kept unless they add other variables or drives to it.
    pub(crate) fn under(&self, settings: &Settings, problems: &mut Problems) -> Option<Self> {
        resolve_reusing(Some(self), self.spec.clone(), settings, StudySettings::default(), problems)
    }
}

fn resolve_reusing(
    earlier: Option<&Experiment>,
    spec: LoadedSpec,
    settings: &Settings,
    study: StudySettings,
    problems: &mut Problems,
) -> Option<Experiment> {
    let extras = extras(settings, problems);
    let (model, origin) = match earlier.filter(|earlier| earlier.origin.extras == extras) {
        Some(earlier) => (Some(earlier.model.clone()), earlier.origin.clone()),
        None => {
            // A model that is missing is no news after an earlier error, so the compiler is shown those.
            let mut all = problems.clone();
            let model = resolve_model(&spec.written, &spec.network, &extras, &mut all).map(Arc::new);
            (model, Arc::new(ModelOrigin { extras, problems: all, fingerprint: OnceLock::new() }))
        }
    };
    problems.extend(origin.problems.clone());
    let integration = &spec.written.integration;
    let integrator =
        integrator(integration, settings, model.as_ref().is_some_and(|model| model.discrete), problems);
    let model = model?;
    let values = values(&model, &spec.network, settings, problems);
    let (recorded, observed) = kept(&model, &spec.written, settings, problems);
    let integrator = integrator?;

    let execution = &spec.written.execution;
    let precision_of = |execution: &Execution| execution.precision.as_deref().copied();
    let precision = settings.precision.or(study.execution.and_then(precision_of)).or(precision_of(execution));
    let threads_of_study = study.execution.and_then(|own| own.workers.or(own.threads));
    let thread_limit = settings.threads.or(threads_of_study).or(execution.threads);
    let experiment = Experiment {
        lengths: Lengths::new(integration, settings, study, integrator.dt, problems),
        trials: Trials::new(&model, settings, study, problems),
        seeds: Seeds::new(&spec.written, &model, settings, study, problems),
        threads: thread_count(thread_limit)
            .map_err(|reason| problems.error(&Place::flag("--threads"), reason))
            .unwrap_or(1),
        thread_limit,
        precision: precision.unwrap_or(Precision::F64),
        settings: settings.clone(),
        spec,
        model,
        origin,
        values,
        integrator,
        recorded,
        observed,
    };
    Some(if integrator.method == Method::Euler { experiment.under_euler() } else { experiment })
}

/// What `own` gives replaces the spec's.
fn with_integration(spec: &Spec, own: &Integration) -> Spec {
    let own = own.clone();
    let base = spec.integration.clone();
    let integration = Integration {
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
        undelayed: own.undelayed.or(base.undelayed),
    };
    Spec { integration, ..spec.clone() }
}

/// The name of an entry of `--record`, and its expression if it has one.
fn split_monitor(monitor: &str) -> (&str, Option<&str>) {
    monitor
        .split_once('=')
        .map_or((monitor.trim(), None), |(name, expression)| (name.trim(), Some(expression)))
}

fn extras(settings: &Settings, problems: &mut Problems) -> Extras {
    let mut monitors = Vec::new();
    for monitor in settings.record.iter().flatten() {
        let (name, Some(expression)) = split_monitor(monitor) else { continue };
        if !saltate_expr::parse(name).is_ok_and(|syntax| syntax.name() == Some(name)) {
            problems
                .error(&Place::flag("--record"), format!("`{name}` is not a name"))
                .help("write `NAME=EXPRESSION`");
        }
        monitors.push((
            name.to_owned(),
            Located::new(expression.to_owned(), Place::text("--record", expression)),
        ));
    }
    let drives =
        settings.drives.iter().map(|target| Located::new(target.clone(), Place::flag("drive"))).collect();
    Extras { monitors, drives }
}

/// The spec's values, with a layer for each `--set`.
fn values(model: &Model, network: &Network, settings: &Settings, problems: &mut Problems) -> ParameterValues {
    let place = Place::flag("--set");
    let mut values = ParameterValues::new(Arc::new(model.parameters.clone()));
    for (path, given) in &settings.values {
        let numbers = &match given {
            Given::Numbers(numbers) => numbers.clone(),
            Given::File(file) => match values_in(file, network, &place, problems) {
                Some(numbers) => numbers,
                None => continue,
            },
        };
        match model.parameters.assign(path, numbers, model.nodes) {
            Ok(layer) => {
                let negative = model.parameters.negative_amplitude(path, layer[0].0, numbers);
                for warning in values.ignored_by_nodes(path, &layer).into_iter().chain(negative) {
                    problems.warning(&place, warning);
                }
                values = values.with(&layer);
            }
            Err(reason) => {
                problems.error(&place, reason);
            }
        }
    }
    values
}

fn values_in(
    file: &ArrayFile,
    network: &Network,
    place: &Place,
    problems: &mut Problems,
) -> Option<Vec<f64>> {
    let ordered = |loaded: Loaded<Array>| {
        loaded.for_nodes(&network.namings()).map_err(|error| error.within(&file.to_string()))
    };
    let loaded =
        saltate_io::read_values(file).and_then(ordered).map_err(|error| problems.error(place, error)).ok()?;
    for doubt in loaded.warnings {
        problems.warning(place, doubt);
    }
    if loaded.value.shape.len() > 1 {
        problems
            .error(place, format!("`{file}` has the shape {:?}", loaded.value.shape))
            .help("give a value for each node, or pick one part of a stack with `FILE[0]`");
        return None;
    }
    Some(loaded.value.values)
}

/// The variables that make up a row, and the observations to keep, if the caller names any.
fn kept(
    model: &Model,
    spec: &Spec,
    settings: &Settings,
    problems: &mut Problems,
) -> (Vec<VariableId>, Option<Vec<Located<String>>>) {
    let Some(monitors) = &settings.record else { return (model.output.clone(), None) };
    let place = Place::flag("--record");
    let variables = model.variables_by_name();
    let observations = || spec.observations.iter().map(|observation| &observation.name);
    let mut recorded = Vec::new();
    let mut observed = None::<Vec<_>>;
    let mut seen = HashSet::new();
    for (name, _) in
        monitors.iter().map(|monitor| split_monitor(monitor)).filter(|(name, _)| seen.insert(*name))
    {
        if let Some(&id) = variables.get(name) {
            recorded.push(id);
        } else if observations().any(|known| known == name) {
            observed.get_or_insert_default().push(Located::new(name.to_owned(), place.clone()));
        } else {
            problems
                .error(&place, format!("unknown variable `{name}`"))
                .suggest(name, model.variables.iter().map(|variable| &variable.name).chain(observations()))
                .help("record a state, a derived variable, an input, an observation, or `NAME=EXPRESSION`");
        }
    }
    (recorded, observed)
}
