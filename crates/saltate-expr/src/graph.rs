//! The interned expression graph. Equal expressions are one node, and operands come before their users,
//! so every pass is a loop and none recurses.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::op::{Binary, Unary};

/// A node of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr(u32);

impl Expr {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A value that comes from outside the graph. Whoever builds the graph knows what it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub type ExprMap<T> = FxHashMap<Expr, T>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of an `f64`.
    Const(u64),
    Var(Var),
    Unary(Unary, Expr),
    Binary(Binary, Expr, Expr),
    /// `a*b + c`, rounded once.
    Fma(Expr, Expr, Expr),
    /// The second operand if the first is not 0, else the third. The branch not taken has no effect, even as NaN.
    Select(Expr, Expr, Expr),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Expr> {
        let operands = match self {
            Node::Const(_) | Node::Var(_) => [None; 3],
            Node::Unary(_, a) => [Some(a), None, None],
            Node::Binary(_, a, b) => [Some(a), Some(b), None],
            Node::Fma(a, b, c) | Node::Select(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        operands.into_iter().flatten()
    }

    /// Whether its value can jump while its operands move smoothly. Equality holds too rarely to count.
    pub fn is_step(self) -> bool {
        matches!(
            self,
            Node::Unary(Unary::Sign | Unary::Floor | Unary::Ceil, _)
                | Node::Binary(Binary::Less | Binary::LessEqual | Binary::Mod, ..)
        )
    }

    pub fn map(self, mut change: impl FnMut(Expr) -> Expr) -> Node {
        match self {
            Node::Const(_) | Node::Var(_) => self,
            Node::Unary(op, a) => Node::Unary(op, change(a)),
            Node::Binary(op, a, b) => Node::Binary(op, change(a), change(b)),
            Node::Fma(a, b, c) => Node::Fma(change(a), change(b), change(c)),
            Node::Select(a, b, c) => Node::Select(change(a), change(b), change(c)),
        }
    }

    /// The node's value, given those of variables and operands.
    pub fn evaluate(self, var: impl FnOnce(Var) -> f64, value: impl Fn(Expr) -> f64) -> f64 {
        match self {
            Node::Const(bits) => f64::from_bits(bits),
            Node::Var(v) => var(v),
            Node::Unary(op, a) => op.apply(value(a)),
            Node::Binary(op, a, b) => op.apply(value(a), value(b)),
            Node::Fma(a, b, c) => value(a).mul_add(value(b), value(c)),
            Node::Select(c, a, b) => value(if value(c) != 0.0 { a } else { b }),
        }
    }
}

/// Constructors fold constants and drop identities such as `x*1` and `x + 0`. They change no value but
/// the sign of a zero; in particular `0*x` stays, since `x` may be NaN.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    interned: FxHashMap<Node, Expr>,
}

impl Graph {
    pub fn node(&self, expr: Expr) -> Node {
        self.nodes[expr.index()]
    }

    /// All nodes, in the order of [`Expr::index`].
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn as_constant(&self, expr: Expr) -> Option<f64> {
        match self.node(expr) {
            Node::Const(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn is_zero(&self, expr: Expr) -> bool {
        self.as_constant(expr) == Some(0.0)
    }

    pub fn constant(&mut self, value: f64) -> Expr {
        self.intern(Node::Const(if value.is_nan() { f64::NAN } else { value }.to_bits()))
    }

    pub fn var(&mut self, var: Var) -> Expr {
        self.intern(Node::Var(var))
    }

    pub fn unary(&mut self, op: Unary, x: Expr) -> Expr {
        self.insert(Node::Unary(op, x))
    }

    pub fn binary(&mut self, op: Binary, a: Expr, b: Expr) -> Expr {
        self.insert(Node::Binary(op, a, b))
    }

    pub fn neg(&mut self, x: Expr) -> Expr {
        self.unary(Unary::Neg, x)
    }

    pub fn add(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Add, a, b)
    }

    pub fn sub(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Sub, a, b)
    }

    pub fn mul(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Mul, a, b)
    }

    pub fn div(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Div, a, b)
    }

    pub fn less(&mut self, a: Expr, b: Expr) -> Expr {
        self.binary(Binary::Less, a, b)
    }

    pub fn fma(&mut self, a: Expr, b: Expr, c: Expr) -> Expr {
        self.insert(Node::Fma(a, b, c))
    }

    pub fn select(&mut self, condition: Expr, yes: Expr, no: Expr) -> Expr {
        self.insert(Node::Select(condition, yes, no))
    }

    pub fn scale(&mut self, factor: f64, x: Expr) -> Expr {
        let factor = self.constant(factor);
        self.mul(factor, x)
    }

    /// Adds from left to right. The sum of no terms is 0.
    pub fn sum(&mut self, terms: impl IntoIterator<Item = Expr>) -> Expr {
        let zero = self.constant(0.0);
        terms.into_iter().fold(zero, |sum, term| self.add(sum, term))
    }

    pub fn insert(&mut self, node: Node) -> Expr {
        if !matches!(node, Node::Var(_)) && node.operands().all(|x| self.as_constant(x).is_some()) {
            let value = node.evaluate(|_| f64::NAN, |x| self.as_constant(x).unwrap_or(f64::NAN));
            return self.constant(value);
        }
        self.shortcut(node).unwrap_or_else(|| self.intern(node))
    }

