//! Products: a coefficient of numbers and parameters, times factors that vary.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::graph::{Expr, ExprMap, Graph, Node, Var};
use crate::op::{Binary, Unary};

const MOST_FACTORS: usize = 16;

/// The values that a parameter takes: one, or one for each node.
pub type Range = Arc<[f64]>;

/// A simplified value, and the same as `factor*rest`, where `factor` holds only parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scaled {
    pub value: Expr,
    pub factor: Expr,
    pub rest: Expr,
}

/// The sizes within which a coefficient may leave the place where it was written. Outside them, regrouping could
/// overflow in `f32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Limit {
    /// For joining it with other coefficients.
    Ordinary,
    /// For taking it out of a product of values that vary, which is then as much larger or smaller than was written.
    Moderate,
}

impl Limit {
    /// Zero and infinity pass, so that a sweep through 0 keeps one shape of kernel.
    pub fn admits(self, coefficient: f64) -> bool {
        !coefficient.is_finite() || self.admits_number(coefficient)
    }

    fn admits_number(self, number: f64) -> bool {
        number == 0.0 || self.sizes().contains(&number.abs())
    }

    fn sizes(self) -> RangeInclusive<f64> {
        match self {
            Limit::Ordinary => 1e-30..=1e30,
            Limit::Moderate => 1e-9..=1e9,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub number: f64,
    /// An expression in parameters.
    pub symbol: Option<Expr>,
    /// The product of `factors`, grouped as it was written.
    pub core: Option<Expr>,
    /// The factors that vary, with repeats: `x**2` is `[x, x]`.
    pub factors: Vec<Expr>,
}

impl Term {
    pub(super) fn number(number: f64) -> Self {
        Self { number, symbol: None, core: None, factors: Vec::new() }
    }

    pub(super) fn negated(self) -> Self {
        Self { number: -self.number, ..self }
    }

    pub(super) fn has_unit_coefficient(&self) -> bool {
        self.number.abs() == 1.0 && self.symbol.is_none()
    }

    pub(super) fn coefficient(&self) -> Self {
        Self { symbol: self.symbol, ..Self::number(self.number) }
    }
}

struct Facts {
    /// The range of a node that holds only numbers and parameters.
    fixed: Option<Range>,
    /// Roughly the cycles until the node's value is ready.
    latency: u32,
}

/// Builds terms and nodes from terms.
pub(super) struct Algebra<'a> {
    pub graph: &'a mut Graph,
    parameter: &'a dyn Fn(Var) -> Option<Range>,
    facts: ExprMap<Facts>,
    pub sizes: BTreeMap<(Expr, Limit), bool>,
}

impl<'a> Algebra<'a> {
    pub(super) fn new(graph: &'a mut Graph, parameter: &'a dyn Fn(Var) -> Option<Range>) -> Self {
        Self { graph, parameter, facts: ExprMap::default(), sizes: BTreeMap::new() }
    }

    fn facts(&mut self, expr: Expr) -> &Facts {
        if !self.facts.contains_key(&expr) {
            for new in self.graph.reachable_until(&[expr], |expr| self.facts.contains_key(&expr)) {
                if !self.facts.contains_key(&new) {
                    self.facts.insert(new, self.facts_of(self.graph.node(new)));
                }
            }
        }
        &self.facts[&expr]
    }

    /// The facts of its operands must be known.
    fn facts_of(&self, node: Node) -> Facts {
        if let Some(range) = self.range_of(node) {
            return Facts { fixed: Some(range), latency: 0 };
        }
        let own = match node {
            Node::Var(_) | Node::Unary(Unary::Neg | Unary::Abs, _) => 1,
            Node::Binary(Binary::Div, ..) => 14,
            Node::Unary(..) | Node::Binary(Binary::Pow, ..) => 50,
            _ => 4,
        };
        let ready = node.operands().map(|operand| self.facts[&operand].latency).max().unwrap_or(0);
        Facts { fixed: None, latency: ready.saturating_add(own) }
    }

    fn range_of(&self, node: Node) -> Option<Range> {
        if let Node::Var(var) = node {
            return (self.parameter)(var);
        }
        let range = |operand: Expr| self.facts[&operand].fixed.as_deref();
        let length =
            node.operands().try_fold(1, |longest, operand| Some(range(operand)?.len().max(longest)))?;
        let value = |at: usize| {
            node.evaluate(|_| f64::NAN, |operand| range(operand).map_or(f64::NAN, |all| all[at % all.len()]))
        };
        Some((0..length).map(value).collect())
    }

