//! A spec that names NeuroML's standard types enters; an ordinary one leaves, with one dynamics for all cells
//! and a stimulus for each generator. Parameters and states stay in the spec's units.

mod component;
mod generators;
mod parameters;
mod population;
mod units;

use std::mem;

use component::instantiate;
use generators::{stimuli, take_edges};
pub use parameters::{EULER_STEP, INPUT};
use population::{TypedNode, is_generator, member};
use saltate_written::Problems;
pub use units::Unit;

use crate::types::{Node, Spec};

/// Leaves a spec without standard types as it is. Returns false if a type is unknown, and nothing can run.
pub fn expand(spec: &mut Spec, problems: &mut Problems) -> bool {
    let named = spec.network.iter().flat_map(|network| &network.dynamics);
    if named.chain(&spec.dynamics).all(|model| model.neuroml_type.is_none()) {
        return true;
    }
    let time = Unit::MILLISECOND.or_given(spec.integration.time_scale.as_ref(), "time_scale", problems);
    let mut network = spec.network.take().unwrap_or_default();
    let has_default = spec.dynamics.is_some();
    let mut is_known = true;
    let mut models: Vec<_> =
        spec.dynamics.take().into_iter().chain(mem::take(&mut network.dynamics)).collect();
    for model in models.iter_mut().filter(|model| model.neuroml_type.is_some()) {
        match instantiate(model, time, problems) {
            Some(standard) => *model = standard,
            None => is_known = false,
        }
    }
    if !is_known {
        return false;
    }
    let model_of = |node: &Node| match &node.dynamics {
        Some(name) => models.iter().skip(has_default.into()).find(|model| model.name == **name),
        None => models.first(),
    };
    let nodes = mem::take(&mut network.nodes);
    let mut typed = Vec::new();
    for node in &nodes {
        let Some(model) = model_of(node) else { return false };
        typed.push(TypedNode { node, model });
    }
    let cells: Vec<_> = typed.iter().filter(|typed| !is_generator(typed.model)).collect();
    // All cells run the model of the first one.
    let first = if nodes.is_empty() {
        model_of(network.node_template.as_ref().unwrap_or(&Node::default()))
    } else {
        cells.first().map(|cell| cell.model)
    };
    let Some(cell) = first.filter(|model| !is_generator(model)) else {
        problems.error(&spec.place, "a generator cannot run alone").help("add a cell, and an edge to it");
        return false;
    };
    for (id, TypedNode { node, model }) in cells.iter().enumerate() {
        network.nodes.push(Node { id, ..member(node, model, cell, problems) });
    }
    network.node_template = network.node_template.take().map(|node| member(&node, cell, cell, problems));
    if cells.len() < nodes.len() {
        network.number_of_nodes = None;
    }
    if cell.neuroml_type.is_some() || cells.len() < nodes.len() {
        let edges = take_edges(&mut network, problems);
        spec.events.stimuli.extend(stimuli(&edges, &typed, cell, problems));
    }
    spec.dynamics = Some(cell.clone());
    spec.network = Some(network);
    true
}
