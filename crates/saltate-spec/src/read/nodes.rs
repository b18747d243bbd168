//! Reads `nodes`, with `node_template` applied.

use std::collections::HashSet;

use saltate_written::Located;

use super::cursor::{NamedEntry, SpecCursor};
use super::fields::Fields;
use super::scalars;
use super::values::setting;
use crate::library::{self, Kind};
use crate::types::{Dynamics, Network, Node, Override};

pub(super) fn read(fields: &Fields, experiment_model: Option<&Dynamics>, network: &mut Network) {
    let models = network.dynamics.iter().chain(experiment_model);
    let mut reader = NodeReader {
        experiment_model: experiment_model.map(|model| model.name.as_str()),
        models: network.dynamics.iter().map(|model| model.name.as_str()).collect(),
        parameters: models
            .flat_map(|model| &model.parameters)
            .map(|parameter| parameter.name.as_str())
            .collect(),
        annotations: HashSet::new(),
        is_connectome: fields.at.node.get("tvbo_class").is_some(),
    };
    let template =
        fields.get("node_template").and_then(|at| at.record(|fields| reader.node(fields, &Node::default())));
    let blank = Node::default();
    let mut is_complete = true;
    let mut nodes = fields.list("nodes", |at| {
        let node = at.record(|fields| {
            let node = reader.node(fields, template.as_ref().unwrap_or(&blank));
            Some(Node { id: fields.require("id")?.count()?.value, ..node })
        });
        is_complete &= matches!(node, Some(Some(_)));
        node?
    });
    // A companion file's matrices are in the order of its nodes, whose ids are an atlas's.
    let ids_are_used =
        fields.get("edges").is_some_and(|at| at.items().any(|edge| edge.get("source").is_some()));
    let are_labels =
        !ids_are_used && fields.get("nodes").is_some_and(|nodes| reader.is_from_companion(&nodes, fields));
    if !is_complete || are_labels || !sort_by_id(&mut nodes, &fields.at) {
        for (id, node) in nodes.iter_mut().enumerate() {
            node.id = id;
        }
    }
    network.node_template = if nodes.is_empty() { template } else { None };
    network.nodes = nodes;
}

/// Sorts the nodes, and returns whether their ids are 0 to N-1. Only the first fault is reported, as it tends
/// to cause the others.
fn sort_by_id(nodes: &mut [Node], network: &SpecCursor) -> bool {
    nodes.sort_by_key(|node| node.id);
    let count = nodes.len();
    let report = |node: &Node, fault: &str| {
        let mut problem = network.reader.error(&node.place, format!("the node id {} {fault}", node.id));
        problem.help("`nodes` lists every node, with ids from 0");
    };
    if let Some(too_high) = nodes.iter().find(|node| node.id >= count) {
        report(too_high, &format!("is out of range: the ids run from 0 to {}", count - 1));
        return false;
    }
    if let Some([_, repeated]) = nodes.array_windows().find(|[first, second]| first.id == second.id) {
        report(repeated, "is used twice");
        return false;
    }
    true
}

struct NodeReader<'a> {
    experiment_model: Option<&'a str>,
    models: HashSet<&'a str>,
    /// The names of the parameters of all models.
    parameters: HashSet<&'a str>,
    /// The names of the annotations that have been warned about.
    annotations: HashSet<String>,
    /// Whether TVBO saved the network, which is so when a sidecar is included.
    is_connectome: bool,
}

impl NodeReader<'_> {
    fn node(&mut self, fields: &Fields, template: &Node) -> Node {
        fields.skip(&["id", "region"]);
        fields.refuse_with(&["events", "subnetwork"], "on a node is not supported");
        let parameters = fields
            .each("parameters", |entry| if self.is_annotation(&entry) { None } else { node_override(entry) });
        Node {
            id: 0,
            place: fields.place(),
            label: fields.text("label").map(|label| label.value).or_else(|| template.label.clone()),
            position: fields.filled("position").and_then(|at| position(&at)).or(template.position),
            parameters: with_defaults(parameters, &template.parameters),
            state: with_defaults(fields.each("state", node_override), &template.state),
            hidden: fields.flag("record").map_or(template.hidden, |record| !record),
            dynamics: fields.get("dynamics").map_or_else(|| template.dynamics.clone(), |at| self.model(&at)),
        }
    }

    /// Whether `nodes` was written in the file that describes the network's companion file.
    fn is_from_companion(&self, nodes: &SpecCursor, network: &Fields) -> bool {
        if nodes.node.origin.is_in_sidecar() {
            return true;
        }
        let Some(data_file) = network.at.node.get("data_file") else { return false };
        let data_file_source = data_file.origin.source().map(|source| &source.name);
        let nodes_source = nodes.node.origin.source().map(|source| &source.name);
        self.is_connectome && data_file_source == nodes_source
    }

    /// Connectomes keep colours and the like among a node's parameters.
    fn is_annotation(&mut self, entry: &NamedEntry) -> bool {
        let value = entry.at.node.get("value").unwrap_or(entry.at.node);
        let is_word = value.as_text().is_some() && scalars::number(value).is_none();
        let in_sidecar = value.origin.is_in_sidecar() || self.is_connectome;
        let is_annotation = (is_word || in_sidecar) && !self.parameters.contains(entry.name.as_str());
        if is_annotation && self.annotations.insert(entry.name.clone()) {
            let message = format!("the nodes' `{}` is not used: the model has no such parameter", entry.name);
            entry.at.reader.warning(&entry.place, message);
        }
        if is_annotation {
            entry.at.mark_read();
        }
        is_annotation
    }

    fn model(&self, at: &SpecCursor) -> Option<Located<String>> {
        let name = at.read().as_text().or_else(|| at.expected("the name of a model"))?;
        if self.models.contains(name) {
            return at.text();
        }
        if self.experiment_model != Some(name) {
            let mut own: Vec<_> =
                self.models.iter().copied().chain(self.experiment_model).take(100).collect();
            own.sort_unstable();
            own.extend(library::names(Kind::Dynamics).collect::<Vec<_>>());
            at.error(format!("neither `network.dynamics` nor the library has a model `{name}`"))
                .suggest(name, own);
        }
        None
    }
}

fn node_override(entry: NamedEntry) -> Option<Override> {
    let NamedEntry { name, place, at } = entry;
    let unit = at.get("unit").and_then(|unit| unit.text());
    let value = setting(&at).or_else(|| at.fail(format!("`{name}` has no `value`")))?.value()?;
    Some(Override { name, place, value, unit })
}

fn with_defaults(mut own: Vec<Override>, defaults: &[Override]) -> Vec<Override> {
    let count = own.len();
    for default in defaults {
        if own[..count].iter().all(|given| given.name != default.name) {
            own.push(default.clone());
        }
    }
    own
}

fn position(at: &SpecCursor) -> Option<[f64; 3]> {
    if at.is_list() {
        return at.numbers()?.value.try_into().ok().or_else(|| at.fail("a position has three numbers"));
    }
    at.record(|fields| {
        fields.skip(&["coordinateSpace"]);
        ["x", "y", "z"].map(|axis| fields.plain_number(axis).unwrap_or(0.0))
    })
}
