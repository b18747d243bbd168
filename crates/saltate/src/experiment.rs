//! A spec and its settings as a checked model. Runs, sweeps, fits and renderers all start here.

use saltate_compile::{Extras, Model, Step, Variation, build, hoist};
use saltate_kernel::Cpu;
use saltate_pipeline::{Context, Data, Planned, Request};
use saltate_runtime::{Batch, Point, Schedule, Seed, Values, check_memory, thread_count};
use saltate_spec::neuroml::EULER_STEP;
use saltate_spec::{Located, Method, Place, Problems};
use serde_json::json;

use crate::settings::{CodeSettings, Precision, Settings};
use crate::spec::Spec;
use crate::timing::{self, Lengths};

/// The version of the layout of result files.
const RESULT_FORMAT: u32 = 1;
const MAX_TRIALS: usize = 10_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Experiment {
    pub spec: Spec,
    pub settings: CodeSettings,
    pub model: Model,
    pub method: Method,
    pub dt: f64,
    pub precision: saltate_kernel::Precision,
    /// The model's variables that make up a row.
    pub recorded: Vec<usize>,
}

impl Experiment {
    /// It may come with errors, so that later stages can add theirs, and must then not run.
    pub(crate) fn new(spec: &Spec, settings: &CodeSettings, problems: &mut Problems) -> Option<Self> {
        let (monitors, names) = split_monitors(settings.record.as_deref().unwrap_or_default(), problems);
        let drives =
            settings.drives.iter().map(|target| Located::new(target.clone(), Place::flag("drive"))).collect();
        let model = build(&spec.written, &spec.network, &Extras { monitors, drives }, problems);
        let integration = &spec.written.integration;
        let is_map = model.as_ref().is_some_and(|model| model.discrete);
        let method = timing::method(integration, settings, is_map, problems);
        let dt = timing::step_size(integration, settings, is_map, problems);
        let mut model = model?;
        for (path, numbers) in &settings.values {
            model.set(path, numbers, &Place::flag("--set"), problems);
        }
        let recorded = if settings.record.is_some() {
            find_variables(&model, &names, problems)
        } else {
            model.output.clone()
        };
        let is_single = match settings.precision {
            Some(precision) => precision == Precision::F32,
            None => spec.written.execution.precision.as_deref() == Some(&saltate_spec::Precision::F32),
        };
        let mut experiment = Self {
            spec: spec.clone(),
            settings: settings.clone(),
            model,
            method: method.unwrap_or(Method::Euler),
            dt: dt?,
            precision: if is_single {
                saltate_kernel::Precision::F32
            } else {
                saltate_kernel::Precision::F64
            },
            recorded,
        };
        if experiment.method == Method::Euler {
            experiment.use_euler(problems);
        }
        Some(experiment)
    }

    /// Under this method alone, NeuroML's adaptive cells need to know the step.
    pub(crate) fn use_euler(&mut self, problems: &mut Problems) {
        self.method = Method::Euler;
        let is_standard = self.spec.written.dynamics.as_ref().is_some_and(|cell| cell.neuroml_type.is_some());
        if is_standard && self.model.parameters.find(EULER_STEP).is_ok() {
            self.model.set(EULER_STEP, &[self.dt], &Place::default(), problems);
        }
    }

    pub(crate) fn lengths(&self, settings: &Settings, problems: &mut Problems) -> Option<Lengths> {
        Lengths::new(&self.spec.written.integration, settings, self.dt, problems)
    }

    /// The schedule of a run from the initial state.
    pub(crate) fn schedule(&self, settings: &Settings, problems: &mut Problems) -> Option<Schedule> {
        self.lengths(settings, problems)?.schedule(0, problems)
    }

    /// That schedule, all observations, and the step that serves them and the rows.
    pub(crate) fn lower(
        &self,
        settings: &Settings,
        problems: &mut Problems,
    ) -> Option<(Schedule, Planned, Step)> {
        let schedule = self.schedule(settings, problems)?;
        let observations = self.observations(&self.request(), &schedule, problems)?;
        let step = self.step(&self.wanted(&self.recorded, &observations), problems);
        Some((schedule, observations, step))
    }

