//! From an exploration to the programs that serve all its points.

use saltate_base::stable_hash;
use saltate_experiment::plot::Captions;
use saltate_experiment::{
    Experiment, LoadedSpec, Lowered, Observe, Request, Settings, Start, StudySettings, Variation, lower,
    resolve,
};
use saltate_kernel::Precision;
use saltate_pipeline::Extra;
use saltate_runtime::Identity;
use saltate_spec::{Exploration, Located, Observation, Place, Problems, Severity, Strategy};

use super::grid::{AxisOrigin, Grid};
use super::layout::{Field, Layout};
use super::plot::{Legend, quantities};
use super::strategy::{SIGNAL, ScanSettings};

/// A sweep with more rows than this is refused before it runs, so their times need not be listed.
const MOST_ROWS: u64 = 1 << 27;

/// A sweep that is checked, but has no machine code yet.
pub(super) struct LoweredSweep {
    /// At the first point.
    pub experiment: Experiment,
    pub lowered: Lowered,
    pub layout: Layout,
    pub legend: Legend,
    pub averages: bool,
    /// For an adiabatic scan, the steps before its first point.
    pub scan_warm_up: Option<u64>,
}

pub(crate) fn check_all(spec: &LoadedSpec, settings: &Settings, problems: &mut Problems) {
    for exploration in &spec.written.explorations {
        // What saltate lacks is no mistake in the spec, which can still run.
        report_missing(exploration, Severity::Warning, problems);
        if exploration.missing.is_empty() {
            prepare(spec, exploration, AxisOrigin::Spec, settings, problems);
        }
    }
}

fn report_missing(exploration: &Exploration, severity: Severity, problems: &mut Problems) {
    for feature in &exploration.missing {
        let message = format!("{feature} is not supported, so `{}` cannot be swept", exploration.name);
        problems.report(severity, &feature.place, message);
    }
}

pub(super) fn prepare(
    spec: &LoadedSpec,
    exploration: &Exploration,
    origin: AxisOrigin,
    settings: &Settings,
    problems: &mut Problems,
) -> Option<LoweredSweep> {
    problems.extend(exploration.problems.clone());
    report_missing(exploration, Severity::Error, problems);
    if exploration.problems.has_errors() || !exploration.missing.is_empty() {
        return None;
    }
    if settings.has_checkpoint_or_drive() {
        problems.error(&Place::default(), "a sweep takes no checkpoint and no drive; it resumes by itself");
    }
    let scan = ScanSettings::of(exploration, problems);
    let experiment = resolve_for(spec, exploration, &scan, settings, problems)?;
    let mut grid = Grid::new(exploration, origin, &experiment, problems)?;
    if scan.both_ways {
        grid.add_way_back(&exploration.place, problems);
    }
    warn_of_covered_values(&experiment, &grid, problems);

    // A swept parameter needs no value of its own, and has the spread that its axes give it.
    let experiment = experiment.with_values(&grid.point(0).changes);
    let lowered = lower_for(&experiment, exploration, &grid, &scan, settings.record.is_some(), problems)?;
    if exploration.independent_noise {
        grid.make_noise_independent(lowered.seed);
    }
    let trial_axis = if exploration.average_trials { None } else { experiment.trials.axis };
    let legend = Legend {
        captions: Captions::new(&experiment),
        axes: quantities(&grid, scan.both_ways, &experiment.model),
        there_and_back: scan.both_ways,
        trials: trial_axis,
        observations: lowered.observations.plan.outputs.clone(),
    };
    let is_scan = exploration.strategy == Strategy::AdiabaticScan;
    let mut sweep = LoweredSweep {
        layout: layout(grid, &experiment, &lowered, trial_axis),
        legend,
        averages: exploration.average_trials,
        scan_warm_up: is_scan.then_some(experiment.lengths?.warm_up),
        experiment,
        lowered,
    };
    sweep.layout.fingerprint = sweep.fingerprint();
    Some(sweep)
}

fn resolve_for(
    spec: &LoadedSpec,
    exploration: &Exploration,
    scan: &ScanSettings,
    settings: &Settings,
    problems: &mut Problems,
) -> Option<Experiment> {
    let mut settings = settings.clone();
    if let Some(signal) = &scan.signal {
        settings.record.get_or_insert_default().push(format!("{SIGNAL}={signal}"));
    }
    let study = StudySettings {
        integration: None,
        execution: Some(&exploration.execution),
        trials: exploration.trials.as_deref().copied().filter(|&trials| trials > 1),
        segment_time: scan.segment_time.as_ref(),
        segment_transient: scan.transient_time.as_ref(),
    };
    resolve(spec, &settings, study, problems)
}

