//! Forward-mode derivatives, from graph to graph.

use std::f64::consts::FRAC_2_SQRT_PI;

use crate::graph::{Expr, ExprMap, Graph, Node, Var};
use crate::op::{Binary, Unary};

/// The derivative of each root along one direction, in which `seed` gives the derivative of each variable
/// (`None` for 0). A root that does not depend on any seeded variable gives the constant 0.
///
/// Branches, floors and signs count as constant between their jumps. The derivative of `Gamma` is NaN.
pub fn tangents(graph: &mut Graph, roots: &[Expr], mut seed: impl FnMut(Var) -> Option<Expr>) -> Vec<Expr> {
    let mut known: ExprMap<Expr> = ExprMap::default();
    for expr in graph.reachable(roots) {
        let of = |operand: Expr| known.get(&operand).copied();
        let tangent = match graph.node(expr) {
            Node::Const(_) => None,
            Node::Var(var) => seed(var),
            node if node.operands().all(|operand| of(operand).is_none()) => None,
            Node::Unary(op, x) => of(x).and_then(|dx| unary(graph, op, x, expr, dx)),
            Node::Binary(op, a, b) => binary(graph, op, a, b, expr, of(a), of(b)),
            Node::Fma(a, b, c) => combine(graph, of(c), [(b, of(a)), (a, of(b))]),
            Node::Select(condition, yes, no) => choose(graph, condition, of(yes), of(no)),
        };
        if let Some(tangent) = tangent
            && !graph.is_zero(tangent)
        {
            known.insert(expr, tangent);
        }
    }
    let zero = graph.constant(0.0);
    roots.iter().map(|root| known.get(root).copied().unwrap_or(zero)).collect()
}

/// `None` stands for 0.
type Tangent = Option<Expr>;

/// `start` plus each slope times its tangent.
fn combine<const N: usize>(graph: &mut Graph, start: Tangent, terms: [(Expr, Tangent); N]) -> Tangent {
    terms.into_iter().fold(start, |sum, (slope, tangent)| match (sum, tangent) {
        (Some(sum), Some(tangent)) => Some(graph.fma(slope, tangent, sum)),
        (None, Some(tangent)) => Some(graph.mul(slope, tangent)),
        (sum, None) => sum,
    })
}

fn choose(graph: &mut Graph, condition: Expr, yes: Tangent, no: Tangent) -> Tangent {
    let zero = graph.constant(0.0);
    Some(graph.select(condition, yes.unwrap_or(zero), no.unwrap_or(zero)))
}

/// `slope*dx`, but 0 where `dx` is, so that an infinite slope at a point that does not move is harmless.
fn steep(graph: &mut Graph, slope: Expr, dx: Expr) -> Expr {
    let product = graph.mul(slope, dx);
    graph.select(dx, product, dx)
}

/// `sign*x*x + offset`
fn square_plus(graph: &mut Graph, sign: f64, x: Expr, offset: f64) -> Expr {
    let signed = graph.scale(sign, x);
    let offset = graph.constant(offset);
    graph.fma(signed, x, offset)
}

/// `numerator/sqrt(radicand) * dx`
fn over_root(graph: &mut Graph, numerator: f64, radicand: Expr, dx: Expr) -> Expr {
    let numerator = graph.constant(numerator);
    let root = graph.unary(Unary::Sqrt, radicand);
    let slope = graph.div(numerator, root);
    steep(graph, slope, dx)
}

