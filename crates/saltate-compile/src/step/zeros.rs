//! Drops the terms of a model that a parameter of 0 switches off. Generic models have many, and with one node each
//! adds to the chain of operations that a step has to wait for.

use rustc_hash::FxHashSet;
use saltate_expr::{Expr, Node, Unary};
use saltate_plan::Values;

use super::types::Step;
use crate::model::Symbol;

impl Step {
    /// For a step whose parameters will not change. It drops only `0*x` where `x` is the state of a stage, which is
    /// finite unless the run fails, so at most the sign of a zero changes.
    pub fn drop_zero_terms(&mut self) {
        let states: FxHashSet<Expr> = self.stages.iter().flatten().copied().collect();
        let roots = self.roots();
        let graph = &self.graph;
        let is_dropped =
            |factor: Expr, value: Expr| states.contains(&value) && self.is_zero_parameter(factor);
        let mut dropped = graph.reachable(&roots);
        dropped.retain(
            |&expr| matches!(graph.node(expr), Node::Fma(a, b, _) if is_dropped(a, b) || is_dropped(b, a)),
        );
        if dropped.is_empty() {
            return;
        }
        let became = self.graph.rewrite(&roots, |graph, old, node| match node {
            Node::Fma(_, _, rest) if dropped.binary_search(&old).is_ok() => rest,
            _ => graph.insert(node),
        });
        let variables = self.variables.iter_mut().flat_map(|variable| &mut variable.values);
        for value in self.next_state.iter_mut().chain(variables) {
            *value = became[value];
        }
    }

    fn is_zero_parameter(&self, expr: Expr) -> bool {
        let unsigned = if let Node::Unary(Unary::Neg, inner) = self.graph.node(expr) { inner } else { expr };
        let Some(&Symbol::Parameter(id)) = self.graph.symbol_of(unsigned) else { return false };
        let value = self.values.resolve(id);
        *value.shared == Values::Scalar(0.0) && !value.is_per_node()
    }
}
