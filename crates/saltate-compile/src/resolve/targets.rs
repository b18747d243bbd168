//! Which nodes get an input or an event, and how strongly.

use rustc_hash::{FxHashMap, FxHashSet};
use saltate_expr::Expr;
use saltate_plan::Values;
use saltate_spec::{Located, NodeRef, NodeSelection, Problems, Routing};

use super::draft::Draft;
use super::parameters::Draws;

/// How `weights` pair up with a list of `nodes`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WeightOrder {
    AsListed,
    /// As in the older `stimulation`: if there is one for each node of the network, they go by node.
    ByNodeIfComplete,
}

/// The factor of each node.
pub(super) fn node_weights(name: &str, routing: &Routing, order: WeightOrder, draft: &mut Draft) -> Expr {
    let label = format!("{name}_weight");
    let fixed = match fixed_weights(name, routing, order, draft) {
        Some(factors) => draft.add_hidden(label.clone(), Values::PerNode(factors.into())),
        None => draft.constant(1.0),
    };
    match &routing.weight_distribution {
        Some(distribution) => {
            let draws = Draws::of(distribution, &label).for_each_node();
            let drawn = draft.add_hidden(format!("{name}_drawn_weight"), draws);
            draft.model.graph.mul(fixed, drawn)
        }
        None => fixed,
    }
}

/// `None` if it is 1 at all nodes.
fn fixed_weights(name: &str, routing: &Routing, order: WeightOrder, draft: &mut Draft) -> Option<Vec<f64>> {
    let nodes = draft.model.nodes;
    let NodeSelection::Listed(listed) = &routing.nodes else {
        let weights = routing.weights.as_ref()?;
        return check_weights(name, weights, nodes, draft.problems).then(|| weights.value.clone());
    };
    let labels = draft.model.node_labels.clone();
    let mut by_label: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (node, label) in labels.iter().enumerate() {
        by_label.entry(label).or_default().push(node);
    }
    let found: Vec<Vec<usize>> = listed.iter().map(|node| find_nodes(name, node, &by_label, draft)).collect();
    let is_complete = routing.weights.as_ref().is_some_and(|weights| weights.len() == nodes);
    let go_by_node = order == WeightOrder::ByNodeIfComplete && is_complete;
    let wanted = if go_by_node { nodes } else { listed.len() };
    let weights =
        routing.weights.as_ref().filter(|weights| check_weights(name, weights, wanted, draft.problems));

    let mut factors = vec![0.0; nodes];
    let mut seen = FxHashSet::default();
    for (position, own_nodes) in found.into_iter().enumerate() {
        for node in own_nodes {
            factors[node] = weights.map_or(1.0, |weights| weights[if go_by_node { node } else { position }]);
            if let Some(weights) = weights
                && !go_by_node
                && !seen.insert(node)
            {
                let message = format!("`{name}` gives node {node} two weights");
                draft.problems.error(&weights.place, message).help("list each node once");
            }
        }
    }
    Some(factors)
}

/// Whether there are as many as are wanted.
fn check_weights(name: &str, weights: &Located<Vec<f64>>, wanted: usize, problems: &mut Problems) -> bool {
    if weights.len() != wanted {
        problems
            .error(&weights.place, format!("`{name}` has {} `weights` for {wanted} nodes", weights.len()))
            .help("give one for each entry of `nodes`; without `nodes`, one for each node")
            .of_network();
    } else if weights.iter().any(|weight| !weight.is_finite()) {
        problems.error(&weights.place, format!("the `weights` of `{name}` must be finite"));
    }
    weights.len() == wanted
}

/// Labels may repeat, and then mean all their nodes.
fn find_nodes(
    name: &str,
    node: &Located<NodeRef>,
    by_label: &FxHashMap<&str, Vec<usize>>,
    Draft { model, problems }: &mut Draft,
) -> Vec<usize> {
    let labels = &model.node_labels;
    match &node.value {
        NodeRef::Index(index) if *index < labels.len() => vec![*index],
        NodeRef::Index(index) => {
            problems
                .error(
                    &node.place,
                    format!("`{name}` lists node {index} among its `nodes`, but there is none"),
                )
                .help(format!("the nodes are 0 to {}", labels.len() - 1))
                .of_network();
            Vec::new()
        }
        NodeRef::Label(label) => {
            // A node also answers to its default label, which a spec may use whatever its connectome calls it.
            let numbered = label
                .strip_prefix("node_")
                .and_then(|node| node.parse().ok())
                .filter(|&node| node < labels.len());
            let found = by_label.get(label.as_str()).cloned().unwrap_or(Vec::from_iter(numbered));
            if found.is_empty() {
                let message = format!(
                    "`{name}` lists `{label}` among its `target_regions`, but no node has that label"
                );
                problems.error(&node.place, message).suggest(label, labels.iter()).of_network();
            }
            found
        }
    }
}
