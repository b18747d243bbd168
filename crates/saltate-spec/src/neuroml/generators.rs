//! The edges from generator nodes to cells enter; stimuli leave.

use std::collections::BTreeMap;
use std::mem;

use saltate_written::{Located, Parameter, Problems};

use super::parameters::INPUT;
use super::population::{TypedNode, in_unit_of, is_generator, type_name};
use super::units::Unit;
use crate::types::{
    Connections, Dynamics, Edge, Network, Node, NodeRef, NodeSelection, Routing, Signal, Stimulus,
};

/// The cells that the generators behind one stimulus drive.
struct DrivenCells {
    /// The id of the first of these generators.
    generator: usize,
    /// The summed weight of the edges to each cell, by its index among the cells.
    weights: BTreeMap<usize, f64>,
}

pub(super) fn take_edges(network: &mut Network, problems: &mut Problems) -> Vec<Edge> {
    match mem::take(&mut network.connections) {
        Connections::Edges(edges) => return edges,
        Connections::None => {}
        _ => {
            problems
                .error(
                    &network.place,
                    "connections between NeuroML cells need synapses, which are not supported",
                )
                .help("list `edges` from generators to cells, or write the cell's equations in the spec");
        }
    }
    Vec::new()
}

/// Makes one stimulus for each population of generators, and for each generator with values of its own.
pub(super) fn stimuli(
    edges: &[Edge],
    nodes: &[TypedNode],
    cell: &Dynamics,
    problems: &mut Problems,
) -> Vec<Stimulus> {
    let mut stimuli = Vec::new();
    for (name, driven) in driven_cells(edges, nodes, problems) {
        stimuli.extend(stimulus(name, nodes[driven.generator], &driven.weights, cell, problems));
    }
    stimuli
}

/// Groups the edges by the name of the stimulus that they belong to.
fn driven_cells(
    edges: &[Edge],
    nodes: &[TypedNode],
    problems: &mut Problems,
) -> BTreeMap<String, DrivenCells> {
    let cells: Vec<_> =
        nodes.iter().filter(|typed| !is_generator(typed.model)).map(|typed| typed.node.id).collect();
    let mut by_name = BTreeMap::new();
    for edge in edges {
        let source = nodes.get(edge.source).filter(|typed| is_generator(typed.model));
        let target = cells.binary_search(&edge.target).ok();
        let Some((TypedNode { node, model }, target)) = source.zip(target) else {
            let message = "with NeuroML types, an edge must lead from a generator node to a cell node";
            problems.error(&edge.place, message).help("synapses are not supported");
            continue;
        };
        if edge.delay.or(edge.distance).is_some_and(|lag| lag != 0.0) {
            problems
                .error(&edge.place, "an edge from a generator cannot have a `delay` or a `distance`")
                .help("use the generator's own `delay`");
        }
        let suffix = if node.parameters.is_empty() { String::new() } else { format!("_{}", node.id) };
        let driven = by_name
            .entry(model.name.clone() + &suffix)
            .or_insert(DrivenCells { generator: node.id, weights: BTreeMap::new() });
        *driven.weights.entry(target).or_default() += edge.weight;
    }
    by_name
}

fn stimulus(
    name: String,
    source: TypedNode,
    weights: &BTreeMap<usize, f64>,
    cell: &Dynamics,
    problems: &mut Problems,
) -> Option<Stimulus> {
    let TypedNode { node, model: generator } = source;
    let signal = generator.derived_variables.first()?;
    let input =
        if cell.neuroml_type.is_some() { cell.parameters.iter().find(|own| own.name == INPUT) } else { None };
    if input.is_none_or(|input| Unit::of(&input.about.unit) != Unit::of(&signal.about.unit)) {
        let message = format!("`{}` takes no input from a `{}`", type_name(cell), type_name(generator));
        let problem = problems.error(&node.place, message);
        if input.is_some() {
            problem.help(
                "`izhikevichCell` takes the generators whose names end in DL, and other cells the rest",
            );
        }
        return None;
    }
    let targets = weights.keys().map(|&cell| Located::nowhere(NodeRef::Index(cell)));
    Some(Stimulus {
        name,
        place: generator.place.clone(),
        legacy: false,
        duration: None,
        neuroml_type: Some(type_name(generator).to_owned()),
        signal: Signal::Equation(signal.equation.clone()),
        parameters: parameters_of(node, generator, problems),
        routing: Routing {
            target_variable: Some(Located::new(INPUT.to_owned(), node.place.clone())),
            nodes: NodeSelection::Listed(targets.collect()),
            weights: Some(Located::new(weights.values().copied().collect(), node.place.clone())),
            weight_distribution: None,
        },
    })
}

fn parameters_of(node: &Node, generator: &Dynamics, problems: &mut Problems) -> Vec<Parameter> {
    let mut parameters = generator.parameters.clone();
    for own in &node.parameters {
        match parameters.iter_mut().find(|parameter| parameter.name == own.name) {
            Some(parameter) => parameter.value = Some(in_unit_of(parameter, own, problems)),
            None => {
                problems.warning(
                    &own.place,
                    format!("`{}` has no parameter `{}`", type_name(generator), own.name),
                );
            }
        }
    }
    parameters
}
