//! A spec that names NeuroML's standard types enters; an ordinary one leaves, with one dynamics for all cells
//! and a stimulus for each generator. Parameters and states stay in the spec's units.

mod component;
mod units;

use std::collections::BTreeMap;
use std::mem;

use component::instantiate;
pub use units::Unit;

use crate::{
    Connections, Dynamics, Edge, Located, Network, Node, NodeRef, NodeSelection, Override, Parameter,
    Problems, Routing, Signal, Spec, Stimulus, Value,
};

/// The parameter of the adaptive cells that must hold the step size under Euler's method.
pub const EULER_STEP: &str = "euler_step";
/// The parameter of a cell that its inputs replace.
pub const INPUT: &str = "J";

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
    let model_of = |node: &Node| match &node.dynamics {
        Some(name) => models.iter().skip(has_default.into()).find(|model| model.name == **name),
        None => models.first(),
    };
    let nodes = mem::take(&mut network.nodes);
    let typed: Option<Vec<_>> = nodes.iter().map(|node| Some((node, model_of(node)?))).collect();
    let (Some(typed), true) = (typed, is_known) else { return false };
    let cells: Vec<_> = typed.iter().filter(|(_, model)| !is_generator(model)).collect();
    let first = cells.first().map(|(_, model)| *model);
    let first = first.or_else(|| model_of(network.node_template.as_ref().unwrap_or(&Node::default())));
    let Some(cell) = first.filter(|model| !is_generator(model) && (nodes.is_empty() || !cells.is_empty()))
    else {
        problems.error(&spec.place, "a generator cannot run alone").help("add a cell, and an edge to it");
        return false;
    };
    for (id, (node, model)) in cells.iter().enumerate() {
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
    (spec.dynamics, spec.network) = (Some(cell.clone()), Some(network));
    true
}

fn is_generator(model: &Dynamics) -> bool {
    model.neuroml_type.is_some() && model.states.is_empty()
}

fn type_name(model: &Dynamics) -> &str {
    model.neuroml_type.as_deref().unwrap_or(&model.name)
}

/// A node of the population `model`, as a node of `cell` with values of its own.
fn member(node: &Node, model: &Dynamics, cell: &Dynamics, problems: &mut Problems) -> Node {
    let mut node = Node { dynamics: None, ..node.clone() };
    let is_other = !std::ptr::eq(model, cell);
    if is_other && (cell.neuroml_type.is_none() || type_name(model) != type_name(cell)) {
        let one = type_name(cell);
        let other = type_name(model);
        problems
            .error(&node.place, format!("mixed node `dynamics` are not supported: `{one}` and `{other}`"))
            .help("give all cells one type; populations may differ in their `parameters`");
        return node;
    }
    if cell.neuroml_type.is_none() {
        return node;
    }
    for own in mem::take(&mut node.state) {
        problems
            .warning(&own.place, format!("the node's start of `{}` is not used: the type sets it", own.name));
    }
    for (parameter, target) in model.parameters.iter().zip(&cell.parameters) {
        let unit = &parameter.about.unit;
        if let Some(own) = node.parameters.iter_mut().find(|own| own.name == parameter.name) {
            own.unit = own.unit.take().or(unit.clone());
            own.value = in_unit_of(target, own, problems);
        } else if is_other {
            let name = parameter.name.clone();
            let place = parameter.place.clone();
            let Some(value) = parameter.value.clone().filter(|_| parameter.distribution.is_none()) else {
                problems.error(
                    &place,
                    format!("only the first population can draw `{name}` from a `distribution`"),
                );
                continue;
            };
            let own = Override { name, place, value, unit: unit.clone() };
            let value = in_unit_of(target, &own, problems);
            if target.distribution.is_some() || target.value.as_deref() != Some(&value.value) {
                node.parameters.push(Override { value, ..own });
            }
        }
    }
    node
}

fn in_unit_of(parameter: &Parameter, own: &Override, problems: &mut Problems) -> Located<Value> {
    let unit = Unit::of(&parameter.about.unit);
    let scale = unit.or_given(own.unit.as_ref(), &own.name, problems).factor / unit.factor;
    own.value.clone().map(|value| value.as_scalar().map_or(value, |number| Value::Scalar(number * scale)))
}

fn take_edges(network: &mut Network, problems: &mut Problems) -> Vec<Edge> {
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

/// One stimulus for each population of generators, and for each generator with values of its own.
fn stimuli(
    edges: &[Edge],
    nodes: &[(&Node, &Dynamics)],
    cell: &Dynamics,
    problems: &mut Problems,
) -> Vec<Stimulus> {
    let cells: Vec<_> =
        nodes.iter().filter(|(_, model)| !is_generator(model)).map(|(node, _)| node.id).collect();
    let mut driven: BTreeMap<String, (usize, BTreeMap<usize, f64>)> = BTreeMap::new();
    for edge in edges {
        let source = nodes.get(edge.source).filter(|(_, model)| is_generator(model));
        let (Some((node, generator)), Ok(target)) = (source, cells.binary_search(&edge.target)) else {
            problems
                .error(
                    &edge.place,
                    "with NeuroML types, an edge must lead from a generator node to a cell node",
                )
                .help("synapses are not supported");
            continue;
        };
        if edge.delay.or(edge.distance).is_some_and(|lag| lag != 0.0) {
            problems
                .error(&edge.place, "an edge from a generator cannot have a `delay` or a `distance`")
                .help("use the generator's own `delay`");
        }
        let suffix = if node.parameters.is_empty() { String::new() } else { format!("_{}", node.id) };
        let (_, weights) =
            driven.entry(generator.name.clone() + &suffix).or_insert((node.id, BTreeMap::new()));
        *weights.entry(target).or_default() += edge.weight;
    }
    let stimulus = |(name, (source, weights)): (String, (usize, BTreeMap<usize, f64>))| {
        let (node, generator) = nodes[source];
        let signal = generator.derived_variables.first()?;
        let input = cell.parameters.iter().find(|own| own.name == INPUT && cell.neuroml_type.is_some());
        if input.is_none_or(|input| Unit::of(&input.about.unit) != Unit::of(&signal.about.unit)) {
            let message = format!("`{}` takes no input from a `{}`", type_name(cell), type_name(generator));
            let help =
                "`izhikevichCell` takes the generators whose names end in DL, and other cells the rest";
            problems.error(&node.place, message).helps.extend(input.map(|_| help.to_owned()));
            return None;
        }
        let targets = weights.keys().map(|&cell| Located::nowhere(NodeRef::Index(cell)));
        Some(Stimulus {
            name,
            place: generator.place.clone(),
            legacy: false,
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
    };
    driven.into_iter().filter_map(stimulus).collect()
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
