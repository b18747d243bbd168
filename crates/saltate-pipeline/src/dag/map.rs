//! The inputs of a map, collected while its formula is built.

use saltate_expr::{Expr, Graph, Var};

#[derive(Clone, Copy)]
pub(crate) struct MapInput {
    /// The index of the node in the graph of streams.
    pub node: usize,
    /// Whether the node is read whole, over and over.
    pub repeated: bool,
}

impl MapInput {
    /// The inputs of an existing map.
    pub(super) fn all(nodes: &[usize], repeated: &[bool]) -> Vec<Self> {
        nodes.iter().zip(repeated).map(|(&node, &repeated)| Self { node, repeated }).collect()
    }
}

/// Distinct inputs, in the order of the formula's variables.
#[derive(Default)]
pub(crate) struct MapInputs {
    pub nodes: Vec<usize>,
    pub repeated: Vec<bool>,
}

impl MapInputs {
    /// The variable that reads `input`. An input that is new is added.
    pub(crate) fn variable(&mut self, graph: &mut Graph, input: MapInput) -> Expr {
        let count = self.nodes.len();
        let known =
            (0..count).find(|&at| self.nodes[at] == input.node && self.repeated[at] == input.repeated);
        if known.is_none() {
            self.nodes.push(input.node);
            self.repeated.push(input.repeated);
        }
        graph.var(Var(known.unwrap_or(count) as u32))
    }
}
