//! Finds where the time, which grows without bound, is rounded to the precision of the states and that matters.

use saltate_expr::{Binary, Expr, ExprMap, Node, Unary};
use saltate_plan::ClockFeed;

use super::symbols::Symbol;
use super::types::Model;

#[derive(Clone, Copy, Default)]
struct Facts {
    grows_with_time: bool,
    reads_state: bool,
}

impl Model {
    /// Whether a multiple of the time is stored in a state, or is part of a phase or a comparison that reads one.
    /// Elsewhere only its relative error counts, or it stays in double precision.
    pub fn mixes_time_with_state(&self) -> bool {
        let mut graph = self.graph.clone();
        let roots = graph.expand(&self.definitions, &self.dynamic_roots());
        let mut facts: ExprMap<Facts> = ExprMap::default();
        for expr in graph.reachable(&roots) {
            let node = graph.node(expr);
            let reads_state = node.operands().any(|operand| facts[&operand].reads_state);
            let has_growing_operand = node.operands().any(|operand| facts[&operand].grows_with_time);
            let own = match graph.symbol_of(expr) {
                Some(Symbol::Time | Symbol::Clock(ClockFeed::Time(_))) => {
                    Facts { grows_with_time: true, reads_state }
                }
                Some(symbol) => Facts {
                    grows_with_time: false,
                    reads_state: matches!(symbol, Symbol::State(_) | Symbol::Gathered(_)),
                },
                None if reads_state && has_growing_operand && needs_absolute_accuracy(node) => return true,
                None => Facts { grows_with_time: has_growing_operand && passes_growth_on(node), reads_state },
            };
            facts.insert(expr, own);
        }
        let assigned: Vec<Expr> =
            self.resets.iter().flat_map(|reset| reset.all_assignments()).map(|&(_, value)| value).collect();
        graph.expand(&self.definitions, &assigned).iter().any(|value| facts[value].grows_with_time)
    }
}

fn passes_growth_on(node: Node) -> bool {
    matches!(
        node,
        Node::Unary(Unary::Neg, _)
            | Node::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div, ..)
            | Node::Fma(..)
    )
}

fn needs_absolute_accuracy(node: Node) -> bool {
    matches!(
        node,
        Node::Unary(Unary::Sin | Unary::Cos | Unary::Tan, _)
            | Node::Binary(Binary::Mod | Binary::Less | Binary::LessEqual, ..)
    )
}
