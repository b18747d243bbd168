//! What the functions of the language mean, as graph nodes. They go by SymPy's names and by NumPy's.

use std::f64::consts::{LN_2, PI};
use std::ops::RangeInclusive;

use crate::graph::{Expr, Graph};
use crate::op::{Binary, Unary};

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
    builtin(&["log2"], 1..=1, |g, x| {
        let natural = g.unary(Unary::Log, x[0]);
        let unit = g.constant(LN_2);
        g.div(natural, unit)
    }),
    builtin(&["log1p"], 1..=1, log_of_one_plus),
    builtin(&["exp2"], 1..=1, |g, x| {
        let two = g.constant(2.0);
        g.binary(Binary::Pow, two, x[0])
    }),
    builtin(&["expit"], 1..=1, |g, x| {
        let negated = g.neg(x[0]);
        let decay = g.unary(Unary::Exp, negated);
        let divisor = one_plus(g, decay);
        reciprocal(g, divisor)
    }),
    builtin(&["logit"], 1..=1, |g, x| {
        let negated = g.neg(x[0]);
        let rest = one_plus(g, negated);
        let odds = g.div(x[0], rest);
        g.unary(Unary::Log, odds)
    }),
    builtin(&["gamma"], 1..=1, |g, x| g.unary(Unary::Gamma, x[0])),
    builtin(&["factorial"], 1..=1, |g, x| {
        let next = one_plus(g, x[0]);
        g.unary(Unary::Gamma, next)
    }),
    builtin(&["sec"], 1..=1, |g, x| reciprocal_of(g, Unary::Cos, x[0])),
    builtin(&["csc"], 1..=1, |g, x| reciprocal_of(g, Unary::Sin, x[0])),
    builtin(&["cot"], 1..=1, |g, x| reciprocal_of(g, Unary::Tan, x[0])),
    builtin(&["sech"], 1..=1, |g, x| reciprocal_of(g, Unary::Cosh, x[0])),
    builtin(&["csch"], 1..=1, |g, x| reciprocal_of(g, Unary::Sinh, x[0])),
    builtin(&["coth"], 1..=1, |g, x| reciprocal_of(g, Unary::Tanh, x[0])),
    builtin(&["asec"], 1..=1, |g, x| of_reciprocal(g, Unary::Acos, x[0])),
    builtin(&["acsc"], 1..=1, |g, x| of_reciprocal(g, Unary::Asin, x[0])),
    builtin(&["acot"], 1..=1, |g, x| of_reciprocal(g, Unary::Atan, x[0])),
    builtin(&["asech"], 1..=1, |g, x| of_reciprocal(g, Unary::Acosh, x[0])),
    builtin(&["acsch"], 1..=1, |g, x| of_reciprocal(g, Unary::Asinh, x[0])),
    builtin(&["acoth"], 1..=1, |g, x| of_reciprocal(g, Unary::Atanh, x[0])),
    builtin(&["arcsinh"], 1..=1, |g, x| g.unary(Unary::Asinh, x[0])),
    builtin(&["arccosh"], 1..=1, |g, x| g.unary(Unary::Acosh, x[0])),
    builtin(&["deg2rad", "radians"], 1..=1, |g, x| g.scale(PI / 180.0, x[0])),
    builtin(&["rad2deg", "degrees"], 1..=1, |g, x| g.scale(180.0 / PI, x[0])),
    builtin(&["cbrt"], 1..=1, cube_root),
    builtin(&["root"], 2..=2, |g, x| {
        let exponent = reciprocal(g, x[1]);
        g.binary(Binary::Pow, x[0], exponent)
    }),
    builtin(&["hypot"], 2..=2, |g, x| {
        let first = g.mul(x[0], x[0]);
        let both = g.fma(x[1], x[1], first);
        g.unary(Unary::Sqrt, both)
    }),
    builtin(&["trunc", "fix"], 1..=1, |g, x| {
        let sign = g.unary(Unary::Sign, x[0]);
        let size = g.unary(Unary::Abs, x[0]);
        let whole = g.unary(Unary::Floor, size);
        g.mul(sign, whole)
    }),
    builtin(&["rint"], 1..=1, nearest_even),
    builtin(&["frac"], 1..=1, |g, x| {
        let whole = g.unary(Unary::Floor, x[0]);
        g.sub(x[0], whole)
    }),
    builtin(&["isnan"], 1..=1, |g, x| g.binary(Binary::NotEqual, x[0], x[0])),
    builtin(&["isfinite"], 1..=1, |g, x| {
        let size = g.unary(Unary::Abs, x[0]);
        let infinity = g.constant(f64::INFINITY);
        g.less(size, infinity)
    }),
    builtin(&["Float"], 1..=1, |_, x| x[0]),
    builtin(&["negative"], 1..=1, |g, x| g.neg(x[0])),
    builtin(&["reciprocal"], 1..=1, |g, x| reciprocal(g, x[0])),
    builtin(&["Rational", "divide", "true_divide"], 2..=2, |g, x| fold(g, Binary::Div, x)),
    builtin(&["Lt", "less"], 2..=2, |g, x| g.binary(Binary::Less, x[0], x[1])),
    builtin(&["Le", "less_equal"], 2..=2, |g, x| g.binary(Binary::LessEqual, x[0], x[1])),
    builtin(&["Gt", "greater"], 2..=2, |g, x| g.binary(Binary::Less, x[1], x[0])),
    builtin(&["Ge", "greater_equal"], 2..=2, |g, x| g.binary(Binary::LessEqual, x[1], x[0])),
    builtin(&["Xor", "logical_xor"], 2..=2, |g, x| {
        let are_false = [x[0], x[1]].map(|operand| g.unary(Unary::Not, operand));
        fold(g, Binary::NotEqual, &are_false)
    }),
    builtin(&["Abs", "absolute", "fabs"], 1..=1, |g, x| g.unary(Unary::Abs, x[0])),
    builtin(&["ceil"], 1..=1, |g, x| g.unary(Unary::Ceil, x[0])),
    builtin(&["arcsin"], 1..=1, |g, x| g.unary(Unary::Asin, x[0])),
    builtin(&["arccos"], 1..=1, |g, x| g.unary(Unary::Acos, x[0])),
    builtin(&["arctan"], 1..=1, |g, x| g.unary(Unary::Atan, x[0])),
    builtin(&["arctanh"], 1..=1, |g, x| g.unary(Unary::Atanh, x[0])),
    builtin(&["Not", "logical_not"], 1..=1, |g, x| g.unary(Unary::Not, x[0])),
    builtin(&["square"], 1..=1, |g, x| g.mul(x[0], x[0])),
    builtin(&["atan2", "arctan2"], 2..=2, |g, x| fold(g, Binary::Atan2, x)),
    builtin(&["pow", "Pow", "power", "float_power"], 2..=2, |g, x| fold(g, Binary::Pow, x)),
    builtin(&["Mod", "mod", "remainder"], 2..=2, |g, x| fold(g, Binary::Mod, x)),
    builtin(&["Eq", "equal"], 2..=2, |g, x| fold(g, Binary::Equal, x)),
    builtin(&["Ne", "not_equal"], 2..=2, |g, x| fold(g, Binary::NotEqual, x)),
    builtin(&["Min", "min", "minimum"], 2..=MANY, |g, x| fold(g, Binary::Min, x)),
    builtin(&["Max", "max", "maximum"], 2..=MANY, |g, x| fold(g, Binary::Max, x)),
    builtin(&["And", "logical_and"], 2..=MANY, |g, x| fold(g, Binary::And, x)),
    builtin(&["Or", "logical_or"], 2..=MANY, |g, x| fold(g, Binary::Or, x)),
    builtin(&["Heaviside", "heaviside"], 1..=2, heaviside),
    builtin(&["where", "ITE"], 3..=3, |g, x| g.select(x[0], x[1], x[2])),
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

