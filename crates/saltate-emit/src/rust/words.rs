//! A small expression enters; a name that says what it is leaves, such as `dt_over_tau` or `sin_theta`.

use saltate_expr::{Binary, Expr, Graph, Node, Unary};

const DEEPEST: usize = 5;
const LONGEST: usize = 28;
const NUMBERS: [(f64, &str); 6] =
    [(0.5, "half"), (1.0, "one"), (2.0, "two"), (3.0, "three"), (4.0, "four"), (5.0, "five")];

/// `name` gives the nodes that have one, and `numbers` the constants. `None` if it would be long or unclear.
pub(super) fn words(
    graph: &Graph,
    expr: Expr,
    name: &dyn Fn(Expr) -> Option<String>,
    numbers: &[(f64, &str)],
) -> Option<String> {
    Speller { graph, name, numbers }.spell(expr, 0).filter(|words| words.len() <= LONGEST)
}

struct Speller<'a> {
    graph: &'a Graph,
    name: &'a dyn Fn(Expr) -> Option<String>,
    numbers: &'a [(f64, &'a str)],
}

impl Speller<'_> {
    fn spell(&self, expr: Expr, depth: usize) -> Option<String> {
        if let Some(value) = self.graph.as_constant(expr) {
            let (_, word) = self.numbers.iter().chain(&NUMBERS).find(|(number, _)| *number == value.abs())?;
            return Some(if value < 0.0 { format!("minus_{word}") } else { word.to_string() });
        }
        if let Some(name) = (self.name)(expr) {
            return Some(name);
        }
        let of = |operand| (depth < DEEPEST).then(|| self.spell(operand, depth + 1)).flatten();
        Some(match self.graph.node(expr) {
            Node::Unary(Unary::Neg, x) => format!("minus_{}", of(x)?),
            Node::Unary(op, x) => format!("{}_{}", op.name(), of(x)?),
            Node::Binary(Binary::Mul, a, b) if a == b => format!("{}_squared", of(a)?),
            Node::Binary(Binary::Mul, a, b) => {
                format!("{}_{}", of(a)?, of(b)?).replace("_one_over_", "_over_")
            }
            Node::Binary(Binary::Div, a, b) => format!("{}_over_{}", of(a)?, of(b)?),
            // A name has no brackets, so a sum within a product would mislead.
            Node::Binary(Binary::Add, a, b) if depth == 0 => format!("{}_plus_{}", of(a)?, of(b)?),
            Node::Binary(Binary::Sub, a, b) if depth == 0 => format!("{}_minus_{}", of(a)?, of(b)?),
            _ => return None,
        })
    }
}
