//! A program enters; a Rust function with the same roundings leaves.

use std::collections::HashSet;

use saltate_expr::{Binary, Expr, ExprMap, Node, Program, Slot, Unary};

/// Names that a variable cannot have.
const RESERVED: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final \
    fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super \
    trait true try type typeof unsafe unsized use virtual where while yield at";

fn identifier(label: &str, taken: &mut HashSet<String>) -> String {
    let words: Vec<_> =
        label.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let mut stem = words.join("_").to_lowercase();
    if !stem.starts_with(char::is_alphabetic) {
        stem.insert(0, 'v');
    }
    let numbered = (2..).map(|number| format!("{stem}_{number}"));
    std::iter::once(stem.clone())
        .chain(numbered)
        .find(|name| taken.insert(name.clone()))
        .expect("numbers never end")
}

fn operation(program: &Program, node: Node, text: &ExprMap<String>) -> String {
    let of = |expr: Expr| &text[&expr];
    match node {
        Node::Const(bits) => match f64::from_bits(bits) {
            value if value.is_finite() => format!("Lanes::<T>::from_f64({value:?})"),
            _ => format!("Lanes::<T>::from_f64(f64::from_bits({bits:#x}))"),
        },
        Node::Var(var) => match program.slots[var.index()] {
            Slot::Uniform(k) => format!("at.uniform({k})"),
            Slot::Clock(k) => format!("at.clock({k})"),
            Slot::Constant(k) => format!("at.constant({k})"),
            Slot::State(k) => format!("at.state({k})"),
            Slot::Input(k) => format!("at.input({k})"),
        },
        Node::Unary(Unary::Neg, x) => format!("-{}", of(x)),
        Node::Unary(op, x) => format!("{}.{}()", of(x), format!("{op:?}").to_lowercase()),
        Node::Binary(op, a, b) => {
            let (a, b) = (of(a), of(b));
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
        Node::Fma(a, b, c) => format!("{}.mul_add({}, {})", of(a), of(b), of(c)),
        Node::Select(a, b, c) => format!("{}.select({}, {})", of(a), of(b), of(c)),
    }
}

pub(super) fn render(name: &str, program: &Program) -> String {
    let mut taken = RESERVED.split_whitespace().map(String::from).collect();
    let (mut text, mut body) = (ExprMap::default(), String::new());
    for expr in program.graph.reachable(&program.roots()) {
        let node = program.graph.node(expr);
        let mut value = operation(program, node, &text);
        if !matches!(node, Node::Const(_)) {
            let label = program.labels.get(&expr).cloned().unwrap_or_else(|| format!("v{}", expr.index()));
            let variable = identifier(&label, &mut taken);
            body += &format!("    let {variable} = {value};\n");
            value = variable;
        }
        text.insert(expr, value);
    }
    for (setter, values) in [("set_state", &program.next_state), ("set_output", &program.outputs)] {
        body.extend(
            values.iter().enumerate().map(|(k, value)| format!("    at.{setter}({k}, {});\n", text[value])),
        );
    }
    let (at, constant, shape) =
        (if body.is_empty() { "_" } else { "at" }, name.to_uppercase(), program.shape);
    format!(
        "\nconst {constant}: Shape = {shape:?};\n\n#[inline(always)]\npub fn {name}<T: Real>({at}: &mut Cell<T>) {{\n{body}}}\n"
    )
}