/// The tangent of `y = op(x)`.
fn unary(graph: &mut Graph, op: Unary, x: Expr, y: Expr, dx: Expr) -> Tangent {
    let slope = match op {
        Unary::Not | Unary::Sign | Unary::Floor | Unary::Ceil => return None,
        Unary::Neg => return Some(graph.neg(dx)),
        Unary::Log => return Some(graph.div(dx, x)),
        Unary::Sqrt => return Some(over_root(graph, 0.5, x, dx)),
        Unary::Asin | Unary::Acos => {
            let radicand = square_plus(graph, -1.0, x, 1.0);
            return Some(over_root(graph, if op == Unary::Asin { 1.0 } else { -1.0 }, radicand, dx));
        }
        Unary::Asinh | Unary::Acosh => {
            let radicand = square_plus(graph, 1.0, x, if op == Unary::Asinh { 1.0 } else { -1.0 });
            return Some(over_root(graph, 1.0, radicand, dx));
        }
        Unary::Atan | Unary::Atanh => {
            let divisor = square_plus(graph, if op == Unary::Atan { 1.0 } else { -1.0 }, x, 1.0);
            return Some(graph.div(dx, divisor));
        }
        Unary::Abs => graph.unary(Unary::Sign, x),
        Unary::Exp => y,
        Unary::Expm1 => graph.unary(Unary::Exp, x),
        Unary::Sin => graph.unary(Unary::Cos, x),
        Unary::Cos => {
            let sine = graph.unary(Unary::Sin, x);
            graph.neg(sine)
        }
        Unary::Tan => square_plus(graph, 1.0, y, 1.0),
        Unary::Tanh => square_plus(graph, -1.0, y, 1.0),
        Unary::Sinh => graph.unary(Unary::Cosh, x),
        Unary::Cosh => graph.unary(Unary::Sinh, x),
        Unary::Erf | Unary::Erfc => {
            let exponent = square_plus(graph, -1.0, x, 0.0);
            let bell = graph.unary(Unary::Exp, exponent);
            graph.scale(if op == Unary::Erf { FRAC_2_SQRT_PI } else { -FRAC_2_SQRT_PI }, bell)
        }
        Unary::Gamma => graph.constant(f64::NAN),
    };
    Some(graph.mul(slope, dx))
}

/// The tangent of `y = op(a, b)`.
fn binary(graph: &mut Graph, op: Binary, a: Expr, b: Expr, y: Expr, da: Tangent, db: Tangent) -> Tangent {
    let one = graph.constant(1.0);
    let minus_one = graph.constant(-1.0);
    match op {
        Binary::Add => combine(graph, da, [(one, db)]),
        Binary::Sub => combine(graph, da, [(minus_one, db)]),
        Binary::Mul => combine(graph, None, [(b, da), (a, db)]),
        Binary::Div => {
            let minus_y = graph.neg(y);
            let numerator = combine(graph, da, [(minus_y, db)])?;
            // All directions share the one division.
            let reciprocal = graph.div(one, b);
            let quotient = graph.mul(numerator, reciprocal);
            if db.is_none() {
                return Some(quotient);
            }
            // A sigmoid is flat where its exponential overflows, or where the exponential's derivative does.
            let huge = graph.constant(1e20);
            let infinity = graph.constant(f64::INFINITY);
            let zero = graph.constant(0.0);
            let divisor = graph.unary(Unary::Abs, b);
            let slope = graph.unary(Unary::Abs, quotient);
            let is_flat = graph.less(huge, divisor);
            let is_finite = graph.less(slope, infinity);
            let otherwise = graph.select(is_flat, zero, quotient);
            Some(graph.select(is_finite, quotient, otherwise))
        }
        Binary::Pow => {
            let by_base = da.map(|da| {
                let lowered = graph.sub(b, one);
                let power = graph.binary(Binary::Pow, a, lowered);
                let slope = graph.mul(b, power);
                steep(graph, slope, da)
            });
            let by_exponent = db.map(|db| {
                let log = graph.unary(Unary::Log, a);
                let slope = steep(graph, log, y);
                steep(graph, slope, db)
            });
            combine(graph, by_base, [(one, by_exponent)])
        }
        Binary::Mod => {
            let whole = graph.sub(y, a);
            let slope = graph.div(whole, b);
            combine(graph, da, [(slope, db)])
        }
        Binary::Atan2 => {
            let minus_a = graph.neg(a);
            let b_squared = graph.mul(b, b);
            let numerator = combine(graph, None, [(b, da), (minus_a, db)])?;
            let radius_squared = graph.fma(a, a, b_squared);
            Some(graph.div(numerator, radius_squared))
        }
        Binary::Min | Binary::Max => {
            let second_wins = if op == Binary::Min { graph.less(b, a) } else { graph.less(a, b) };
            choose(graph, second_wins, db, da)
        }
        Binary::Less | Binary::LessEqual | Binary::Equal | Binary::NotEqual | Binary::And | Binary::Or => {
            None
        }
    }
}
