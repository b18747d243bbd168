//! An expanded document enters; a `Spec` leaves. Readers report what is wrong and go on.

mod couplings;
mod cursor;
mod dynamics;
mod edges;
mod events;
mod fields;
mod files;
mod integration;
mod network;
mod nodes;
mod numbers;
mod observations;
mod reader;
mod scalars;
mod studies;
mod unread;
mod values;

use cursor::{NamedEntry, SpecCursor};
use fields::Fields;
use reader::Reader;
use saltate_written::{Observation, Problems};

use crate::document::YamlNode;
use crate::layout::{DYNAMICS_KEYS, NETWORK_KEYS, dynamics_key, is_experiment};
use crate::options::Options;
use crate::types::{Dynamics, Network, Spec};

/// `namings` are the lists by which the nodes are known. They are empty until the network has been loaded.
pub(crate) fn spec(
    root: &YamlNode,
    options: &Options,
    namings: &[Vec<String>],
    problems: &mut Problems,
) -> Spec {
    let reader = Reader::new(options.clone(), namings.to_vec());
    let at = SpecCursor::root(&reader, root);
    let spec = if is_experiment(root) { at.record(experiment) } else { bare_dynamics(&at) };
    if !problems.has_errors() && !reader.problems.borrow().has_errors() {
        unread::report(&reader, root, &at.place);
    }
    problems.extend(reader.problems.take());
    let awaits_labels = reader.has_met_labels.get().then(|| options.clone());
    Spec { files: reader.files.take(), awaits_labels, ..spec.unwrap_or_default() }
}

pub(crate) fn library_observation(name: &str, root: &YamlNode, problems: &mut Problems) -> Observation {
    let reader = Reader::default();
    let at = SpecCursor::root(&reader, root);
    let observation =
        observations::observation(NamedEntry { name: name.into(), place: at.place.clone(), at });
    problems.extend(reader.problems.take());
    observation
}

fn bare_dynamics(at: &SpecCursor) -> Option<Spec> {
    if at.node.is_empty() {
        return at.fail("the spec is empty");
    }
    let model = dynamics::dynamics(at)?;
    Some(Spec {
        name: model.name.clone(),
        about: model.about.clone(),
        place: at.place.clone(),
        dynamics: Some(model),
        couplings: couplings::default(at.reader).into_iter().collect(),
        ..Spec::default()
    })
}

fn experiment(fields: &Fields) -> Spec {
    fields.skip(&["id", "environment", "software", "workflow", "dataset", "tvbo_class", "schema_version"]);
    fields.refuse(&["additional_equations", "field_dynamics"]);
    fields.warn_of(&["algorithms", "inferences", "continuations"], "is not supported, and is not run");
    let model = model(fields);
    let network_at = fields.any(&NETWORK_KEYS);
    let network = network_at.as_ref().and_then(|at| network::network(at, model.as_ref(), fields.at.node));
    if dynamics_key(fields.at.node).is_none() {
        require_models_of_nodes(&fields.at, network.as_ref());
    }
    let mut events = events::events(fields);
    events.stimuli.extend(fields.filled("stimulation").and_then(|at| events::stimulation(&at)));
    let name = fields.text("name").map(|name| name.value);
    let (observations, analyses) = observations::observations(fields);
    Spec {
        name: name.or_else(|| Some(model.as_ref()?.name.clone())).unwrap_or_default(),
        about: fields.about(),
        place: fields.place(),
        dynamics: model,
        couplings: couplings::couplings(fields, network_at.as_ref()),
        network,
        integration: integration::integration(fields),
        events,
        functions: observations::functions(fields),
        observations,
        explorations: studies::explorations(fields, &analyses),
        optimizations: studies::optimizations(fields),
        execution: integration::execution(fields),
        ..Spec::default()
    }
}

fn model(experiment: &Fields) -> Option<Dynamics> {
    experiment.allow(&DYNAMICS_KEYS);
    let key = dynamics_key(experiment.at.node)?;
    for other in DYNAMICS_KEYS.into_iter().filter(|other| *other != key) {
        let is_label = |at: &SpecCursor| other == "model" && at.node.as_text().is_some();
        if experiment.get(other).is_some_and(|at| is_label(&at)) {
            experiment.skip(&[other]);
        } else {
            experiment.refuse_with(&[other], &format!("means the same as `{key}`; give only one"));
        }
    }
    dynamics::dynamics(&experiment.get(key)?)
}

fn require_models_of_nodes(experiment: &SpecCursor, network: Option<&Network>) {
    let nodes: Vec<_> =
        network.iter().flat_map(|network| network.nodes.iter().chain(&network.node_template)).collect();
    let place = match nodes.iter().find(|node| node.dynamics.is_none()) {
        Some(node) => &node.place,
        None if nodes.is_empty() => &experiment.place,
        None => return,
    };
    let mut problem = experiment.reader.error(place, "there is no `dynamics` to run");
    problem.help("give the experiment a `dynamics`, or let every node name its own");
}