    /// A request for all of the spec's observations.
    pub(crate) fn request(&self) -> Request<'_> {
        Request {
            observations: &self.spec.written.observations,
            functions: &self.spec.written.functions,
            ..Request::default()
        }
    }

    pub(crate) fn observations(
        &self,
        request: &Request,
        schedule: &Schedule,
        problems: &mut Problems,
    ) -> Option<Planned> {
        self.model.check_samples(schedule.end as f64 * self.dt, problems);
        if request.observations.is_empty() && request.extras.is_empty() {
            return Some(Planned::default());
        }
        let name = |&index: &usize| self.model.variables[index].name.clone();
        let context = Context {
            variables: &self.model.variables.iter().map(|variable| variable.name.clone()).collect::<Vec<_>>(),
            coupling_inputs: &self.model.coupling_inputs,
            outputs: &self.model.output.iter().map(name).collect::<Vec<_>>(),
            nodes: self.model.nodes,
            node_labels: &self.model.node_labels,
            modes: self.model.modes,
            dt: self.dt,
            rows: (schedule.end - schedule.observe_from) as usize,
            first_time: (schedule.observe_from + 1) as f64 * self.dt,
            transient_rows: (schedule.observe_from - schedule.start) as usize,
            network: &|source| self.network_matrix(source),
        };
        saltate_pipeline::plan(request, &context, problems)
    }

    fn network_matrix(&self, source: &str) -> Result<Data, String> {
        let network = &self.spec.network;
        let mut problems = Problems::new();
        let values =
            match (source.strip_prefix("network.edges."), source.strip_prefix("network.observations.")) {
                (Some(label), _) => network.edge_matrix(&Located::nowhere(label.into()), &mut problems),
                (_, Some(name)) => network.further_matrix(&Located::nowhere(name.into()), &mut problems),
                _ => None,
            };
        let reason = || {
            problems
                .iter()
                .next()
                .map_or(format!("the network has no `{source}`"), |problem| problem.message.clone())
        };
        values.map(|values| Data { shape: vec![network.n_nodes(); 2], values }).ok_or_else(reason)
    }

    /// The model's variables that a step must give: `recorded`, then what else the observations read.
    pub(crate) fn wanted(&self, recorded: &[usize], observations: &Planned) -> Vec<usize> {
        let known = self.model.variables_by_name();
        let observed = observations.plan.variables.iter().map(|name| known[name.as_str()]);
        recorded.iter().copied().chain(observed.filter(|index| !recorded.contains(index))).collect()
    }

    pub(crate) fn step(&self, wanted: &[usize], problems: &mut Problems) -> Step {
        Step::new(self.model.clone(), self.method, self.dt, wanted, problems)
    }

    /// A point for each trial, with its initial conditions.
    pub(crate) fn trials(&self, settings: &Settings, problems: &mut Problems) -> Option<Vec<Point>> {
        let count = trial_count(settings).unwrap_or(1);
        if !(1..=MAX_TRIALS).contains(&count) {
            problems.error(
                &Place::flag("--trials"),
                format!("`--trials` must be from 1 to {MAX_TRIALS}, not {count}"),
            );
            return None;
        }
        let mut points: Vec<Point> =
            (0..count as u32).map(|trial| Point { changes: Vec::new(), trial }).collect();
        let nodes = self.model.nodes;
        let place = Place::flag("initial_states");
        for (state, values) in &settings.initial_states {
            let found = self.model.parameters.find(&format!("initial_value.{state}"));
            let found = found.map_err(|error| {
                problems.error(&place, format!("`{state}` is no state variable")).help(error.help)
            });
            let found = found.ok()?;
            if values.nrows() != count || ![1, nodes].contains(&values.ncols()) {
                let message = format!("the initial states of `{state}` have the shape {:?}", values.shape());
                problems
                    .error(&place, message)
                    .help(format!("give [{count}, {nodes}] or [{count}, 1]: trials, then nodes"));
                return None;
            }
            for (point, row) in points.iter_mut().zip(values.rows()) {
                let values = Values::PerNode(row.iter().copied().cycle().take(nodes).collect());
                point.changes.extend(found.iter().map(|&index| (index, values.clone())));
            }
        }
        Some(points)
    }

    pub(crate) fn batch(&self, points: Vec<Point>, settings: &Settings, problems: &mut Problems) -> Batch {
        let execution = &self.spec.written.execution;
        let threads = thread_count(settings.threads.or(execution.threads)).unwrap_or_else(|remark| {
            timing::refuse(&Place::flag("--threads"), remark, problems);
            1
        });
        let seed =
            Seed { value: settings.seed.unwrap_or(self.model.seed), explicit: settings.seed.is_some() };
        Batch { points, seed, threads, cpu: Cpu::detect() }
    }

    /// All the checks of a run, without its machine code.
    pub(crate) fn check(&self, settings: &Settings, problems: &mut Problems) -> Option<()> {
        let schedule = self.schedule(settings, problems);
        let observations =
            schedule.and_then(|schedule| self.observations(&self.request(), &schedule, problems));
        let mut step = self.step(&self.wanted(&self.recorded, &observations.unwrap_or_default()), problems);
        let points = self.trials(settings, problems).filter(|_| !problems.has_errors())?;
        if let Err(error) =
            check_memory(&hoist(&mut step, &Variation::default()).plan, &points[..1], self.precision.size())
        {
            let text = error.to_string();
            let (message, help) =
                text.split_once("\nhelp: ").map_or((text.as_str(), None), |(text, help)| (text, Some(help)));
            let place =
                self.spec.written.network.as_ref().map_or(Place::default(), |network| network.place.clone());
            problems.error(&place, message).helps.extend(help.map(String::from));
        }
        Some(())
    }

    pub(crate) fn method_name(&self) -> String {
        format!("{:?}", self.method).to_lowercase()
    }

    /// What a result says of its origin. It leaves out what changes no number: threads and the back end.
    pub(crate) fn meta(&self, settings: &Settings, schedule: &Schedule, seed: Seed) -> serde_json::Value {
        let value = |numbers: &[f64]| if let [number] = numbers { json!(number) } else { json!(numbers) };
        let set: serde_json::Map<_, _> =
            settings.code.values.iter().map(|(path, numbers)| (path.clone(), value(numbers))).collect();
        json!({
            "format_version": RESULT_FORMAT,
            "saltate_version": crate::VERSION,
            "seed": seed.value,
            "precision": self.precision.name(),
            "run": {
                "method": self.method_name(),
                "dt": self.dt,
                "steps": schedule.end,
                "transient_steps": schedule.rows_from,
                "sample_every": schedule.stride,
                "set": set,
                "record": self.settings.record,
            },
            "spec": *self.spec.written.document,
        })
    }
}

