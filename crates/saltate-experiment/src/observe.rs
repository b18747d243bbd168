//! Plans the observations of a request.

use saltate_base::Diagnostic;
use saltate_network::Network;
use saltate_pipeline::{self as pipeline, ArraySource, Context, Data, Planned, Resources};
use saltate_plan::Schedule;
use saltate_spec::library::{self, Kind};
use saltate_spec::neuroml::Unit;
use saltate_spec::{Located, Observation, Problems, Spec};

use crate::experiment::Experiment;
use crate::request::{Observe, Request};

/// The files, the network and the library.
pub struct Surroundings<'a>(pub &'a Network);

pub(crate) fn plan(
    experiment: &Experiment,
    request: &Request,
    schedule: &Schedule,
    problems: &mut Problems,
) -> Option<Planned> {
    let spec = &experiment.spec.written;
    let all = pipeline::Request {
        observations: &spec.observations,
        functions: &spec.functions,
        directions: request.derivatives.directions().len(),
        ..pipeline::Request::default()
    };
    let with_added;
    let wanted = match &request.observe {
        Observe::Nothing => return Some(Planned::default()),
        Observe::All if spec.observations.is_empty() => return Some(Planned::default()),
        Observe::All => pipeline::Request { only: experiment.observed.clone(), ..all },
        Observe::Only { names, added, extra } => {
            with_added = [&spec.observations[..], added].concat();
            pipeline::Request {
                observations: &with_added,
                only: Some(names.to_vec()),
                extras: Vec::from_iter(extra.clone()),
                ..all
            }
        }
        &Observe::Loss { loss, data_follows } => {
            pipeline::Request { only: Some(Vec::new()), extras: vec![loss.clone()], data_follows, ..all }
        }
    };
    let model = &experiment.model;
    let dt = experiment.integrator.dt;
    let surroundings = Surroundings(&experiment.spec.network);
    let context = Context {
        variables: &model.variables.iter().map(|variable| variable.name.clone()).collect::<Vec<_>>(),
        coupling_inputs: &model.coupling_inputs,
        outputs: &model.names_of(&model.output),
        nodes: model.nodes,
        modes: model.modes,
        dt,
        millisecond: millisecond(spec, problems),
        rows: schedule.observed_steps(),
        first_time: schedule.first_observed_time(dt),
        transient_rows: schedule.transient_steps(),
        resources: request.resources.unwrap_or(&surroundings),
    };
    pipeline::plan(&wanted, &context, problems)
}

/// The length of a millisecond in the model's time.
pub(crate) fn millisecond(spec: &Spec, problems: &mut Problems) -> f64 {
    let unit_of =
        |name: &Located<String>| Unit::parse(name).filter(|unit| unit.default == Unit::MILLISECOND.default);
    let given = spec.integration.time_scale.as_ref();
    let unit = given.and_then(unit_of).unwrap_or(Unit::MILLISECOND);
    let has_predefined = spec
        .observations
        .iter()
        .any(|own| own.iri.is_some() || own.class_reference.is_some() || own.imaging_modality.is_some());
    if let Some(unknown) = given.filter(|given| has_predefined && unit_of(given).is_none()) {
        problems
            .warning(&unknown.place, format!("the predefined observations take `{unknown}` for milliseconds"))
            .help("they follow `ms`, `s` and `us`");
    }
    for other in
        spec.observations.iter().flat_map(|own| &own.time_scale).filter(|own| unit_of(own) != Some(unit))
    {
        problems.warning(&other.place, format!("an observation's `time_scale` converts nothing: its `period` is in {}, as the model's time is", unit.name));
    }
    1.0 / unit.factor
}

impl Surroundings<'_> {
    fn network_matrix(&self, source: &str) -> Result<Data, Diagnostic> {
        let mut problems = Problems::new();
        let values = if let Some(label) = source.strip_prefix("network.edges.") {
            self.0.edge_matrix(&Located::nowhere(label.into()), &mut problems)
        } else if let Some(name) = source.strip_prefix("network.observations.") {
            self.0.further_matrix(&Located::nowhere(name.into()), &mut problems)
        } else {
            None
        };
        values.map(|values| Data { shape: vec![self.0.n_nodes(); 2], values }).ok_or_else(|| {
            let reason = problems
                .iter()
                .next()
                .map_or(format!("the network has no `{source}`"), |first| first.message.clone());
            Diagnostic::new(reason).during(format_args!("`{source}`"))
        })
    }
}

impl Resources for Surroundings<'_> {
    fn array(&self, source: ArraySource, doubts: &mut Vec<Diagnostic>) -> Result<Data, Diagnostic> {
        let loaded = match source {
            ArraySource::Network(name) => return self.network_matrix(name),
            ArraySource::File(file) => saltate_io::read_samples(file)?,
            ArraySource::Recording(source) => {
                let mut loaded = saltate_io::read_recording(&source.file)?;
                let missing = loaded.missing_numbers().filter(|_| !source.allows_missing);
                loaded.warnings.extend(missing.map(|doubt| doubt.within(&source.file.to_string())));
                loaded
            }
        };
        let loaded = loaded.in_order_of(&self.0.labels())?;
        doubts.extend(loaded.warnings.into_iter().map(Diagnostic::from));
        Ok(Data { shape: loaded.value.shape, values: loaded.value.values })
    }

    fn predefined(&self, name: &str) -> Option<Observation> {
        // The tests see to it that the library's entries have no problems.
        Some(library::find(Kind::Observation, name)?.observation(&mut Problems::new()))
    }

    fn predefined_names(&self) -> Vec<&str> {
        library::names(Kind::Observation).collect()
    }
}
