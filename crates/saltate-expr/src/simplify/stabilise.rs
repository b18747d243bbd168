//! Rewrites that hold everywhere, also where the rest of the simplifier keeps out: whole powers as products,
//! `exp(z) - 1` without cancellation, and quotients such as `u/(1 - exp(-k*u))` without their hole at 0.

use std::f64::consts::E;

use super::polynomial::ratio;
use crate::graph::{Expr, ExprMap, Graph, Node};
use crate::op::{Binary, Unary};

/// A product of more factors than this would round worse than `pow` does.
const HIGHEST_PRODUCT: f64 = 8.0;
/// Below this, two terms of the series of `z/f(z)` are exact to rounding.
const SERIES_RADIUS: f64 = 1e-4;
/// How many nodes of a product are searched for a vanishing pair.
const MOST_NODES: usize = 24;

/// What every node that the roots reach became.
pub fn stabilise(graph: &mut Graph, roots: &[Expr]) -> ExprMap<Expr> {
    graph.rewrite(roots, |graph, _, node| {
        let rewritten = match node {
            Node::Binary(Binary::Pow, base, exponent) => power(graph, base, exponent),
            Node::Binary(Binary::Add | Binary::Sub, ..) => exp_minus_one(graph, node),
            _ => None,
        };
        let expr = rewritten.unwrap_or_else(|| graph.insert(node));
        fill_hole(graph, expr).unwrap_or(expr)
    })
}

fn power(graph: &mut Graph, base: Expr, exponent: Expr) -> Option<Expr> {
    if graph.as_constant(base) == Some(E) {
        return Some(graph.unary(Unary::Exp, exponent));
    }
    let exponent = graph.as_constant(exponent)?;
    let positive = match exponent.abs() {
        0.5 => graph.unary(Unary::Sqrt, base),
        n if n.fract() == 0.0 && n <= HIGHEST_PRODUCT => whole_power(graph, base, n as u32),
        _ => return None,
    };
    let one = graph.constant(1.0);
    Some(if exponent < 0.0 { graph.div(one, positive) } else { positive })
}

fn whole_power(graph: &mut Graph, base: Expr, n: u32) -> Expr {
    if n == 0 {
        return graph.constant(1.0);
    }
    let half = whole_power(graph, base, n / 2);
    let square = graph.mul(half, half);
    if n % 2 == 1 { graph.mul(square, base) } else { square }
}

/// `exp(z) - 1`, `1 - exp(z)`, and the same with the signs or a common factor written elsewhere.
fn exp_minus_one(graph: &mut Graph, node: Node) -> Option<Expr> {
    let Node::Binary(op, a, b) = node else { return None };
    let sign = if op == Binary::Sub { -1.0 } else { 1.0 };
    let (multiple, z, offset) = match (graph.as_constant(a), graph.as_constant(b)) {
        (Some(offset), None) => {
            multiple_of_exp(graph, b).map(|(multiple, z)| (sign * multiple, z, offset))?
        }
        (None, Some(offset)) => {
            multiple_of_exp(graph, a).map(|(multiple, z)| (multiple, z, sign * offset))?
        }
        _ => return None,
    };
    (multiple == -offset).then(|| {
        let difference = graph.unary(Unary::Expm1, z);
        graph.scale(multiple, difference)
    })
}

fn multiple_of_exp(graph: &Graph, expr: Expr) -> Option<(f64, Expr)> {
    let (multiple, inner) = match graph.node(expr) {
        Node::Unary(Unary::Neg, x) => (-1.0, x),
        Node::Binary(Binary::Mul, a, b) => {
            graph.as_constant(a).map(|c| (c, b)).or(graph.as_constant(b).map(|c| (c, a)))?
        }
        _ => (1.0, expr),
    };
    if let Node::Unary(Unary::Exp, z) = graph.node(inner) { Some((multiple, z)) } else { None }
}

/// A factor of a product, and whether it divides.
type Factor = (Expr, bool);

fn factors(graph: &mut Graph, product: Expr) -> Vec<Factor> {
    let mut found = Vec::new();
    let mut pending = vec![(product, false)];
    let mut visited = 0;
    while let Some((expr, divides)) = pending.pop() {
        visited += 1;
        match graph.node(expr) {
            _ if visited > MOST_NODES => found.push((expr, divides)),
            Node::Binary(Binary::Mul, a, b) => pending.extend([(b, divides), (a, divides)]),
            Node::Binary(Binary::Div, a, b) => pending.extend([(b, !divides), (a, divides)]),
            Node::Unary(Unary::Neg, x) => pending.extend([(x, divides), (graph.constant(-1.0), false)]),
            _ => found.push((expr, divides)),
        }
    }
    found
}

