//! The hashes by which a checkpoint knows its model. They are taken of the equations as written, so they hold when
//! the simplifier changes, and they leave out the values of parameters and what is recorded.
//!
//! Stored files depend on every letter of the texts that are hashed here.

use saltate_base::stable_hash;
use saltate_expr::{Expr, ExprMap, Node};

use super::types::{Bounds, Model, Reset, State, When};

impl Model {
    /// Of the states with their bounds, and of the expressions that decide the next state.
    pub fn equations_hash(&self) -> u64 {
        let mut written = self.dynamic_roots();
        written.extend(self.gathers.iter().map(|gather| gather.pre));
        let state = |state: &State| format!("({}, {})", quoted(&state.name), bounds_text(state.bounds));
        let text = listed(self.states.iter().map(state))
            + &listed(self.hashes_of(&written).iter().map(u64::to_string));
        stable_hash(text.as_bytes())
    }

    /// Of what [`Model::equations_hash`] leaves out: the targets, gates and times of events, and the kind of noise.
    pub fn structure_hash(&self) -> u64 {
        let gates: Vec<Expr> = self.resets.iter().map(|reset| reset.gate).collect();
        let reset = |(reset, gate): (&Reset, u64)| {
            let when = match &reset.when {
                When::True(_) => "condition".into(),
                When::Crossing { falling, .. } => format!("crossing {}", falling.len()),
                When::AtTimes(times) => listed(times.iter().map(|time| time.to_bits().to_string())),
            };
            let targets = listed(reset.all_assignments().map(|(state, _)| state.index().to_string()));
            format!("{when} {gate} {targets}")
        };
        let noise = |state: &State| match state.noise.map(|noise| noise.scaled_by) {
            None => "none".into(),
            Some(None) => "additive".into(),
            Some(Some(factor)) => format!("times {}", factor.index()),
        };
        let resets = listed(self.resets.iter().zip(self.hashes_of(&gates)).map(reset));
        stable_hash((resets + &listed(self.states.iter().map(noise))).as_bytes())
    }

    /// A hash of each expression, with its definitions put in.
    pub fn hashes_of(&self, written: &[Expr]) -> Vec<u64> {
        let mut graph = self.graph.clone();
        let roots = graph.expand(&self.definitions, written);
        let mut hashes: ExprMap<u64> = ExprMap::default();
        for expr in graph.reachable(&roots) {
            let node = graph.node(expr);
            let mut operands: Vec<u64> = node.operands().map(|operand| hashes[&operand]).collect();
            if matches!(node, Node::Binary(op, ..) if op.commutes()) {
                operands.sort_unstable();
            }
            let head = match node {
                Node::Const(bits) => bits.to_string(),
                Node::Var(var) => self.name_of(graph.meaning(var)),
                Node::Unary(op, _) => op.name().into(),
                Node::Binary(op, ..) => op.stable_name().into(),
                Node::Fma(..) => "fma".into(),
                Node::Select(..) => "where".into(),
            };
            hashes
                .insert(expr, stable_hash((head + &listed(operands.iter().map(u64::to_string))).as_bytes()));
        }
        roots.iter().map(|root| hashes[root]).collect()
    }
}

fn listed(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

/// As a Rust literal.
fn quoted(name: &str) -> String {
    format!("{name:?}")
}

fn bounds_text(bounds: Bounds) -> String {
    match bounds {
        Bounds::Open => "Open".into(),
        Bounds::Clamp { lo, hi } => format!("Clamp {{ lo: {lo:?}, hi: {hi:?} }}"),
        Bounds::Wrap { lo, hi } => format!("Wrap {{ lo: {lo:?}, hi: {hi:?} }}"),
    }
}
