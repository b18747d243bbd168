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
    let u = expand(graph, u, &mut { MOST_NODES });
    let z = expand(graph, z, &mut { MOST_NODES });
    let pivot =
        Polynomial::from_iter(z.first_key_value().map(|(monomial, &number)| (monomial.clone(), number)));
    let inverse = invert(&pivot)?;
    let candidates = multiply(&u, &inverse).into_iter().map(|term| Polynomial::from([term]));
    let (monomial, number) = candidates.into_iter().find(|m| agree(&multiply(m, &z), &u))?.pop_first()?;
    if z.keys().all(|term| term.keys().all(|atom| monomial.contains_key(atom))) {
        return None;
    }
    Some(monomial.into_iter().fold(graph.constant(number), |product, (atom, power)| {
        let op = if power > 0 { Binary::Mul } else { Binary::Div };
        (0..power.abs()).fold(product, |product, _| graph.binary(op, product, atom))
    }))
}

fn agree(a: &Polynomial, b: &Polynomial) -> bool {
    a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(x, y)| (x - y).abs() <= TOLERANCE * x.abs())
}

fn atom(expr: Expr) -> Polynomial {
    Polynomial::from([(Monomial::from([(expr, 1)]), 1.0)])
}

fn constant(value: f64) -> Polynomial {
    Polynomial::from_iter((value != 0.0).then_some((Monomial::new(), value)))
}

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
    let product = |(left, x): (&Monomial, &f64), (right, y): (&Monomial, &f64)| {
        let mut monomial = left.clone();
        right.iter().for_each(|(&atom, power)| *monomial.entry(atom).or_default() += power);
        monomial.retain(|_, power| *power != 0);
        (monomial, x * y)
    };
    add(Polynomial::new(), a.iter().flat_map(|left| b.iter().map(move |right| product(left, right))))
}

fn invert(polynomial: &Polynomial) -> Option<Polynomial> {
    let (monomial, number) = polynomial.first_key_value().filter(|_| polynomial.len() == 1)?;
    Some(Polynomial::from([(monomial.iter().map(|(&atom, power)| (atom, -power)).collect(), 1.0 / number)]))
}
