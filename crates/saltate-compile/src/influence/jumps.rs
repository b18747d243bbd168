//! Tells a jump from a kink, by trial: it puts a condition on its edge at many states, and looks at both sides.

use rustc_hash::FxHashMap;
use saltate_expr::{Binary, Evaluator, Expr, Node, Unary, Var};
use saltate_plan::{Law, ParameterId, ParameterValues, Seed, Seeding, Stream, Values};

use crate::model::{Symbol, SymbolGraph};

const TRIALS: u32 = 24;
const NEWTON_STEPS: usize = 20;
/// Relative distances from the edge. Across a jump, the nearer pair differs about as much as the farther.
const NEAR: f64 = 1e-10;
const FAR: f64 = 1e-6;
/// A jump of this part of the value is only where a limit takes over from a formula.
const NEGLIGIBLE: f64 = 1e-4;

type Sample = FxHashMap<Var, f64>;

/// The equations that are tried, and the values around which they are.
#[derive(Clone, Copy)]
pub(super) struct Probe<'a> {
    pub graph: &'a SymbolGraph,
    pub values: &'a ParameterValues,
}

/// Whether something can jump at its edge: `u/abs(u)` does, and so does an angle.
pub(super) fn is_switch(node: Node) -> bool {
    node.is_step() || matches!(node, Node::Unary(Unary::Abs, _) | Node::Binary(Binary::Atan2, ..))
}

/// Whether one of the equations jumps when `switch` does during a run. A step whose edge cannot be found counts as one.
pub(super) fn jumps(probe: Probe, switch: Expr, equations: &[Expr], free: &[ParameterId]) -> bool {
    let graph = probe.graph;
    let mut movable = graph.vars(&[switch]);
    movable.retain(|&var| !matches!(graph.meaning(var), Symbol::Parameter(_)));
    if movable.is_empty() {
        return false;
    }
    let node = graph.node(switch);
    let mut operands = graph.evaluator(&node.operands().collect::<Vec<_>>());
    let mut values = graph.evaluator(equations);
    let vars = graph.vars(equations);
    let mut has_edge = false;
    for trial in 0..TRIALS {
        let mut sample: Sample = vars.iter().map(|&var| (var, guess(probe, var, free, trial))).collect();
        let moved = movable[trial as usize % movable.len()];
        let start = sample[&moved];
        let mut at = |evaluator: &mut Evaluator, value: f64| {
            sample.insert(moved, value);
            evaluator.evaluate(|var| sample[&var]).collect::<Vec<f64>>()
        };
        let Some(edge) = find_zero(start, |value| level(node, &at(&mut operands, value))) else { continue };
        let [near, far] = [NEAR, FAR].map(|distance| {
            let [below, above] =
                [-distance, distance].map(|by| at(&mut values, edge + by * edge.abs().max(1.0)));
            below
                .into_iter()
                .zip(above)
                .map(|(a, b)| ((a - b).abs(), a.abs().max(b.abs())))
                .collect::<Vec<_>>()
        });
        has_edge |= near.iter().all(|(gap, _)| gap.is_finite());
        if near.iter().zip(far).any(|(&(gap, size), (far, _))| gap > 0.1 * far && gap > NEGLIGIBLE * size) {
            return true;
        }
    }
    !has_edge && node.is_step()
}

/// Whether one of the equations differs between two values of a variable, such as the ends of a wrap.
pub(super) fn differs(probe: Probe, var: Var, ends: [f64; 2], equations: &[Expr]) -> bool {
    let mut values = probe.graph.evaluator(equations);
    (0..TRIALS).any(|trial| {
        let [a, b] = ends.map(|end| {
            values
                .evaluate(|own| if own == var { end } else { guess(probe, own, &[], trial) })
                .collect::<Vec<_>>()
        });
        a.into_iter().zip(b).any(|(a, b)| (a - b).abs() > NEGLIGIBLE * a.abs().max(b.abs()))
    })
}

/// It passes through 0 where the node switches.
fn level(node: Node, operands: &[f64]) -> f64 {
    let from_whole = |value: f64| value - value.round();
    match node {
        Node::Unary(Unary::Sign | Unary::Abs, _) | Node::Binary(Binary::Atan2, ..) => operands[0],
        Node::Unary(..) => from_whole(operands[0]),
        Node::Binary(Binary::Mod, ..) => from_whole(operands[0] / operands[1]),
        _ => operands[0] - operands[1],
    }
}

fn find_zero(mut x: f64, mut level: impl FnMut(f64) -> f64) -> Option<f64> {
    for _ in 0..NEWTON_STEPS {
        let scale = x.abs().max(1.0);
        let here = level(x);
        let step = here * FAR * scale / (level(x + FAR * scale) - here);
        x -= step;
        if step.abs() < 0.01 * NEAR * scale {
            return Some(x);
        }
    }
    None
}

/// A value that a variable might have. Fixed parameters keep theirs, since they may be what joins two branches.
fn guess(probe: Probe, var: Var, free: &[ParameterId], trial: u32) -> f64 {
    let draw = |law| {
        Stream::named("jumps", law, Seeding::Fixed(law as u64)).draw(Seed::default(), trial, var.index())
    };
    match *probe.graph.meaning(var) {
        Symbol::Parameter(id) => {
            let parameter = probe.values.resolve(id);
            // A weight that is 0 at some nodes must not hide a jump at others.
            let shared = match parameter.shared {
                Values::PerNode(list) | Values::PerConnection(list) => list.to_vec(),
                _ => vec![parameter.typical()],
            };
            let all = shared.into_iter().chain(parameter.of_nodes.iter().map(|own| own.1));
            let value = all.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
            let spread = if value == 0.0 { 0.1 } else { 0.1 * value };
            if free.contains(&id) { value + spread * draw(Law::Uniform) } else { value }
        }
        Symbol::Time | Symbol::Clock(_) => 10f64.powf(5.0 * draw(Law::Uniform) - 1.0),
        _ => draw(Law::Normal) * 10f64.powf(3.0 * draw(Law::Uniform) - 1.0),
    }
}
