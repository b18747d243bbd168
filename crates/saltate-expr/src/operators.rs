//! What the operators and constants of the language mean, as graph nodes.

use std::f64::consts;

use crate::graph::{Expr, Graph};
use crate::op::{Binary, Unary};
use crate::syntax::{Infix, Prefix};

pub fn builtin_constant(name: &str) -> Option<f64> {
    Some(match name {
        "pi" => consts::PI,
        "E" | "e" => consts::E,
        "True" | "true" => 1.0,
        "False" | "false" => 0.0,
        "oo" | "inf" => f64::INFINITY,
        "nan" => f64::NAN,
        _ => return None,
    })
}

pub fn apply_prefix(graph: &mut Graph, prefix: Prefix, x: Expr) -> Expr {
    graph.unary(if prefix == Prefix::Negate { Unary::Neg } else { Unary::Not }, x)
}

/// Returns `None` for `@`, which numbers do not have.
pub fn apply_infix(graph: &mut Graph, infix: Infix, a: Expr, b: Expr) -> Option<Expr> {
    let (op, a, b) = match infix {
        Infix::Or => (Binary::Or, a, b),
        Infix::And => (Binary::And, a, b),
        Infix::Less => (Binary::Less, a, b),
        Infix::LessEqual => (Binary::LessEqual, a, b),
        Infix::Greater => (Binary::Less, b, a),
        Infix::GreaterEqual => (Binary::LessEqual, b, a),
        Infix::Equal => (Binary::Equal, a, b),
        Infix::NotEqual => (Binary::NotEqual, a, b),
        Infix::Add => (Binary::Add, a, b),
        Infix::Subtract => (Binary::Sub, a, b),
        Infix::Multiply => (Binary::Mul, a, b),
        Infix::Divide => (Binary::Div, a, b),
        Infix::Modulo => (Binary::Mod, a, b),
        Infix::Power => (Binary::Pow, a, b),
        Infix::FloorDivide => {
            // It goes by the remainder, so that the two agree where `a/b` rounds up to a whole number.
            let remainder = graph.binary(Binary::Mod, a, b);
            let multiple = graph.sub(a, remainder);
            let quotient = graph.binary(Binary::Div, multiple, b);
            let half = graph.constant(0.5);
            let nearest = graph.add(quotient, half);
            return Some(graph.unary(Unary::Floor, nearest));
        }
        Infix::MatMul => return None,
    };
    Some(graph.binary(op, a, b))
}
