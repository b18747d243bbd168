//! Graphs as the text that checkpoints hash. Stored files depend on every letter of it, so a spelling here stays
//! as it is when an operation is renamed.

use crate::graph::{Expr, Graph, Node};
use crate::op::{Binary, Unary};

impl Graph {
    /// All nodes, and then the roots.
    pub fn stable_text(&self, roots: &[Expr]) -> String {
        let nodes: Vec<String> = self.nodes().iter().map(|&node| stable_node(node)).collect();
        format!("[{}] [{}]", nodes.join(", "), stable_list(roots.iter().copied()))
    }
}

fn stable_node(node: Node) -> String {
    let operands = stable_list(node.operands());
    match node {
        Node::Const(bits) => format!("Const({bits})"),
        Node::Var(var) => format!("Var(Var({}))", var.index()),
        Node::Unary(op, _) => format!("Unary({}, {operands})", op.stable_name()),
        Node::Binary(op, ..) => format!("Binary({}, {operands})", op.stable_name()),
        Node::Fma(..) => format!("Fma({operands})"),
        Node::Select(..) => format!("Select({operands})"),
    }
}

fn stable_list(exprs: impl Iterator<Item = Expr>) -> String {
    exprs.map(|expr| format!("Expr({})", expr.index())).collect::<Vec<_>>().join(", ")
}

impl Unary {
    fn stable_name(self) -> &'static str {
        match self {
            Unary::Neg => "Neg",
            Unary::Not => "Not",
            Unary::Abs => "Abs",
            Unary::Sign => "Sign",
            Unary::Floor => "Floor",
            Unary::Ceil => "Ceil",
            Unary::Sqrt => "Sqrt",
            Unary::Exp => "Exp",
            Unary::Expm1 => "Expm1",
            Unary::Log => "Log",
            Unary::Sin => "Sin",
            Unary::Cos => "Cos",
            Unary::Tan => "Tan",
            Unary::Asin => "Asin",
            Unary::Acos => "Acos",
            Unary::Atan => "Atan",
            Unary::Sinh => "Sinh",
            Unary::Cosh => "Cosh",
            Unary::Tanh => "Tanh",
            Unary::Asinh => "Asinh",
            Unary::Acosh => "Acosh",
            Unary::Atanh => "Atanh",
            Unary::Erf => "Erf",
            Unary::Erfc => "Erfc",
            Unary::Gamma => "Gamma",
        }
    }
}

impl Binary {
    pub fn stable_name(self) -> &'static str {
        match self {
            Binary::Add => "Add",
            Binary::Sub => "Sub",
            Binary::Mul => "Mul",
            Binary::Div => "Div",
            Binary::Pow => "Pow",
            Binary::Mod => "Mod",
            Binary::Atan2 => "Atan2",
            Binary::Min => "Min",
            Binary::Max => "Max",
            Binary::Less => "Less",
            Binary::LessEqual => "LessEqual",
            Binary::Equal => "Equal",
            Binary::NotEqual => "NotEqual",
            Binary::And => "And",
            Binary::Or => "Or",
        }
    }
}
