//! The simplifier. It may change rounding, within these limits:
//!
//! - What feeds a comparison, a floor, a remainder or a function with an edge to its domain is computed as
//!   written, back to the nearest transcendental function. A pulse starts on the step that its author
//!   worked out, and `sqrt(x*x - y*y)` stays real at `x = y`.
//! - Nothing is multiplied out, and a bracketed or leading `x - y` stays whole, so exact cancellation stays exact.
//! - Parameters are regrouped only while their product is of ordinary size, at every node. They leave a product of
//!   states, as in `(x/a)**8`, only while it is of moderate size.
//! - `0*x` is dropped only if `x` is a product of variables, which are finite.
//!
//! Parameters stay symbols, so the result is the same whichever of them a back end later folds.

mod polynomial;
mod stabilise;
mod sum;
mod term;

use rustc_hash::FxHashSet;
pub use stabilise::stabilise;
use term::{Algebra, Term};
pub use term::{Limit, Range, Scaled};

use crate::graph::{Expr, ExprMap, Graph, Node, Var};
use crate::op::{Binary, Unary};

/// What the nodes of a graph became.
#[derive(Clone, Debug)]
pub struct Simplified {
    /// What each root became.
    pub roots: Vec<Scaled>,
    /// What each inner node became, unless it dissolved in a larger sum.
    pub inner: ExprMap<Scaled>,
    /// Each expression in parameters whose size decided something, and whether it kept to a limit over its whole range.
    /// Other values of the parameters give the same graph if they give the same answers.
    pub sizes: Vec<Size>,
}

#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub coefficient: Expr,
    pub limit: Limit,
    pub is_within: bool,
}

impl Simplified {
    pub fn values(&self) -> Vec<Expr> {
        self.roots.iter().map(|root| root.value).collect()
    }
}

/// `parameter` gives the range of each variable that does not change during a run; only the sizes in it matter.
pub fn simplify(graph: &mut Graph, roots: &[Expr], parameter: &dyn Fn(Var) -> Option<Range>) -> Simplified {
    let stable = stabilise(graph, roots);
    let stable_roots: Vec<Expr> = roots.iter().map(|root| stable[root]).collect();
    let order = graph.reachable(&stable_roots);
    let as_written = must_stay_as_written(graph, &order);
    let mut uses: ExprMap<usize> = ExprMap::default();
    for used in order.iter().flat_map(|&expr| graph.node(expr).operands()).chain(stable_roots.iter().copied())
    {
        *uses.entry(used).or_default() += 1;
    }

    let mut pass = Pass {
        algebra: Algebra::new(graph, parameter),
        uses,
        terms: ExprMap::default(),
        sums: ExprMap::default(),
    };
    for expr in order {
        pass.visit(expr, as_written.contains(&expr));
    }
    let roots = stable_roots.iter().map(|&root| pass.scaled(root)).collect();
    let mut survivors: Vec<_> = stable.into_iter().filter(|(_, new)| pass.terms.contains_key(new)).collect();
    survivors.sort_unstable();
    let inner = survivors.into_iter().map(|(old, new)| (old, pass.scaled(new))).collect();
    let size = |((coefficient, limit), is_within)| Size { coefficient, limit, is_within };
    Simplified { roots, inner, sizes: pass.algebra.sizes.into_iter().map(size).collect() }
}

fn must_stay_as_written(graph: &Graph, order: &[Expr]) -> FxHashSet<Expr> {
    use Unary::*;
    let mut marked = FxHashSet::default();
    for &expr in order.iter().rev() {
        let node = graph.node(expr);
        match node {
            Node::Unary(Not | Sign | Floor | Ceil | Sqrt | Log | Asin | Acos | Acosh | Atanh, _) => {
                marked.extend(node.operands());
            }
            Node::Binary(op, ..)
                if op.gives_truth() || matches!(op, Binary::Mod | Binary::Pow | Binary::Atan2) =>
            {
                marked.extend(node.operands());
            }
            Node::Unary(op, _) if !matches!(op, Neg | Abs) => {}
            _ if marked.contains(&expr) => marked.extend(node.operands()),
            Node::Select(condition, ..) => {
                marked.insert(condition);
            }
            _ => {}
        }
    }
    marked
}

struct Pass<'a> {
    algebra: Algebra<'a>,
    uses: ExprMap<usize>,
    terms: ExprMap<Term>,
    /// Sums that a larger sum may still absorb.
    sums: ExprMap<Vec<Term>>,
}

impl Pass<'_> {
    fn visit(&mut self, expr: Expr, as_written: bool) {
        let node = self.algebra.graph.node(expr);
        let is_fixed = self.algebra.is_fixed(expr);
        let term = match node {
            _ if as_written => None,
            Node::Binary(op @ (Binary::Add | Binary::Sub), a, b) if !is_fixed => {
                let sum = self.extend_sum(a, b, op == Binary::Sub);
                self.sums.insert(expr, sum);
                return;
            }
            Node::Unary(Unary::Neg, x) => Some(self.term(x).negated()),
            Node::Binary(Binary::Mul, a, b) => {
                let a = self.term(a);
                let b = self.term(b);
                self.algebra.product(&a, &b)
            }
            Node::Binary(Binary::Div, a, b) if !is_fixed => {
                let a = self.term(a);
                let b = self.term(b);
                self.algebra.quotient(&a, &b)
            }
            _ => None,
        };
        let term = term.unwrap_or_else(|| {
            let node = node.map(|operand| self.scaled(operand).value);
            let value = self.algebra.graph.insert(node);
            self.algebra.atom(value)
        });
        self.terms.insert(expr, term);
    }

    /// Continues one operand's sum with the other operand as a whole, which keeps brackets intact.
    fn extend_sum(&mut self, a: Expr, b: Expr, subtract: bool) -> Vec<Term> {
        let signed = |term: Term| if subtract { term.negated() } else { term };
        if let Some(mut sum) = self.take_sum(a) {
            sum.push(signed(self.term(b)));
            return sum;
        }
        if self.sums.get(&b).is_some_and(|sum| sum.len() <= sum::MOST_TO_FACTOR)
            && let Some(sum) = self.take_sum(b)
        {
            let mut sum: Vec<Term> = sum.into_iter().map(signed).collect();
            sum.push(self.term(a));
            return sum;
        }
        vec![self.term(a), signed(self.term(b))]
    }

    fn take_sum(&mut self, expr: Expr) -> Option<Vec<Term>> {
        if self.uses[&expr] == 1 { self.sums.remove(&expr) } else { None }
    }

    fn term(&mut self, expr: Expr) -> Term {
        if let Some(sum) = self.sums.remove(&expr) {
            let term = self.algebra.sum(sum);
            self.terms.insert(expr, term);
        }
        self.terms[&expr].clone()
    }

    fn scaled(&mut self, expr: Expr) -> Scaled {
        let term = self.term(expr);
        self.algebra.scaled(&term)
    }
}
