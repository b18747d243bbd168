//! Small expressions multiplied out, only to tell whether one is a multiple of another.

use std::collections::BTreeMap;

use crate::graph::{Expr, Graph, Node};
use crate::op::{Binary, Unary};

const MOST_TERMS: usize = 32;
/// Nodes that are looked into before the rest count as atoms.
const MOST_NODES: usize = 200;
/// Decimal coefficients such as `0.1*40` and `4` agree only to rounding.
const TOLERANCE: f64 = 4.0 * f64::EPSILON;

/// Atoms and their powers, none of which is 0.
type Monomial = BTreeMap<Expr, i32>;
type Polynomial = BTreeMap<Monomial, f64>;

/// The single product `m` with `u = m*z`, if there is one that does more than divide `z` out.
pub(super) fn ratio(graph: &mut Graph, u: Expr, z: Expr) -> Option<Expr> {
    let u = multiplied_out(graph, u);
    let z = multiplied_out(graph, z);
    // If `m` exists, it is some term of `u` over the first term of `z`.
    let (first_monomial, &first_number) = z.first_key_value()?;
    let inverse = invert(&single_term(first_monomial.clone(), first_number))?;
    let mut candidates = multiply(&u, &inverse).into_iter();
    let (monomial, number) = candidates
        .find(|(monomial, number)| agree(&multiply(&single_term(monomial.clone(), *number), &z), &u))?;
    if z.keys().all(|term| term.keys().all(|atom| monomial.contains_key(atom))) {
        return None;
    }
    let mut product = graph.constant(number);
    for (atom, power) in monomial {
        let op = if power > 0 { Binary::Mul } else { Binary::Div };
        for _ in 0..power.abs() {
            product = graph.binary(op, product, atom);
        }
    }
    Some(product)
}

fn agree(a: &Polynomial, b: &Polynomial) -> bool {
    a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(x, y)| (x - y).abs() <= TOLERANCE * x.abs())
}

fn single_term(monomial: Monomial, number: f64) -> Polynomial {
    let mut polynomial = Polynomial::new();
    polynomial.insert(monomial, number);
    polynomial
}

fn atom(expr: Expr) -> Polynomial {
    let mut monomial = Monomial::new();
    monomial.insert(expr, 1);
    single_term(monomial, 1.0)
}

fn constant(value: f64) -> Polynomial {
    if value == 0.0 { Polynomial::new() } else { single_term(Monomial::new(), value) }
}

fn multiplied_out(graph: &Graph, expr: Expr) -> Polynomial {
    let mut budget = MOST_NODES;
    expand(graph, expr, &mut budget)
}

/// `budget` counts down the nodes that may still be looked into.
fn expand(graph: &Graph, expr: Expr, budget: &mut usize) -> Polynomial {
    let Some(left) = budget.checked_sub(1) else { return atom(expr) };
    *budget = left;
    let mut of = |operand| expand(graph, operand, budget);
    let expanded = match graph.node(expr) {
        Node::Const(bits) => constant(f64::from_bits(bits)),
        Node::Unary(Unary::Neg, x) => multiply(&constant(-1.0), &of(x)),
        Node::Binary(Binary::Add, a, b) => add(of(a), of(b)),
        Node::Binary(Binary::Sub, a, b) => add(of(a), multiply(&constant(-1.0), &of(b))),
        Node::Binary(Binary::Mul, a, b) => multiply(&of(a), &of(b)),
        Node::Binary(Binary::Div, a, b) => {
            let inverse = invert(&of(b)).or_else(|| invert(&atom(b))).unwrap_or_default();
            multiply(&of(a), &inverse)
        }
        _ => atom(expr),
    };
    if expanded.len() <= MOST_TERMS { expanded } else { atom(expr) }
}

fn add(mut sum: Polynomial, terms: impl IntoIterator<Item = (Monomial, f64)>) -> Polynomial {
    for (monomial, number) in terms {
        *sum.entry(monomial).or_default() += number;
    }
    sum.retain(|_, number| *number != 0.0);
    sum
}

fn multiply(a: &Polynomial, b: &Polynomial) -> Polynomial {
    let mut terms = Vec::new();
    for (left, x) in a {
        for (right, y) in b {
            let mut monomial = left.clone();
            for (&atom, power) in right {
                *monomial.entry(atom).or_default() += power;
            }
            monomial.retain(|_, power| *power != 0);
            terms.push((monomial, x * y));
        }
    }
    add(Polynomial::new(), terms)
}

/// Only a single term has an inverse.
fn invert(polynomial: &Polynomial) -> Option<Polynomial> {
    if polynomial.len() != 1 {
        return None;
    }
    let (monomial, number) = polynomial.first_key_value()?;
    let mut inverse = monomial.clone();
    for power in inverse.values_mut() {
        *power = -*power;
    }
    Some(single_term(inverse, 1.0 / number))
}
