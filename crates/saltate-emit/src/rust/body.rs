//! Expressions enter; Rust statements with the same roundings leave.

use std::collections::HashSet;

use saltate_expr::{Binary, Expr, ExprMap, Graph, Node, Unary};

use super::text::{Names, comment, list, literal};
use super::words::words;

/// Past this many letters, a part of an expression gets a line of its own.
const LONGEST_PART: usize = 64;

/// How tightly a piece of Rust binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Sign,
    Atom,
}

/// How a node is written.
#[derive(Clone, Copy)]
enum Form {
    Literal(f64),
    Negation,
    Method(Unary),
    Infix(&'static str, Binding),
    Call(&'static str),
}

fn form(graph: &Graph, expr: Expr) -> (Form, Vec<Expr>) {
    let node = graph.node(expr);
    let form = match node {
        Node::Const(bits) => Form::Literal(f64::from_bits(bits)),
        Node::Var(var) => unreachable!("{var:?} was given no name"),
        Node::Unary(Unary::Neg, _) => Form::Negation,
        Node::Unary(op, _) => Form::Method(op),
        Node::Binary(op, ..) => match op {
            Binary::Add => Form::Infix("+", Binding::Sum),
            Binary::Sub => Form::Infix("-", Binding::Sum),
            Binary::Mul => Form::Infix("*", Binding::Product),
            Binary::Div => Form::Infix("/", Binding::Product),
            Binary::Pow => Form::Call("pow"),
            Binary::Mod => Form::Call("modulo"),
            Binary::Atan2 => Form::Call("atan2"),
            Binary::Min => Form::Call("min"),
            Binary::Max => Form::Call("max"),
            Binary::Less => Form::Call("less"),
            Binary::LessEqual => Form::Call("less_equal"),
            Binary::Equal => Form::Call("equal"),
            Binary::NotEqual => Form::Call("not_equal"),
            Binary::And => Form::Call("and"),
            Binary::Or => Form::Call("or"),
        },
        Node::Fma(..) => Form::Call("fma"),
        Node::Select(..) => Form::Call("select"),
    };
    (form, node.operands().collect())
}

/// A name for a value.
#[derive(Clone, Default)]
pub(super) struct Label {
    pub name: String,
    pub comment: String,
    /// Whether it gets a `let` even where it is used once.
    pub always: bool,
}

/// The statements of one function.
pub(super) struct Body<'a> {
    graph: &'a Graph,
    names: Names,
    /// The Rust of all that is known so far.
    known: ExprMap<(String, Binding)>,
    shared: HashSet<Expr>,
    pub labels: ExprMap<Label>,
    /// Factors that are written by name.
    pub factors: Vec<(f64, &'static str)>,
    /// Begins each line.
    pub indent: &'static str,
    pub lines: String,
    /// The helpers that it calls.
    pub calls: HashSet<&'static str>,
}

impl<'a> Body<'a> {
    /// `leaves` is the Rust of what is given, and `roots` all that will be asked for.
    pub(super) fn new(graph: &'a Graph, names: Names, leaves: ExprMap<String>, roots: &[Expr]) -> Self {
        let known = leaves.into_iter().map(|(expr, text)| (expr, (text, Binding::Atom))).collect();
        let (labels, factors, lines, calls, shared) = Default::default();
        let mut body = Self { graph, names, known, shared, labels, factors, indent: "    ", lines, calls };
        let mut seen = HashSet::new();
        let mut pending = roots.to_vec();
        while let Some(expr) = pending.pop() {
            if !seen.insert(expr) {
                body.shared.insert(expr);
            } else if !body.known.contains_key(&expr) {
                pending.extend(body.form(expr).1);
            }
        }
        body
    }

    pub(super) fn fresh(&mut self, wanted: &str) -> String {
        self.names.fresh(wanted)
    }

    /// Gives the Rust of one more leaf.
    pub(super) fn define(&mut self, expr: Expr, text: String) {
        self.known.insert(expr, (text, Binding::Atom));
    }

    /// What a value is the negative of, unless it has a name of its own.
    fn negated(&self, expr: Expr) -> Option<Expr> {
        let Node::Unary(Unary::Neg, inner) = self.graph.node(expr) else { return None };
        (!self.labels.contains_key(&expr) && self.known.contains_key(&inner)).then_some(inner)
    }

    /// Recognises differences and clamps, but not through a comparison that was computed ahead.
    fn form(&self, expr: Expr) -> (Form, Vec<Expr>) {
        if let Node::Binary(Binary::Add, a, b) = self.graph.node(expr)
            && let Some((from, taken)) =
                [(a, b), (b, a)].into_iter().find_map(|(a, b)| Some((a, self.negated(b)?)))
        {
            return (Form::Infix("-", Binding::Sum), vec![from, taken]);
        }
        if let Node::Select(test, limit, value) = self.graph.node(expr)
            && self.graph.as_constant(limit).is_some()
            && !self.known.contains_key(&test)
        {
            match self.graph.node(test) {
                node if node == Node::Binary(Binary::Less, value, limit) => {
                    return (Form::Call("at_least"), vec![value, limit]);
                }
                node if node == Node::Binary(Binary::Less, limit, value) => {
                    return (Form::Call("at_most"), vec![value, limit]);
                }
                _ => {}
            }
        }
        form(self.graph, expr)
    }

    /// The Rust of `root`, after the statements that it needs. Their variables are named after `owner`.
    pub(super) fn value(&mut self, root: Expr, owner: &str) -> String {
        let mut pending = vec![(root, owner.to_owned())];
        while let Some((expr, owner)) = pending.pop() {
            if self.known.contains_key(&expr) {
                continue;
            }
            let (form, operands) = self.form(expr);
            if let Some(&missing) = operands.iter().find(|operand| !self.known.contains_key(operand)) {
                let inner = self
                    .labels
                    .get(&expr)
                    .map_or(&*owner, |label| label.name.trim_end_matches("_unscaled"))
                    .to_owned();
                pending.extend([(expr, owner), (missing, inner)]);
                continue;
            }
            let mut code = self.code(form, &operands);
            let is_long = expr != root && code.0.len() > LONGEST_PART;
            let is_labelled = self.labels.get(&expr).is_some_and(|label| label.always);
            let is_trivial = operands.is_empty()
                || self.negated(expr).is_some() && self.known[&operands[0]].0.chars().all(is_letter);
            if !is_trivial && (is_long || is_labelled || self.shared.contains(&expr)) {
                let name = self.name(expr, &owner);
                let open = format!("let {name} = ");
                self.lines += &match form {
                    Form::Call(function) => list(
                        self.indent.len(),
                        &format!("{open}{function}("),
                        &self.arguments(function, &operands),
                        ");",
                    ),
                    _ => format!("{}{open}{};\n", self.indent, code.0),
                };
                code = (name, Binding::Atom);
            }
            self.known.insert(expr, code);
        }
        self.known[&root].0.clone()
    }

    /// Like [`Self::value`], where a plain number will not do.
    pub(super) fn typed(&mut self, root: Expr, owner: &str) -> String {
        let value = self.value(root, owner);
        if self.graph.as_constant(root).is_some() { format!("Real::from({value})") } else { value }
    }

    /// The name for a `let`, whose comment it writes.
    fn name(&mut self, expr: Expr, owner: &str) -> String {
        match self.labels.get(&expr) {
            Some(label) => {
                self.lines += &comment(&format!("{}//", self.indent), &label.comment);
                label.name.clone()
            }
            None => {
                let is_name = |text: &&String| text.chars().all(is_letter);
                let name = |expr| self.known.get(&expr).map(|known| &known.0).filter(is_name).cloned();
                let spelled = words(self.graph, expr, &name, &[]).filter(|words| words.len() <= 16);
                self.names
                    .fresh(&spelled.unwrap_or_else(|| format!("{owner}_{}", role(self.graph.node(expr)))))
            }
        }
    }

    fn arguments(&self, function: &str, operands: &[Expr]) -> Vec<String> {
        let mut arguments: Vec<String> =
            operands.iter().map(|operand| self.known[operand].0.clone()).collect();
        if function == "fma"
            && let Some(first) = self.graph.as_constant(operands[0])
            && let Some((_, name)) = self.factors.iter().find(|(value, _)| *value == first)
        {
            arguments[0] = name.to_string();
        }
        arguments
    }

    fn code(&mut self, form: Form, operands: &[Expr]) -> (String, Binding) {
        let at_least = |binding, at: usize| match &self.known[&operands[at]] {
            (text, own) if *own < binding => format!("({text})"),
            (text, _) => text.clone(),
        };
        match form {
            Form::Literal(value) => (literal(value), Binding::Sign),
            Form::Negation => (format!("-{}", at_least(Binding::Atom, 0)), Binding::Sign),
            Form::Method(op) => (
                format!("{}.{}()", at_least(Binding::Atom, 0), format!("{op:?}").to_lowercase()),
                Binding::Atom,
            ),
            Form::Infix(sign, binding) => {
                let tighter = if binding == Binding::Sum { Binding::Product } else { Binding::Sign };
                (format!("{} {sign} {}", at_least(binding, 0), at_least(tighter, 1)), binding)
            }
            Form::Call(function) => {
                self.calls.insert(function);
                (format!("{function}({})", self.arguments(function, operands).join(", ")), Binding::Atom)
            }
        }
    }
}

fn is_letter(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn role(node: Node) -> &'static str {
    match node {
        Node::Binary(Binary::Add | Binary::Sub, ..) | Node::Fma(..) => "sum",
        Node::Binary(Binary::Mul, ..) => "product",
        Node::Binary(Binary::Div, ..) => "ratio",
        Node::Binary(op, ..) if op.gives_truth() => "test",
        Node::Select(..) => "case",
        Node::Unary(op, _) if op != Unary::Neg => op.name(),
        _ => "term",
    }
}