/// Looks for `f(z)` on one side of a quotient and a multiple of `z` on the other, where `f(0) = 0`.
fn fill_hole(graph: &mut Graph, product: Expr) -> Option<Expr> {
    let Node::Binary(Binary::Mul | Binary::Div, ..) = graph.node(product) else { return None };
    let mut factors = factors(graph, product);
    for vanishing in 0..factors.len() {
        let (f, f_divides) = factors[vanishing];
        let Node::Unary(op, z) = graph.node(f) else { continue };
        let Some(series) = series(op) else { continue };
        for partner in 0..factors.len() {
            let (u, u_divides) = factors[partner];
            if u_divides == f_divides || graph.as_constant(u).is_some() || u == f {
                continue;
            }
            if let Some(multiple) = Multiple::find(graph, u, z) {
                factors[partner] = (multiple.over(graph, f, series, f_divides), false);
                factors.remove(vanishing);
                return Some(multiply(graph, factors));
            }
        }
    }
    None
}

fn multiply(graph: &mut Graph, factors: impl IntoIterator<Item = Factor>) -> Expr {
    let one = graph.constant(1.0);
    factors.into_iter().fold(one, |product, (factor, divides)| {
        graph.binary(if divides { Binary::Div } else { Binary::Mul }, product, factor)
    })
}

/// `[a, b]` in `z/f(z) = 1 + a*z + b*z**2 + ...`
fn series(op: Unary) -> Option<[f64; 2]> {
    Some(match op {
        Unary::Expm1 => [-0.5, 1.0 / 12.0],
        Unary::Sin => [0.0, 1.0 / 6.0],
        Unary::Sinh => [0.0, -1.0 / 6.0],
        Unary::Tanh => [0.0, 1.0 / 3.0],
        _ => return None,
    })
}

/// `u = ratio*z`
struct Multiple {
    u: Expr,
    z: Expr,
    ratio: Expr,
    /// Whether `z` is computed from `u`. If not, the two round differently, which shows near 0.
    shares_rounding: bool,
}

impl Multiple {
    fn find(graph: &mut Graph, u: Expr, z: Expr) -> Option<Self> {
        let of_z = factors(graph, z);
        for (at, &(factor, divides)) in of_z.iter().enumerate() {
            if !divides && let Some(part) = ratio(graph, u, factor) {
                let others = of_z.iter().enumerate().filter(|&(other, _)| other != at);
                let inverted = others.map(|(_, &(other, divides))| (other, !divides));
                let ratio = multiply(graph, [(part, false)].into_iter().chain(inverted));
                return Some(Self { u, z, ratio, shares_rounding: factor == u });
            }
        }
        ratio(graph, u, z).map(|ratio| Self { u, z, ratio, shares_rounding: false })
    }

    /// `u/f` if `f_divides`, else `f/u`. The series, not just its limit, keeps derivatives right at 0.
    fn over(&self, graph: &mut Graph, f: Expr, series: [f64; 2], f_divides: bool) -> Expr {
        let [one, half, radius, a, b] =
            [1.0, 0.5, SERIES_RADIUS, series[0], series[1]].map(|x| graph.constant(x));
        // Testing `f` rather than `z` leaves `z` free to be simplified; only `sin` is also small elsewhere.
        let tested = if matches!(graph.node(f), Node::Unary(Unary::Sin, _)) { self.z } else { f };
        let size = graph.unary(Unary::Abs, tested);
        let u = if self.shares_rounding {
            self.u
        } else {
            let cancels = graph.less(size, half);
            let from_z = graph.mul(self.ratio, self.z);
            graph.select(cancels, from_z, self.u)
        };
        let slope = graph.fma(b, self.z, a);
        let near = graph.fma(slope, self.z, one);
        let near = graph.mul(self.ratio, near);
        let (near, far) =
            if f_divides { (near, graph.div(u, f)) } else { (graph.div(one, near), graph.div(f, u)) };
        let is_near = graph.less(size, radius);
        graph.select(is_near, near, far)
    }
}
