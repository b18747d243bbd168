//! Graphs as text in the language of equations.

use rustc_hash::FxHashSet;

use crate::graph::{Expr, ExprMap, Graph, Node, Var};
use crate::op::{Binary, Unary};

/// Past this many letters, a listing gives an expression a line of its own.
const LINE_WIDTH: usize = 80;

/// One expression, which parses back to the same graph. Shared parts are written out each time.
pub fn print(graph: &Graph, root: Expr, name: impl Fn(Var) -> String) -> String {
    let mut printed = ExprMap::default();
    for expr in graph.reachable(&[root]) {
        printed.insert(expr, print_node(graph.node(expr), &name, &printed));
    }
    printed[&root].text.clone()
}

/// Writes a line `name = value` for each labelled, shared or long node, then `target <- value` for each root.
pub fn listing(
    graph: &Graph,
    roots: &[(String, Expr)],
    name: impl Fn(Var) -> String,
    labels: &ExprMap<String>,
) -> Vec<String> {
    let values: Vec<Expr> = roots.iter().map(|(_, expr)| *expr).collect();
    let order = graph.reachable(&values);
    let mut seen = FxHashSet::default();
    let mut shared = FxHashSet::default();
    for used in order.iter().flat_map(|&expr| graph.node(expr).operands()).chain(values) {
        if !seen.insert(used) {
            shared.insert(used);
        }
    }

    let mut lines = Vec::new();
    let mut printed = ExprMap::default();
    let mut taken = FxHashSet::default();
    for expr in order {
        let node = graph.node(expr);
        let mut text = print_node(node, &name, &printed);
        let is_leaf = node.operands().next().is_none();
        let label = if matches!(node, Node::Const(_)) { None } else { labels.get(&expr) };
        if label.is_some() || !is_leaf && (shared.contains(&expr) || text.text.len() > LINE_WIDTH) {
            let variable = match label {
                Some(label) if taken.insert(label) => label.clone(),
                _ => format!("{}_{}", label.map_or("", String::as_str), lines.len()),
            };
            lines.push(format!("{variable} = {}", text.text));
            text = Printed { text: variable, precedence: Precedence::Atom };
        }
        printed.insert(expr, text);
    }
    lines.extend(roots.iter().map(|(target, expr)| format!("{target} <- {}", printed[expr].text)));
    lines
}

/// How tightly an operator binds, the loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

struct Printed {
    text: String,
    precedence: Precedence,
}

fn print_node(node: Node, name: &dyn Fn(Var) -> String, printed: &ExprMap<Printed>) -> Printed {
    let atom = |text| Printed { text, precedence: Precedence::Atom };
    let text = |expr: Expr| &printed[&expr].text;
    let at_least = |precedence: Precedence, expr: Expr| match &printed[&expr] {
        operand if operand.precedence >= precedence => operand.text.clone(),
        operand => format!("({})", operand.text),
    };
    match node {
        Node::Const(bits) => number(f64::from_bits(bits)),
        Node::Var(var) => atom(name(var)),
        Node::Unary(Unary::Neg, x) => {
            Printed { text: format!("-{}", at_least(Precedence::Power, x)), precedence: Precedence::Sign }
        }
        Node::Unary(op, x) => atom(format!("{}({})", op.name(), text(x))),
        Node::Fma(a, b, c) => atom(format!("fma({}, {}, {})", text(a), text(b), text(c))),
        Node::Select(c, a, b) => atom(format!("where({}, {}, {})", text(c), text(a), text(b))),
        Node::Binary(op, a, b) => {
            use Precedence::*;
            let (symbol, precedence, left, right) = match op {
                Binary::Atan2 => return atom(format!("atan2({}, {})", text(a), text(b))),
                Binary::Min => return atom(format!("Min({}, {})", text(a), text(b))),
                Binary::Max => return atom(format!("Max({}, {})", text(a), text(b))),
                Binary::Or => (" | ", Or, Or, And),
                Binary::And => (" & ", And, And, Comparison),
                Binary::Less => (" < ", Comparison, Sum, Sum),
                Binary::LessEqual => (" <= ", Comparison, Sum, Sum),
                Binary::Equal => (" == ", Comparison, Sum, Sum),
                Binary::NotEqual => (" != ", Comparison, Sum, Sum),
                Binary::Add => (" + ", Sum, Sum, Product),
                Binary::Sub => (" - ", Sum, Sum, Product),
                Binary::Mul => ("*", Product, Product, Power),
                Binary::Div => ("/", Product, Product, Power),
                Binary::Mod => (" % ", Product, Product, Power),
                Binary::Pow => ("**", Power, Atom, Power),
            };
            Printed { text: format!("{}{symbol}{}", at_least(left, a), at_least(right, b)), precedence }
        }
    }
}

fn number(value: f64) -> Printed {
    let text = format!("{value:?}").replace("NaN", "nan");
    let text = text.strip_suffix(".0").unwrap_or(&text).to_owned();
    Printed { precedence: if text.starts_with('-') { Precedence::Sign } else { Precedence::Atom }, text }
}