/// The length of the leading axis of results, if they have one.
pub(crate) fn trial_count(settings: &Settings) -> Option<usize> {
    settings.trials.or(settings.initial_states.first().map(|(_, values)| values.nrows()))
}

/// The monitors that define a variable, and the names of all.
fn split_monitors(
    record: &[String],
    problems: &mut Problems,
) -> (Vec<(String, Located<String>)>, Vec<String>) {
    let mut monitors = Vec::new();
    let mut names = Vec::new();
    for monitor in record {
        let (name, expression) =
            monitor.split_once('=').map_or((monitor.as_str(), None), |(name, rest)| (name, Some(rest)));
        let name = name.trim().to_owned();
        if let Some(expression) = expression {
            if !saltate_expr::parse(&name).is_ok_and(|syntax| syntax.name() == Some(&name)) {
                problems
                    .error(&Place::flag("--record"), format!("`{name}` is not a name"))
                    .help("write `NAME=EXPRESSION`");
            }
            monitors.push((
                name.clone(),
                Located::new(expression.to_owned(), Place::text("--record", expression)),
            ));
        }
        if !names.contains(&name) {
            names.push(name);
        }
    }
    (monitors, names)
}

fn find_variables(model: &Model, names: &[String], problems: &mut Problems) -> Vec<usize> {
    let known = model.variables_by_name();
    let mut find = |name: &String| {
        let found = known.get(name.as_str()).copied();
        if found.is_none() {
            problems
                .error(&Place::flag("--record"), format!("unknown variable `{name}`"))
                .suggest(name, model.variables.iter().map(|variable| &variable.name))
                .help("record a state, a derived variable, an input, or `NAME=EXPRESSION`");
        }
        found
    };
    names.iter().filter_map(&mut find).collect()
}