    /// An existing or simpler node with the same value, if there is one.
    fn shortcut(&mut self, node: Node) -> Option<Expr> {
        let is = |x: Expr, value: f64| self.as_constant(x) == Some(value);
        Some(match node {
            Node::Unary(Unary::Neg, x) => match self.node(x) {
                Node::Unary(Unary::Neg, inner) => inner,
                _ => return None,
            },
            Node::Binary(Binary::Add | Binary::Sub, x, zero) if is(zero, 0.0) => x,
            Node::Binary(Binary::Add, zero, x) if is(zero, 0.0) => x,
            Node::Binary(Binary::Mul | Binary::Div | Binary::Pow, x, one) if is(one, 1.0) => x,
            Node::Binary(Binary::Mul, one, x) if is(one, 1.0) => x,
            Node::Binary(Binary::Mul, x, sign) | Node::Binary(Binary::Mul, sign, x) if is(sign, -1.0) => {
                self.neg(x)
            }
            Node::Binary(op, a, b) if op.commutes() => *self.interned.get(&Node::Binary(op, b, a))?,
            Node::Fma(a, b, zero) if is(zero, 0.0) => self.mul(a, b),
            Node::Fma(x, one, c) | Node::Fma(one, x, c) if is(one, 1.0) => self.add(c, x),
            Node::Fma(x, sign, c) | Node::Fma(sign, x, c) if is(sign, -1.0) => self.sub(c, x),
            Node::Fma(a, b, c) => *self.interned.get(&Node::Fma(b, a, c))?,
            Node::Select(_, yes, no) if yes == no => yes,
            Node::Select(condition, yes, no) => {
                if self.as_constant(condition)? != 0.0 {
                    yes
                } else {
                    no
                }
            }
            _ => return None,
        })
    }

    fn intern(&mut self, node: Node) -> Expr {
        *self.interned.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Expr(self.nodes.len() as u32 - 1)
        })
    }

    /// The roots and all that they are computed from, operands first.
    pub fn reachable(&self, roots: &[Expr]) -> Vec<Expr> {
        self.reachable_until(roots, |_| false)
    }

    /// Like [`Graph::reachable`], but leaves out the operands of nodes for which `is_leaf` holds.
    pub fn reachable_until(&self, roots: &[Expr], mut is_leaf: impl FnMut(Expr) -> bool) -> Vec<Expr> {
        self.search(roots, &mut is_leaf)
    }

    /// The body of [`Graph::reachable_until`], which is not generic so that it is compiled only once.
    fn search(&self, roots: &[Expr], is_leaf: &mut dyn FnMut(Expr) -> bool) -> Vec<Expr> {
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        let mut pending = roots.to_vec();
        while let Some(expr) = pending.pop() {
            if seen.insert(expr) {
                found.push(expr);
                if !is_leaf(expr) {
                    pending.extend(self.node(expr).operands());
                }
            }
        }
        found.sort_unstable();
        found
    }

    /// The variables that the roots depend on.
    pub fn vars(&self, roots: &[Expr]) -> Vec<Var> {
        let as_var = |expr| if let Node::Var(var) = self.node(expr) { Some(var) } else { None };
        self.reachable(roots).into_iter().filter_map(as_var).collect()
    }

    /// Rebuilds the roots from the leaves up. `change` gets each old node, and that node with its operands
    /// already rebuilt. Returns what every old node became.
    pub fn rewrite(
        &mut self,
        roots: &[Expr],
        mut change: impl FnMut(&mut Graph, Expr, Node) -> Expr,
    ) -> ExprMap<Expr> {
        let mut became = ExprMap::default();
        for expr in self.reachable(roots) {
            let node = self.node(expr).map(|operand| became[&operand]);
            became.insert(expr, change(self, expr, node));
        }
        became
    }

    /// The roots with some variables replaced, all at once.
    pub fn substitute(
        &mut self,
        roots: &[Expr],
        mut replacement: impl FnMut(Var) -> Option<Expr>,
    ) -> Vec<Expr> {
        let became = self.rewrite(roots, |graph, expr, node| match node {
            Node::Var(var) => replacement(var).unwrap_or(expr),
            _ => graph.insert(node),
        });
        roots.iter().map(|root| became[root]).collect()
    }

    pub fn evaluator(&self, roots: &[Expr]) -> Evaluator {
        let order = self.reachable(roots);
        let position = |expr| Expr(order.partition_point(|&earlier| earlier < expr) as u32);
        Evaluator {
            nodes: order.iter().map(|&expr| self.node(expr).map(position)).collect(),
            roots: roots.iter().map(|&root| position(root)).collect(),
            values: vec![0.0; order.len()],
        }
    }
}

/// Computes some roots of a graph in `f64` with the standard library, as often as wanted.
#[derive(Clone, Debug)]
pub struct Evaluator {
    nodes: Vec<Node>,
    roots: Vec<Expr>,
    values: Vec<f64>,
}

impl Evaluator {
    pub fn evaluate(&mut self, mut var: impl FnMut(Var) -> f64) -> impl Iterator<Item = f64> {
        for (at, node) in self.nodes.iter().enumerate() {
            self.values[at] = node.evaluate(&mut var, |operand| self.values[operand.index()]);
        }
        self.roots.iter().map(|root| self.values[root.index()])
    }
}
