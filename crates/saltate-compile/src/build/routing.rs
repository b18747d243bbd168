//! Which nodes get an input, and how strongly.

use rustc_hash::FxHashSet;
use saltate_expr::Expr;
use saltate_runtime::Values;
use saltate_spec::{Located, NodeRef, NodeSelection, Routing};

use super::Builder;
use super::parameters::draws;

impl Builder<'_> {
    /// The factor of each node. With `by_node`, a list of N weights is indexed by node even beside `nodes`.
    pub(super) fn node_weights(&mut self, name: &str, routing: &Routing, by_node: bool) -> Expr {
        let nodes = self.model.nodes;
        let listed: Option<Vec<Vec<usize>>> = match &routing.nodes {
            NodeSelection::All => None,
            NodeSelection::Listed(listed) => {
                Some(listed.iter().map(|node| self.find_nodes(name, node)).collect())
            }
        };
        let weights = routing.weights.as_ref().filter(|weights| {
            let wanted = listed.as_ref().map_or(nodes, Vec::len);
            let fits = weights.len() == wanted || by_node && weights.len() == nodes;
            if !fits {
                self.problems
                    .error(
                        &weights.place,
                        format!("`{name}` has {} `weights` for {wanted} nodes", weights.len()),
                    )
                    .help("give one for each entry of `nodes`; without `nodes`, one for each node");
            } else if weights.iter().any(|weight| !weight.is_finite()) {
                self.problems.error(&weights.place, format!("the `weights` of `{name}` must be finite"));
            }
            fits
        });
        let factors = match (listed, weights) {
            (None, weights) => weights.map(|weights| weights.value.clone()),
            (Some(listed), weights) => {
                let mut factors = vec![0.0; nodes];
                let mut seen = FxHashSet::default();
                let by_node = by_node && weights.is_some_and(|weights| weights.len() == nodes);
                for (position, node) in listed
                    .iter()
                    .enumerate()
                    .flat_map(|(at, found)| found.iter().map(move |&node| (at, node)))
                {
                    if !seen.insert(node)
                        && let Some(weights) = weights.filter(|_| !by_node)
                    {
                        self.problems
                            .error(&weights.place, format!("`{name}` gives node {node} two weights"))
                            .help("list each node once");
                    }
                    factors[node] =
                        weights.map_or(1.0, |weights| weights[if by_node { node } else { position }]);
                }
                Some(factors)
            }
        };
        let label = format!("{name}_weight");
        let fixed = match factors {
            Some(factors) => self.internal(&label, Values::PerNode(factors.into())),
            None => self.constant(1.0),
        };
        let Some(distribution) = routing.weight_distribution.as_ref().filter(|_| routing.weights.is_none())
        else {
            return fixed;
        };
        let (stream, offset, scale) = draws(distribution, &label);
        let drawn = self.internal(&format!("{name}_drawn_weight"), Values::Drawn { stream, offset, scale });
        self.model.graph.mul(fixed, drawn)
    }

    /// Labels may repeat, and then mean all their nodes.
    fn find_nodes(&mut self, name: &str, node: &Located<NodeRef>) -> Vec<usize> {
        let labels = &self.model.node_labels;
        match &node.value {
            NodeRef::Index(index) if *index < labels.len() => vec![*index],
            NodeRef::Index(index) => {
                self.problems
                    .error(
                        &node.place,
                        format!("`{name}` lists node {index} among its `nodes`, but there is none"),
                    )
                    .help(format!("the nodes are 0 to {}", labels.len() - 1));
                Vec::new()
            }
            NodeRef::Label(label) => {
                let found: Vec<usize> = (0..labels.len()).filter(|&index| labels[index] == *label).collect();
                if found.is_empty() {
                    let message = format!(
                        "`{name}` lists `{label}` among its `target_regions`, but no node has that label"
                    );
                    self.problems.error(&node.place, message).suggest(label, labels.iter());
                }
                found
            }
        }
    }
}
