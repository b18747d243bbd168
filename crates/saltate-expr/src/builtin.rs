//! What the operators, functions and constants of the language mean, as graph nodes.

use std::f64::consts;
use std::ops::RangeInclusive;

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
            let quotient = graph.binary(Binary::Div, a, b);
            return Some(graph.unary(Unary::Floor, quotient));
        }
        Infix::MatMul => return None,
    };
    Some(graph.binary(op, a, b))
}

type Build = fn(&mut Graph, &[Expr]) -> Expr;
const MANY: usize = usize::MAX;

struct Builtin {
    names: &'static [&'static str],
    /// How many arguments it takes.
    arity: RangeInclusive<usize>,
    build: Build,
}

const fn builtin(names: &'static [&'static str], arity: RangeInclusive<usize>, build: Build) -> Builtin {
    Builtin { names, arity, build }
}

/// The functions that are not just a [`Unary`] under its own name.
const FUNCTIONS: &[Builtin] = &[
    builtin(&["log", "ln"], 1..=2, |g, x| logarithm(g, x[0], x.get(1).copied())),
    builtin(&["log10"], 1..=1, |g, x| {
        let ten = g.constant(10.0);
        logarithm(g, x[0], Some(ten))
    }),
    builtin(&["Abs", "absolute"], 1..=1, |g, x| g.unary(Unary::Abs, x[0])),
    builtin(&["ceil"], 1..=1, |g, x| g.unary(Unary::Ceil, x[0])),
    builtin(&["arcsin"], 1..=1, |g, x| g.unary(Unary::Asin, x[0])),
    builtin(&["arccos"], 1..=1, |g, x| g.unary(Unary::Acos, x[0])),
    builtin(&["arctan"], 1..=1, |g, x| g.unary(Unary::Atan, x[0])),
    builtin(&["arctanh"], 1..=1, |g, x| g.unary(Unary::Atanh, x[0])),
    builtin(&["Not"], 1..=1, |g, x| g.unary(Unary::Not, x[0])),
    builtin(&["square"], 1..=1, |g, x| g.mul(x[0], x[0])),
    builtin(&["atan2", "arctan2"], 2..=2, |g, x| fold(g, Binary::Atan2, x)),
    builtin(&["pow", "Pow"], 2..=2, |g, x| fold(g, Binary::Pow, x)),
    builtin(&["Mod", "mod"], 2..=2, |g, x| fold(g, Binary::Mod, x)),
    builtin(&["Eq"], 2..=2, |g, x| fold(g, Binary::Equal, x)),
    builtin(&["Ne"], 2..=2, |g, x| fold(g, Binary::NotEqual, x)),
    builtin(&["Min", "min", "minimum"], 2..=MANY, |g, x| fold(g, Binary::Min, x)),
    builtin(&["Max", "max", "maximum"], 2..=MANY, |g, x| fold(g, Binary::Max, x)),
    builtin(&["And"], 2..=MANY, |g, x| fold(g, Binary::And, x)),
    builtin(&["Or"], 2..=MANY, |g, x| fold(g, Binary::Or, x)),
    builtin(&["Heaviside"], 1..=2, heaviside),
    builtin(&["where"], 3..=3, |g, x| g.select(x[0], x[1], x[2])),
    builtin(&["fma"], 3..=3, |g, x| g.fma(x[0], x[1], x[2])),
    builtin(&["clip"], 3..=3, |g, x| {
        let raised = g.binary(Binary::Max, x[0], x[1]);
        g.binary(Binary::Min, raised, x[2])
    }),
];

pub fn builtin_names() -> impl Iterator<Item = &'static str> {
    let listed = FUNCTIONS.iter().flat_map(|function| function.names.iter().copied());
    Unary::FUNCTIONS.into_iter().map(Unary::name).chain(listed).chain(["Piecewise"])
}

/// Returns `None` if there is no such function, and an error if it takes another number of arguments.
/// `Piecewise` is not among these, since it takes pairs.
pub fn apply_builtin(graph: &mut Graph, name: &str, arguments: &[Expr]) -> Option<Result<Expr, String>> {
    let given = arguments.len();
    let refusal = |arity| Err(format!("`{name}` takes {}, not {given}", arity_text(arity)));
    if let Some(function) = FUNCTIONS.iter().find(|function| function.names.contains(&name)) {
        if !function.arity.contains(&given) {
            return Some(refusal(&function.arity));
        }
        return Some(Ok((function.build)(graph, arguments)));
    }
    let op = Unary::FUNCTIONS.into_iter().find(|op| op.name() == name)?;
    Some(match arguments {
        &[x] => Ok(graph.unary(op, x)),
        _ => refusal(&(1..=1)),
    })
}

fn arity_text(arity: &RangeInclusive<usize>) -> String {
    match (*arity.start(), *arity.end()) {
        (1, 1) => "1 argument".into(),
        (fewest, MANY) => format!("{fewest} or more arguments"),
        (fewest, most) if fewest == most => format!("{fewest} arguments"),
        (fewest, most) => format!("{fewest} or {most} arguments"),
    }
}

fn fold(graph: &mut Graph, op: Binary, arguments: &[Expr]) -> Expr {
    arguments[1..].iter().fold(arguments[0], |a, &b| graph.binary(op, a, b))
}

fn logarithm(graph: &mut Graph, x: Expr, base: Option<Expr>) -> Expr {
    let natural = graph.unary(Unary::Log, x);
    let Some(base) = base else { return natural };
    let unit = graph.unary(Unary::Log, base);
    graph.div(natural, unit)
}

fn heaviside(graph: &mut Graph, arguments: &[Expr]) -> Expr {
    let x = arguments[0];
    let zero = graph.constant(0.0);
    let half = graph.constant(0.5);
    let one = graph.constant(1.0);
    let above = graph.less(zero, x);
    let below = graph.less(x, zero);
    let on = graph.binary(Binary::Equal, x, zero);
    let nan = graph.constant(f64::NAN);
    let on_edge = graph.select(on, arguments.get(1).copied().unwrap_or(half), nan);
    let not_above = graph.select(below, zero, on_edge);
    graph.select(above, one, not_above)
}
