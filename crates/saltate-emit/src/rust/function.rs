//! A program enters; a Rust function with the same roundings leaves.

use std::collections::HashSet;

use saltate_expr::{Binary, Expr, ExprMap, Node, Program, Slot, Unary};

/// Names that a variable cannot have.
const RESERVED: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final \
    fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super \
    trait true try type typeof unsafe unsized use virtual where while yield at number Self Some None Ok Err";

fn identifier(label: &str, taken: &mut HashSet<String>) -> String {
    let words: Vec<_> =
        label.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let mut stem = words.join("_");
    // The shapes are constants in capitals, which a variable cannot hide.
    if !stem.starts_with(char::is_alphabetic) || stem.len() > 3 && stem == stem.to_uppercase() {
        stem.insert(0, 'v');
    }
    let numbered = (2..).map(|number| format!("{stem}_{number}"));
    std::iter::once(stem.clone())
        .chain(numbered)
        .find(|name| taken.insert(name.clone()))
        .expect("numbers never end")
}

/// Past this many letters, a part of an expression gets a line of its own.
const WIDTH: usize = 50;

/// How tightly a piece of Rust binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Sign,
    Atom,
}

fn binding(node: Node) -> Binding {
    match node {
        Node::Binary(Binary::Add | Binary::Sub, ..) => Binding::Sum,
        Node::Binary(Binary::Mul | Binary::Div, ..) => Binding::Product,
        Node::Unary(Unary::Neg, _) => Binding::Sign,
        _ => Binding::Atom,
    }
}

fn operation(program: &Program, node: Node, text: &ExprMap<(String, Binding)>) -> String {
    let of = |expr: Expr| &text[&expr].0;
    let at_least = |binding, expr: Expr| {
        if text[&expr].1 < binding { format!("({})", of(expr)) } else { of(expr).clone() }
    };
    let atom = |expr| at_least(Binding::Atom, expr);
    match node {
        Node::Const(bits) => match f64::from_bits(bits) {
            value if value.is_finite() => format!("number::<T>({value:?})"),
            _ => format!("number::<T>(f64::from_bits({bits:#x}))"),
        },
        Node::Var(var) => match program.slots[var.index()] {
            Slot::Uniform(k) => format!("at.uniform({k})"),
            Slot::Clock(k) => format!("at.clock({k})"),
            Slot::Constant(k) => format!("at.constant({k})"),
            Slot::State(k) => format!("at.state({k})"),
            Slot::Input(k) => format!("at.input({k})"),
        },
        Node::Unary(Unary::Neg, x) => format!("-{}", atom(x)),
        Node::Unary(op, x) => format!("{}.{}()", atom(x), format!("{op:?}").to_lowercase()),
        Node::Binary(op, a, b) => {
            let (a, b) = match binding(node) {
                Binding::Sum => (of(a).clone(), at_least(Binding::Product, b)),
                Binding::Product => (at_least(Binding::Product, a), at_least(Binding::Sign, b)),
                _ => (atom(a), of(b).clone()),
            };
            match op {
                Binary::Add => format!("{a} + {b}"),
                Binary::Sub => format!("{a} - {b}"),
                Binary::Mul => format!("{a} * {b}"),
                Binary::Div => format!("{a} / {b}"),
                Binary::Mod => format!("{a}.modulo({b})"),
                Binary::Less => format!("{a}.lt({b})"),
                Binary::LessEqual => format!("{a}.le({b})"),
                Binary::Equal => format!("{a}.eq({b})"),
                Binary::NotEqual => format!("{a}.ne({b})"),
                _ => format!("{a}.{}({b})", format!("{op:?}").to_lowercase()),
            }
        }
        Node::Fma(a, b, c) => format!("{}.mul_add({}, {})", atom(a), of(b), of(c)),
        Node::Select(a, b, c) => format!("{}.select({}, {})", atom(a), of(b), of(c)),
    }
}

pub(super) fn render(name: &str, program: &Program) -> String {
    let mut taken = RESERVED.split_whitespace().map(String::from).collect();
    let (mut text, mut body) = (ExprMap::default(), String::new());
    let (order, mut seen) = (program.graph.reachable(&program.roots()), HashSet::new());
    let uses = order.iter().flat_map(|&expr| program.graph.node(expr).operands()).chain(program.roots());
    let shared: HashSet<Expr> = uses.filter(|&expr| !seen.insert(expr)).collect();
    for expr in order {
        let (node, label) = (program.graph.node(expr), program.labels.get(&expr));
        let mut value = (operation(program, node, &text), binding(node));
        // All that is read comes before the first state is written.
        let needs_name = matches!(node, Node::Var(_))
            || label.is_some()
            || shared.contains(&expr)
            || value.0.len() > WIDTH;
        if needs_name && !matches!(node, Node::Const(_)) {
            let unnamed = if matches!(node, Node::Var(_)) { "coefficient" } else { "part" };
            let variable = identifier(label.map_or(unnamed, String::as_str), &mut taken);
            body += &format!("    let {variable} = {};\n", value.0);
            value = (variable, Binding::Atom);
        }
        text.insert(expr, value);
    }
    for (setter, values) in [("set_state", &program.next_state), ("set_output", &program.outputs)] {
        body.extend(
            values.iter().enumerate().map(|(k, value)| format!("    at.{setter}({k}, {});\n", text[value].0)),
        );
    }
    let (at, constant, shape) =
        (if body.is_empty() { "_" } else { "at" }, name.to_uppercase(), program.shape);
    format!(
        "\nconst {constant}: Shape = {shape:?};\n\n#[inline(always)]\npub fn {name}<T: Real>({at}: &mut Cell<T>) {{\n{body}}}\n"
    )
}
