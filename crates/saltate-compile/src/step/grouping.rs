//! For which values of the parameters a step stays as it is.
//!
//! The simplifier joins parameters into one coefficient only while that is of ordinary size. So `a*(b*x)` is
//! `(a*b)*x` for most values, and a step for those would underflow where `a` and `b` are both tiny.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use saltate_expr::{Evaluator, Expr, Node, Size, Var};
use saltate_plan::{Changes, ParameterId, ParameterValues, Parameters};

use super::types::Step;
use crate::model::Symbol;

/// The coefficients whose sizes decided how a step is grouped, as far as they can change.
#[derive(Clone, Debug)]
pub struct Grouping {
    coefficients: Evaluator,
    sizes: Vec<Size>,
    inputs: FxHashMap<Var, ParameterId>,
    parameters: Arc<Parameters>,
    nodes: usize,
}

impl Step {
    /// For changes of the `free` parameters.
    pub fn grouping(&self, free: &[ParameterId]) -> Grouping {
        let free: FxHashSet<ParameterId> = free.iter().copied().collect();
        let all: Vec<Expr> = self.sizes.iter().map(|size| size.coefficient).collect();
        let mut can_change = FxHashSet::default();
        let mut inputs = FxHashMap::default();
        for expr in self.graph.reachable(&all) {
            let node = self.graph.node(expr);
            if let Node::Var(var) = node
                && let Symbol::Parameter(id) = *self.graph.meaning(var)
            {
                inputs.insert(var, id);
                can_change.extend(free.contains(&id).then_some(expr));
            } else if node.operands().any(|operand| can_change.contains(&operand)) {
                can_change.insert(expr);
            }
        }
        let mut sizes = self.sizes.clone();
        sizes.retain(|size| can_change.contains(&size.coefficient));
        let coefficients: Vec<Expr> = sizes.iter().map(|size| size.coefficient).collect();
        let read: FxHashSet<Var> = self.graph.vars(&coefficients).into_iter().collect();
        inputs.retain(|var, _| read.contains(var));
        Grouping {
            coefficients: self.graph.evaluator(&coefficients),
            sizes,
            inputs,
            parameters: self.values.parameters().clone(),
            nodes: self.model.nodes,
        }
    }
}

impl Grouping {
    /// Whether the spec's values under these changes would give the same step.
    pub fn holds(&self, changes: &Changes) -> bool {
        if self.sizes.is_empty() {
            return true;
        }
        let values = ParameterValues::new(self.parameters.clone()).with(changes);
        let nodes_differ = self.inputs.values().any(|&id| values.resolve(id).is_per_node());
        let mut evaluator = self.coefficients.clone();
        let mut are_within = vec![true; self.sizes.len()];
        for node in 0..if nodes_differ { self.nodes } else { 1 } {
            let coefficients = evaluator.evaluate(|var| values.resolve(self.inputs[&var]).typical_at(node));
            for ((is_so_far, size), coefficient) in are_within.iter_mut().zip(&self.sizes).zip(coefficients) {
                *is_so_far &= size.limit.admits(coefficient);
            }
        }
        self.sizes.iter().map(|size| size.is_within).eq(are_within)
    }
}
