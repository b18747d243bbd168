//! What the operators, functions and constants of the language mean, as graph nodes.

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

/// `None` for `@`, which numbers do not have.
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
            let quotient = graph.binary(Binary::Div, a, b);
            return Some(graph.unary(Unary::Floor, quotient));
        }
        Infix::MatMul => return None,
    };
    Some(graph.binary(op, a, b))
}

type Build = fn(&mut Graph, &[Expr]) -> Expr;
const MANY: usize = usize::MAX;

/// Names, the fewest and the most arguments, and the meaning, of functions that are not one [`Unary`].
const FUNCTIONS: &[(&[&str], usize, usize, Build)] = &[
    (&["log", "ln"], 1, 2, |g, x| logarithm(g, x[0], x.get(1).copied())),
    (&["log10"], 1, 1, |g, x| {
        let ten = g.constant(10.0);
        logarithm(g, x[0], Some(ten))
    }),
    (&["Abs", "absolute"], 1, 1, |g, x| g.unary(Unary::Abs, x[0])),
    (&["ceil"], 1, 1, |g, x| g.unary(Unary::Ceil, x[0])),
    (&["arcsin"], 1, 1, |g, x| g.unary(Unary::Asin, x[0])),
    (&["arccos"], 1, 1, |g, x| g.unary(Unary::Acos, x[0])),
    (&["arctan"], 1, 1, |g, x| g.unary(Unary::Atan, x[0])),
    (&["arctanh"], 1, 1, |g, x| g.unary(Unary::Atanh, x[0])),
    (&["Not"], 1, 1, |g, x| g.unary(Unary::Not, x[0])),
    (&["square"], 1, 1, |g, x| g.mul(x[0], x[0])),
    (&["atan2", "arctan2"], 2, 2, |g, x| fold(g, Binary::Atan2, x)),
    (&["pow", "Pow"], 2, 2, |g, x| fold(g, Binary::Pow, x)),
    (&["Mod", "mod"], 2, 2, |g, x| fold(g, Binary::Mod, x)),
    (&["Eq"], 2, 2, |g, x| fold(g, Binary::Equal, x)),
    (&["Ne"], 2, 2, |g, x| fold(g, Binary::NotEqual, x)),
    (&["Min", "min", "minimum"], 2, MANY, |g, x| fold(g, Binary::Min, x)),
    (&["Max", "max", "maximum"], 2, MANY, |g, x| fold(g, Binary::Max, x)),
    (&["And"], 2, MANY, |g, x| fold(g, Binary::And, x)),
    (&["Or"], 2, MANY, |g, x| fold(g, Binary::Or, x)),
    (&["Heaviside"], 1, 2, heaviside),
    (&["where"], 3, 3, |g, x| g.select(x[0], x[1], x[2])),
    (&["fma"], 3, 3, |g, x| g.fma(x[0], x[1], x[2])),
    (&["clip"], 3, 3, |g, x| {
        let raised = g.binary(Binary::Max, x[0], x[1]);
        g.binary(Binary::Min, raised, x[2])
    }),
];

pub fn builtin_names() -> impl Iterator<Item = &'static str> {
    let listed = FUNCTIONS.iter().flat_map(|(names, ..)| names.iter().copied());
    Unary::FUNCTIONS.into_iter().map(Unary::name).chain(listed).chain(["Piecewise"])
}

/// `None` if there is no such function; an error if it takes another number of arguments.
/// `Piecewise` is not among these, since it takes pairs.
pub fn apply_builtin(graph: &mut Graph, name: &str, arguments: &[Expr]) -> Option<Result<Expr, String>> {
    let given = arguments.len();
    let refusal = |takes: String| Some(Err(format!("`{name}` takes {takes}, not {given}")));
    match FUNCTIONS.iter().find(|(names, ..)| names.contains(&name)) {
        Some(&(_, fewest, most, build)) if (fewest..=most).contains(&given) => {
            Some(Ok(build(graph, arguments)))
        }
        Some((_, 1, 1, _)) => refusal("1 argument".into()),
        Some((_, fewest, MANY, _)) => refusal(format!("{fewest} or more arguments")),
        Some((_, fewest, most, _)) if fewest == most => refusal(format!("{fewest} arguments")),
        Some((_, fewest, most, _)) => refusal(format!("{fewest} or {most} arguments")),
        None => match (Unary::FUNCTIONS.into_iter().find(|op| op.name() == name)?, arguments) {
            (op, &[x]) => Some(Ok(graph.unary(op, x))),
            _ => refusal("1 argument".into()),
        },
    }
}

fn fold(graph: &mut Graph, op: Binary, arguments: &[Expr]) -> Expr {
    arguments[1..].iter().fold(arguments[0], |a, &b| graph.binary(op, a, b))
}

fn logarithm(graph: &mut Graph, x: Expr, base: Option<Expr>) -> Expr {
    let natural = graph.unary(Unary::Log, x);
    base.map_or(natural, |base| {
        let unit = graph.unary(Unary::Log, base);
        graph.div(natural, unit)
    })
}

fn heaviside(graph: &mut Graph, arguments: &[Expr]) -> Expr {
    let x = arguments[0];
    let [zero, half, one] = [0.0, 0.5, 1.0].map(|value| graph.constant(value));
    let above = graph.less(zero, x);
    let below = graph.less(x, zero);
    let on = graph.binary(Binary::Equal, x, zero);
    let nan = graph.constant(f64::NAN);
    let on_edge = graph.select(on, arguments.get(1).copied().unwrap_or(half), nan);
    let not_above = graph.select(below, zero, on_edge);
    graph.select(above, one, not_above)
}
