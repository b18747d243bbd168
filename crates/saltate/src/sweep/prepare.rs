//! From an exploration to the programs that serve all its points.

use saltate_compile::Programs;
use saltate_kernel::Precision;
use saltate_pipeline::{Extra, Planned, Request};
use saltate_runtime::{Batch, Identity, Point, Schedule, checksum};
use saltate_spec::{Exploration, Literal, Located, Place, Problems, Severity, Strategy};

use super::grid::Grid;
use super::layout::{Field, Layout};
use super::plot::{Legend, quantities};
use crate::experiment::Experiment;
use crate::farm::hoist_for_points;
use crate::plot::Captions;
use crate::settings::Settings;
use crate::spec::Spec;

/// What a scan reports of its `signal`: over time at each node, then averaged over the nodes.
const SCAN_OBSERVATIONS: &str = "
dynamics: {state_variables: {scan_signal: {equation: '0'}}}
observations:
  signal_min: {source: [scan_signal], pipeline: [{equation: 'mean(min(X, axis=0))'}]}
  signal_max: {source: [scan_signal], pipeline: [{equation: 'mean(max(X, axis=0))'}]}
  signal_mean: {source: [scan_signal], pipeline: [{equation: 'mean(X)'}]}";

/// A sweep that is checked, but has no machine code yet.
pub(super) struct Prepared {
    pub layout: Layout,
    pub legend: Legend,
    pub programs: Programs,
    pub observations: Planned,
    pub schedule: Schedule,
    pub recorded: usize,
    pub precision: Precision,
    /// A point for each trial.
    pub batch: Batch,
    pub averages: bool,
    pub shares_lanes: bool,
    /// For an adiabatic scan, the steps before its first point.
    pub scan: Option<u64>,
}

/// The exploration's own settings fill in what the caller left open. Also tells whether a scan goes both ways, and
/// whether it has a signal.
fn settings_for(
    exploration: &Exploration,
    settings: &Settings,
    problems: &mut Problems,
) -> (Settings, bool, bool) {
    let mut settings = settings.clone().or_execution(&exploration.execution);
    settings.trials = settings.trials.or(exploration
        .trials
        .as_ref()
        .map(|trials| trials.value)
        .filter(|&trials| trials > 1));
    let is_scan = exploration.strategy == Strategy::AdiabaticScan;
    let mut both_ways = false;
    let mut has_signal = false;
    for argument in &exploration.parameters {
        match (argument.name.as_str(), argument.value.as_deref().filter(|_| is_scan)) {
            ("segment_time", Some(&Literal::Number(time))) => {
                settings.duration = settings.duration.or(Some(time))
            }
            ("transient_time", Some(&Literal::Number(time))) if settings.transient.is_none() => {
                settings = settings.transient(time)
            }
            ("transient_time", Some(Literal::Number(_))) => {}
            ("bothways", Some(&Literal::Number(flag))) => both_ways = flag != 0.0,
            ("bothways", Some(&Literal::Bool(flag))) => both_ways = flag,
            ("signal", Some(Literal::Text(signal))) => {
                settings.code.record.get_or_insert_default().push(format!("scan_signal={signal}"));
                has_signal = true;
            }
            (name, _) => {
                problems
                    .error(&argument.place, format!("this strategy cannot use `{name}`, or not with this value"))
                    .help("`adiabatic_scan` takes `signal`, `segment_time`, `transient_time` and `bothways`; `grid` takes none");
            }
        }
    }
    (settings, both_ways, has_signal)
}

fn scan_observations() -> Vec<saltate_spec::Observation> {
    saltate_spec::load_text(SCAN_OBSERVATIONS, "adiabatic_scan", "".as_ref(), Default::default())
        .spec
        .observations
}

pub(super) fn report_missing(exploration: &Exploration, severity: Severity, problems: &mut Problems) {
    for feature in &exploration.missing {
        let message = format!("{feature} is not supported, so `{}` cannot be swept", exploration.name);
        problems.report(severity, &feature.place, message);
    }
}

