//! A hash of a model's equations, by which a checkpoint knows its model. It is taken of the equations as written,
//! so it holds when the simplifier changes, and it leaves out the values of parameters and what is recorded.

use saltate_expr::{Expr, ExprMap, Node};
use saltate_runtime::checksum;

use super::{Model, When};

impl Model {
    /// Every expression that decides the next state, as written.
    pub fn dynamic_roots(&self) -> Vec<Expr> {
        let mut roots: Vec<Expr> = self.states.iter().filter_map(|state| state.rate).collect();
        for reset in &self.resets {
            roots.extend(reset.assignments.iter().map(|assignment| assignment.1));
            match &reset.when {
                When::True(condition) => roots.push(*condition),
                When::Crossing { level, falling } => {
                    roots.extend(falling.iter().map(|assignment| assignment.1).chain([*level]))
                }
                When::AtTimes(_) => {}
            }
        }
        roots
    }

    pub fn fingerprint(&mut self) -> u64 {
        let written: Vec<Expr> =
            self.dynamic_roots().into_iter().chain(self.gathers.iter().map(|gather| gather.pre)).collect();
        let roots = self.expand(&written);
        let mut hashes: ExprMap<u64> = ExprMap::default();
        for expr in self.graph.reachable(&roots) {
            let node = self.graph.node(expr);
            let mut operands: Vec<u64> = node.operands().map(|operand| hashes[&operand]).collect();
            let head = match node {
                Node::Const(bits) => bits.to_string(),
                Node::Var(var) => self.name_of(&self.symbols[var]),
                Node::Unary(op, _) => op.name().into(),
                Node::Binary(op, ..) => {
                    if op.commutes() {
                        operands.sort_unstable();
                    }
                    format!("{op:?}")
                }
                Node::Fma(..) => "fma".into(),
                Node::Select(..) => "where".into(),
            };
            hashes.insert(expr, checksum(format!("{head}{operands:?}").as_bytes()));
        }
        let states: Vec<_> = self.states.iter().map(|state| (&state.name, state.bounds)).collect();
        let roots: Vec<u64> = roots.iter().map(|root| hashes[root]).collect();
        checksum(format!("{states:?}{roots:?}").as_bytes())
    }
}