fn warn_of_covered_values(experiment: &Experiment, grid: &Grid, problems: &mut Problems) {
    if grid.varies_seed() && experiment.settings.seed.is_some() {
        problems.warning(&Place::flag("--seed"), "`seed` is varied, so the seed that was given is not used");
    }
    let varied = grid.parameters();
    for (path, _) in &experiment.settings.values {
        if experiment.model.parameters.find(path).is_ok_and(|set| set.iter().all(|id| varied.contains(id))) {
            problems.warning(
                &Place::flag("--set"),
                format!("`{path}` is varied, so the value that was set is not used"),
            );
        }
    }
}

/// An exploration that names what it keeps has no rows, unless the caller `asks_for_rows`.
fn lower_for(
    experiment: &Experiment,
    exploration: &Exploration,
    grid: &Grid,
    scan: &ScanSettings,
    asks_for_rows: bool,
    problems: &mut Problems,
) -> Option<Lowered> {
    let added = scan.observations();
    let name_of = |own: &Observation| Located::nowhere(own.name.clone());
    let (chosen, observable) = match &experiment.observed {
        Some(of_caller) => (of_caller, None),
        None => (&exploration.record, exploration.observable.as_ref()),
    };
    let names: Vec<Located<String>> = chosen.iter().cloned().chain(added.iter().map(name_of)).collect();
    let extra = observable.and_then(|step| {
        let name = step.function.as_ref().or(step.name.as_ref()).map_or("observable", |name| name.as_str());
        names.iter().all(|known| **known != name).then(|| Extra {
            name: name.to_owned(),
            step,
            data: Vec::new(),
        })
    });
    let is_reduced = !names.is_empty() || observable.is_some();
    let mut record = if is_reduced && !asks_for_rows { Vec::new() } else { experiment.recorded.clone() };
    if scan.signal.is_some() {
        record.retain(|&id| experiment.model.variables[id].name != SIGNAL);
    }

    let (start, variation) = match exploration.strategy {
        Strategy::Grid => (
            Start::Initial,
            Variation::Only { between_batches: Vec::new(), between_members: grid.parameters() },
        ),
        Strategy::AdiabaticScan => (
            Start::Chained,
            Variation::Only { between_batches: grid.parameters(), between_members: Vec::new() },
        ),
    };
    let observe =
        if is_reduced { Observe::Only { names: &names, added: &added, extra } } else { Observe::All };
    lower(
        experiment,
        &Request { start, record: &record, observe, variation, ..Request::run(experiment) },
        problems,
    )
}

/// Its fingerprint is still 0.
fn layout(grid: Grid, experiment: &Experiment, lowered: &Lowered, trial_axis: Option<usize>) -> Layout {
    let Lowered { schedule, recorded, .. } = *lowered;
    let plan = lowered.plan();
    let nodes = plan.recorded_labels();
    let with_trials = |shape: &[usize]| [trial_axis.as_slice(), shape].concat();
    let rows = schedule.rows_by(schedule.end);
    let time = |row| (schedule.step_of_row(row) + 1) as f64 * plan.dt;
    let data = (recorded > 0).then(|| Field {
        name: "data".into(),
        shape: with_trials(&[rows as usize, recorded, nodes.len(), plan.modes]),
        single: experiment.precision == Precision::F32,
        time: (rows < MOST_ROWS).then(|| (0..rows).map(time).collect()),
        frequency: None,
    });
    let observed = lowered.observations.plan.outputs.iter().map(|output| Field {
        name: format!("obs.{}", output.name),
        shape: with_trials(&output.shape),
        single: false,
        time: output.time.as_ref().map(|marks| marks.to_vec()),
        frequency: output.frequency.as_ref().map(|marks| marks.to_vec()),
    });
    let mut meta = experiment.meta(&schedule, lowered.seed);
    if grid.varies_seed() {
        meta["seed"] = serde_json::Value::Null;
    }
    Layout {
        grid,
        fields: data.into_iter().chain(observed).collect(),
        variables: plan.variables[..recorded].iter().map(|variable| variable.name.clone()).collect(),
        nodes,
        meta,
        fingerprint: 0,
    }
}

impl LoweredSweep {
    /// It names journals, and is all that those of the first release know their sweep by. So the JSON that is hashed here
    /// must stay as it is.
    fn fingerprint(&self) -> u64 {
        let Self { experiment, lowered, layout, averages, scan_warm_up, .. } = self;
        let plan = lowered.plan();
        let files = (
            Identity::hash_network(plan, &experiment.values),
            stable_hash(&lowered.observations.plan.to_bytes()),
        );
        let all =
            (layout, files, &plan.samples, &experiment.trials.members, lowered.seed, averages, scan_warm_up);
        stable_hash(&serde_json::to_vec(&all).expect("it is plain data"))
    }
}