fn one_plus(graph: &mut Graph, x: Expr) -> Expr {
    let one = graph.constant(1.0);
    graph.add(one, x)
}

fn reciprocal(graph: &mut Graph, x: Expr) -> Expr {
    let one = graph.constant(1.0);
    graph.div(one, x)
}

fn reciprocal_of(graph: &mut Graph, op: Unary, x: Expr) -> Expr {
    let value = graph.unary(op, x);
    reciprocal(graph, value)
}

fn of_reciprocal(graph: &mut Graph, op: Unary, x: Expr) -> Expr {
    let inverse = reciprocal(graph, x);
    graph.unary(op, inverse)
}

/// The real root. A step of Newton's method makes up for the rounding of the exponent.
fn cube_root(graph: &mut Graph, arguments: &[Expr]) -> Expr {
    let x = arguments[0];
    let size = graph.unary(Unary::Abs, x);
    let exponent = graph.constant(-2.0 / 3.0);
    let shrinking = graph.binary(Binary::Pow, size, exponent);
    let rough = graph.mul(x, shrinking);
    let square = graph.mul(rough, rough);
    let other = graph.div(x, square);
    let gap = graph.sub(other, rough);
    let correction = graph.scale(1.0 / 3.0, gap);
    let root = graph.add(rough, correction);
    // It is NaN for 0 and for infinity, which are their own roots.
    let is_number = graph.binary(Binary::Equal, root, root);
    graph.select(is_number, root, x)
}

/// `log(1 + x)`, corrected to first order for what the sum has lost of `x`.
fn log_of_one_plus(graph: &mut Graph, arguments: &[Expr]) -> Expr {
    let x = arguments[0];
    let one = graph.constant(1.0);
    let sum = graph.add(one, x);
    let kept = graph.sub(sum, one);
    let lost = graph.sub(x, kept);
    let correction = graph.div(lost, sum);
    let rough = graph.unary(Unary::Log, sum);
    let corrected = graph.add(rough, correction);
    // This test for NaN also keeps the simplifier from regrouping the correction into 0.
    let can_correct = graph.binary(Binary::Equal, correction, correction);
    graph.select(can_correct, corrected, rough)
}

/// The nearest whole number, and of two that are as near, the even one.
fn nearest_even(graph: &mut Graph, arguments: &[Expr]) -> Expr {
    let half = graph.constant(0.5);
    let two = graph.constant(2.0);
    let below = graph.unary(Unary::Floor, arguments[0]);
    let fraction = graph.sub(arguments[0], below);
    let is_past_half = graph.less(half, fraction);
    let is_tie = graph.binary(Binary::Equal, fraction, half);
    let is_odd = graph.binary(Binary::Mod, below, two);
    let goes_up = graph.select(is_tie, is_odd, is_past_half);
    graph.add(below, goes_up)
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
