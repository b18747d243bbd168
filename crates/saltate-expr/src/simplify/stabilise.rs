//! Rewrites that hold everywhere, also where the rest of the simplifier keeps out: whole powers as products,
//! `exp(z) - 1` without cancellation, and quotients such as `u/(1 - exp(-k*u))` without their 0/0.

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

/// Rewrites the roots, and returns what every node that they reach became.
pub fn stabilise(graph: &mut Graph, roots: &[Expr]) -> ExprMap<Expr> {
    graph.rewrite(roots, |graph, _, node| {
        let rewritten = match node {
            Node::Binary(Binary::Pow, base, exponent) => power(graph, base, exponent),
            Node::Binary(Binary::Add | Binary::Sub, ..) => exp_minus_one(graph, node),
            _ => None,
        };
        let expr = rewritten.unwrap_or_else(|| graph.insert(node));
        remove_singularity(graph, expr).unwrap_or(expr)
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
    // The node is `multiple*exp(z) + offset`.
    let (exponential, exponential_sign, offset) = match (graph.as_constant(a), graph.as_constant(b)) {
        (Some(offset), None) => (b, sign, offset),
        (None, Some(offset)) => (a, 1.0, sign * offset),
        _ => return None,
    };
    let (multiple, z) = multiple_of_exp(graph, exponential)?;
    let multiple = exponential_sign * multiple;
    if multiple != -offset {
        return None;
    }
    let difference = graph.unary(Unary::Expm1, z);
    Some(graph.scale(multiple, difference))
}

/// The number `c` and the exponent `z`, if the node is `c*exp(z)`.
fn multiple_of_exp(graph: &Graph, expr: Expr) -> Option<(f64, Expr)> {
    let (multiple, inner) = match graph.node(expr) {
        Node::Unary(Unary::Neg, x) => (-1.0, x),
        Node::Binary(Binary::Mul, a, b) => match graph.as_constant(a) {
            Some(multiple) => (multiple, b),
            None => (graph.as_constant(b)?, a),
        },
        _ => (1.0, expr),
    };
    if let Node::Unary(Unary::Exp, z) = graph.node(inner) { Some((multiple, z)) } else { None }
}

#[derive(Clone, Copy)]
struct Factor {
    expr: Expr,
    /// Whether it stands in the denominator.
    divides: bool,
}

impl Factor {
    fn numerator(expr: Expr) -> Self {
        Self { expr, divides: false }
    }
}

fn factors(graph: &mut Graph, product: Expr) -> Vec<Factor> {
    let mut found = Vec::new();
    let mut pending = vec![Factor::numerator(product)];
    let mut visited = 0;
    while let Some(factor) = pending.pop() {
        let divides = factor.divides;
        visited += 1;
        match graph.node(factor.expr) {
            _ if visited > MOST_NODES => found.push(factor),
            Node::Binary(Binary::Mul, a, b) => {
                pending.push(Factor { expr: b, divides });
                pending.push(Factor { expr: a, divides });
            }
            Node::Binary(Binary::Div, a, b) => {
                pending.push(Factor { expr: b, divides: !divides });
                pending.push(Factor { expr: a, divides });
            }
            Node::Unary(Unary::Neg, x) => {
                pending.push(Factor { expr: x, divides });
                pending.push(Factor::numerator(graph.constant(-1.0)));
            }
            _ => found.push(factor),
        }
    }
    found
}

/// Looks for `f(z)` on one side of a quotient and a multiple of `z` on the other, where `f(0) = 0`.
fn remove_singularity(graph: &mut Graph, product: Expr) -> Option<Expr> {
    let Node::Binary(Binary::Mul | Binary::Div, ..) = graph.node(product) else { return None };
    let mut factors = factors(graph, product);
    for vanishing in 0..factors.len() {
        let Factor { expr: f, divides: f_divides } = factors[vanishing];
        let Node::Unary(op, z) = graph.node(f) else { continue };
        let Some(series) = series(op) else { continue };
        for partner in 0..factors.len() {
            let Factor { expr: u, divides: u_divides } = factors[partner];
            if u_divides == f_divides || graph.as_constant(u).is_some() || u == f {
                continue;
            }
            if let Some(mut multiple) = Multiple::find(graph, u, z) {
                let mut used = vec![vanishing];
                for (at, other) in factors.iter().enumerate() {
                    if at != partner && other.divides == u_divides && multiple.absorb(graph, other.expr) {
                        used.push(at);
                    }
                }
                factors[partner] = Factor::numerator(multiple.quotient(graph, f, series, f_divides));
                let kept = factors.iter().enumerate().filter(|(at, _)| !used.contains(at));
                let factors: Vec<Factor> = kept.map(|(_, factor)| *factor).collect();
                return Some(multiply(graph, &factors));
            }
        }
    }
    None
}

fn multiply(graph: &mut Graph, factors: &[Factor]) -> Expr {
    let mut product = graph.constant(1.0);
    for factor in factors {
        product = graph.binary(if factor.divides { Binary::Div } else { Binary::Mul }, product, factor.expr);
    }
    product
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
    ratio: Vec<Factor>,
    /// Whether `z` is computed from `u`. If not, the two round differently, which shows near 0.
    shares_rounding: bool,
}

impl Multiple {
    fn find(graph: &mut Graph, u: Expr, z: Expr) -> Option<Self> {
        let of_z = factors(graph, z);
        for (at, factor) in of_z.iter().enumerate() {
            if !factor.divides
                && let Some(part) = ratio(graph, u, factor.expr)
            {
                let mut of_ratio = vec![Factor::numerator(part)];
                for other in of_z[..at].iter().chain(&of_z[at + 1..]) {
                    of_ratio.push(Factor { expr: other.expr, divides: !other.divides });
                }
                return Some(Self { u, z, ratio: of_ratio, shares_rounding: factor.expr == u });
            }
        }
        let ratio = vec![Factor::numerator(ratio(graph, u, z)?)];
        Some(Self { u, z, ratio, shares_rounding: false })
    }

    /// Takes a further factor into `u`, if the ratio divides by it. Left outside, it would make a new 0/0.
    fn absorb(&mut self, graph: &mut Graph, factor: Expr) -> bool {
        let is_it = |own: &Factor| own.divides && own.expr == factor && graph.as_constant(factor).is_none();
        let Some(at) = self.ratio.iter().position(is_it) else { return false };
        self.ratio.remove(at);
        self.u = graph.mul(self.u, factor);
        true
    }

    /// `u/f` if `f_divides`, else `f/u`. The series, not just its limit, keeps derivatives right at 0.
    fn quotient(&self, graph: &mut Graph, f: Expr, series: [f64; 2], f_divides: bool) -> Expr {
        let one = graph.constant(1.0);
        let half = graph.constant(0.5);
        let radius = graph.constant(SERIES_RADIUS);
        let a = graph.constant(series[0]);
        let b = graph.constant(series[1]);
        // Testing `f` rather than `z` leaves `z` free to be simplified; only `sin` is also small elsewhere.
        let tested = if matches!(graph.node(f), Node::Unary(Unary::Sin, _)) { self.z } else { f };
        let size = graph.unary(Unary::Abs, tested);
        let ratio = multiply(graph, &self.ratio);
        let u = if self.shares_rounding {
            self.u
        } else {
            let cancels = graph.less(size, half);
            let from_z = graph.mul(ratio, self.z);
            graph.select(cancels, from_z, self.u)
        };
        let slope = graph.fma(b, self.z, a);
        let near = graph.fma(slope, self.z, one);
        let near = if f_divides {
            graph.mul(ratio, near)
        } else {
            // The ratio of `sin(k*x)/x` is infinite at `k = 0`, where its inverse is finite and has a slope.
            let mut inverse = factors(graph, ratio);
            for factor in &mut inverse {
                factor.divides = !factor.divides;
            }
            let inverse = multiply(graph, &inverse);
            graph.div(inverse, near)
        };
        let far = if f_divides { graph.div(u, f) } else { graph.div(f, u) };
        let is_near = graph.less(size, radius);
        graph.select(is_near, near, far)
    }
}