pub(super) fn prepare(
    spec: &Spec,
    exploration: &Exploration,
    given: &Settings,
    problems: &mut Problems,
) -> Option<Prepared> {
    problems.extend(exploration.problems.clone());
    report_missing(exploration, Severity::Error, problems);
    if exploration.problems.has_errors() || !exploration.missing.is_empty() {
        return None;
    }
    if given.checkpoint.is_some() || given.resume.is_some() || !given.code.drives.is_empty() {
        problems.error(&Place::default(), "a sweep takes no checkpoint and no drive; it resumes by itself");
    }
    let (settings, both_ways, has_signal) = settings_for(exploration, given, problems);
    let mut experiment = Experiment::new(spec, &settings.code, problems)?;
    if let Some(seed) = exploration.execution.random_seed {
        experiment.model.seed = seed;
    }
    let mut grid = Grid::new(exploration, &mut experiment.model, problems)?;
    for (path, _) in &settings.code.values {
        if experiment
            .model
            .parameters
            .find(path)
            .is_ok_and(|set| set.iter().all(|index| grid.parameters().contains(index)))
        {
            problems.warning(
                &Place::flag("--set"),
                format!("`{path}` is varied, so the value that was set is not used"),
            );
        }
    }
    if both_ways && grid.shape().len() > 1 {
        problems.error(&exploration.place, "`bothways` needs one axis, or `mode: zip`");
    }
    grid.axes
        .iter_mut()
        .filter(|_| both_ways)
        .for_each(|axis| axis.values.extend(axis.values.clone().into_iter().rev()));

    let mut lengths = experiment.lengths(&settings, problems)?;
    let scan =
        (exploration.strategy == Strategy::AdiabaticScan).then(|| std::mem::take(&mut lengths.warm_up));
    let schedule = lengths.schedule(0, problems)?;
    let of_signal = if has_signal { scan_observations() } else { Vec::new() };
    let all = [&spec.written.observations[..], &of_signal].concat();
    let names: Vec<_> = exploration
        .record
        .iter()
        .cloned()
        .chain(of_signal.iter().map(|own| Located::nowhere(own.name.clone())))
        .collect();
    let extras = exploration.observable.iter().filter_map(|step| {
        let name = step.function.as_ref().or(step.name.as_ref()).map_or("observable", |name| name.as_str());
        names.iter().all(|known| **known != name).then(|| Extra {
            name: name.to_owned(),
            step,
            data: Vec::new(),
        })
    });
    let is_reduced = !names.is_empty() || exploration.observable.is_some();
    let request = Request {
        observations: &all,
        extras: extras.collect(),
        only: is_reduced.then(|| names.clone()),
        ..experiment.request()
    };
    let observations = experiment.observations(&request, &schedule, problems)?;
    let recorded = match &given.code.record {
        None if is_reduced => &[][..],
        _ => &experiment.recorded[..experiment.recorded.len().saturating_sub(has_signal.into())],
    };
    let mut step = experiment.step(&experiment.wanted(recorded, &observations), problems);
    let batch = experiment.batch(experiment.trials(&settings, problems)?, &settings, problems);
    if problems.has_errors() {
        return None;
    }

    let free = grid.parameters();
    let varied = if scan.is_some() { &[][..] } else { &free };
    let (programs, shares_lanes) = hoist_for_points(&mut step, (&free, varied), &batch, experiment.precision);
    let trial_axis = crate::experiment::trial_count(&settings).filter(|_| !exploration.average_trials);
    let mut prepared = Prepared {
        legend: Legend {
            captions: Captions::new(&experiment),
            axes: quantities(&grid, &experiment.model),
            there_and_back: both_ways,
            trials: trial_axis,
            observations: observations.plan.outputs.clone(),
        },
        layout: Layout {
            grid,
            fields: Vec::new(),
            variables: Vec::new(),
            nodes: Vec::new(),
            meta: experiment.meta(&settings, &schedule, batch.seed),
            fingerprint: 0,
        },
        recorded: recorded.len(),
        precision: experiment.precision,
        averages: exploration.average_trials,
        programs,
        observations,
        schedule,
        batch,
        shares_lanes,
        scan,
    };
    prepared.describe(trial_axis, experiment.dt);
    Some(prepared)
}

impl Prepared {
    fn describe(&mut self, trial_axis: Option<usize>, dt: f64) {
        let plan = &self.programs.plan;
        let layout = &mut self.layout;
        let schedule = self.schedule;
        let with_trials = |shape: &[usize]| [trial_axis.as_slice(), shape].concat();
        layout.variables =
            plan.variables[..self.recorded].iter().map(|variable| variable.name.clone()).collect();
        layout.nodes = plan.recorded_labels();
        if self.recorded > 0 {
            let rows = schedule.rows_by(schedule.end);
            layout.fields.push(Field {
                name: "data".into(),
                shape: with_trials(&[rows as usize, self.recorded, layout.nodes.len(), plan.modes]),
                single: self.precision == Precision::F32,
                // A sweep with more rows than this is refused before it runs.
                time: (rows < 1 << 27)
                    .then(|| (0..rows).map(|row| (schedule.step_of_row(row) + 1) as f64 * dt).collect()),
                frequency: None,
            });
        }
        layout.fields.extend(self.observations.plan.outputs.iter().map(|output| Field {
            name: format!("obs.{}", output.name),
            shape: with_trials(&output.shape),
            single: false,
            time: output.time.as_ref().map(|marks| marks.to_vec()),
            frequency: output.frequency.as_ref().map(|marks| marks.to_vec()),
        }));
        let files =
            (Identity::hash_network(plan, &Point::default()), checksum(&self.observations.plan.to_bytes()));
        let all =
            (&*layout, files, &plan.samples, &self.batch.points, self.batch.seed, self.averages, self.scan);
        layout.fingerprint = checksum(&serde_json::to_vec(&all).expect("it is plain data"));
    }
}