    pub(super) fn is_fixed(&mut self, expr: Expr) -> bool {
        self.facts(expr).fixed.is_some()
    }

    pub(super) fn latency(&mut self, expr: Expr) -> u32 {
        self.facts(expr).latency
    }

    fn is_within(&mut self, symbol: Expr, limit: Limit) -> bool {
        if let Some(&known) = self.sizes.get(&(symbol, limit)) {
            return known;
        }
        let Some(range) = &self.facts(symbol).fixed else { return false };
        let answer = range.iter().all(|&value| limit.admits(value));
        self.sizes.insert((symbol, limit), answer);
        answer
    }

    /// A node as a term that is not looked into.
    pub(super) fn atom(&mut self, expr: Expr) -> Term {
        match self.graph.as_constant(expr) {
            Some(number) if Limit::Ordinary.admits_number(number) => Term::number(number),
            None if self.is_within(expr, Limit::Ordinary) => Term { symbol: Some(expr), ..Term::number(1.0) },
            _ => Term { core: Some(expr), factors: vec![expr], ..Term::number(1.0) },
        }
    }

    /// Returns `None` if the coefficients cannot be joined safely.
    pub(super) fn product(&mut self, a: &Term, b: &Term) -> Option<Term> {
        let core = self.join(Binary::Mul, a.core, b.core);
        let mut factors = [&a.factors[..], &b.factors].concat();
        if factors.len() > MOST_FACTORS {
            factors = core.into_iter().collect();
        }
        let symbol = self.join(Binary::Mul, a.symbol, b.symbol);
        self.checked(Term { number: a.number * b.number, symbol, core, factors }, limit_for(a, b))
    }

    pub(super) fn quotient(&mut self, a: &Term, b: &Term) -> Option<Term> {
        let core = self.join(Binary::Div, a.core, b.core);
        let factors = if b.core.is_some() { core.into_iter().collect() } else { a.factors.clone() };
        let symbol = self.join(Binary::Div, a.symbol, b.symbol);
        self.checked(Term { number: a.number / b.number, symbol, core, factors }, limit_for(a, b))
    }

    fn join(&mut self, op: Binary, a: Option<Expr>, b: Option<Expr>) -> Option<Expr> {
        let Some(b) = b else { return a };
        let a = a.unwrap_or_else(|| self.graph.constant(1.0));
        Some(self.graph.binary(op, a, b))
    }

    fn checked(&mut self, term: Term, limit: Limit) -> Option<Term> {
        if self.vanishes(&term) {
            return Some(Term::number(0.0));
        }
        let is_symbol_within = term.symbol.is_none_or(|symbol| self.is_within(symbol, limit));
        (limit.admits_number(term.number) && is_symbol_within).then_some(term)
    }

    pub(super) fn vanishes(&self, term: &Term) -> bool {
        term.number == 0.0 && term.symbol.iter().chain(&term.factors).all(|&factor| self.is_finite(factor))
    }

    fn is_finite(&self, factor: Expr) -> bool {
        let is_var = |expr| matches!(self.graph.node(expr), Node::Var(_));
        is_var(factor)
            || matches!(self.graph.node(factor), Node::Binary(Binary::Mul, a, b) if is_var(a) && is_var(b))
    }

    pub(super) fn coefficient(&mut self, term: &Term) -> Expr {
        match term.symbol {
            Some(symbol) => self.graph.scale(term.number, symbol),
            None => self.graph.constant(term.number),
        }
    }

    pub(super) fn value(&mut self, term: &Term) -> Expr {
        let coefficient = self.coefficient(term);
        let Some(core) = term.core else { return coefficient };
        match self.graph.node(core) {
            Node::Binary(Binary::Div, one, divisor) if self.graph.as_constant(one) == Some(1.0) => {
                self.graph.div(coefficient, divisor)
            }
            _ => self.graph.mul(coefficient, core),
        }
    }

    pub(super) fn scaled(&mut self, term: &Term) -> Scaled {
        let rest = term.core.unwrap_or_else(|| self.graph.constant(1.0));
        Scaled { value: self.value(term), factor: self.coefficient(term), rest }
    }
}

/// The limit on the coefficient of a product or a quotient.
fn limit_for(a: &Term, b: &Term) -> Limit {
    if a.core.is_some() && b.core.is_some() { Limit::Moderate } else { Limit::Ordinary }
}
