//! Products: a coefficient of numbers and parameters, times factors that vary.

use super::Scaled;
use crate::graph::{Expr, ExprMap, Graph, Node, Var};
use crate::op::Binary;

/// Coefficients outside this range stay where they were written: regrouped, they could overflow, in `f32` too.
const ORDINARY: std::ops::RangeInclusive<f64> = 1e-30..=1e30;
const MOST_FACTORS: usize = 16;

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub number: f64,
    /// An expression in parameters.
    pub symbol: Option<Expr>,
    /// The product of `factors`, grouped as it was written.
    pub core: Option<Expr>,
    /// With repeats: `x**2` is `[x, x]`.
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

#[derive(Clone, Copy)]
struct Facts {
    /// The value of a node that holds only numbers and parameters.
    fixed: Option<f64>,
    /// Roughly the cycles until the node's value is ready.
    latency: u32,
}

/// Builds terms and nodes from terms.
pub(super) struct Algebra<'a> {
    pub graph: &'a mut Graph,
    parameter: &'a dyn Fn(Var) -> Option<f64>,
    facts: ExprMap<Facts>,
}

impl<'a> Algebra<'a> {
    pub(super) fn new(graph: &'a mut Graph, parameter: &'a dyn Fn(Var) -> Option<f64>) -> Self {
        Self { graph, parameter, facts: ExprMap::default() }
    }

    fn facts(&mut self, expr: Expr) -> Facts {
        if let Some(&facts) = self.facts.get(&expr) {
            return facts;
        }
        let mut missing = self.graph.reachable_until(&[expr], |expr| self.facts.contains_key(&expr));
        missing.retain(|expr| !self.facts.contains_key(expr));
        for new in missing {
            let node = self.graph.node(new);
            let known = |operand: Expr| self.facts[&operand];
            let fixed = match node {
                Node::Var(var) => (self.parameter)(var),
                _ if node.operands().any(|operand| known(operand).fixed.is_none()) => None,
                _ => Some(node.evaluate(|_| f64::NAN, |operand| known(operand).fixed.unwrap_or(f64::NAN))),
            };
            let own = match node {
                Node::Var(_) | Node::Unary(crate::Unary::Neg | crate::Unary::Abs, _) => 1,
                Node::Binary(Binary::Div, ..) => 14,
                Node::Unary(..) | Node::Binary(Binary::Pow, ..) => 50,
                _ => 4,
            };
            let ready = node.operands().map(|operand| known(operand).latency).max().unwrap_or(0);
            self.facts.insert(
                new,
                Facts { fixed, latency: if fixed.is_some() { 0 } else { ready.saturating_add(own) } },
            );
        }
        self.facts[&expr]
    }

    pub(super) fn is_fixed(&mut self, expr: Expr) -> bool {
        self.facts(expr).fixed.is_some()
    }

    pub(super) fn latency(&mut self, expr: Expr) -> u32 {
        self.facts(expr).latency
    }

    /// Zero and infinity count as ordinary, so that a sweep through 0 keeps one shape of kernel.
    fn is_ordinary(&mut self, symbol: Expr) -> bool {
        self.facts(symbol).fixed.is_some_and(|x| x == 0.0 || !x.is_finite() || ORDINARY.contains(&x.abs()))
    }

    /// A node as a term that is not looked into.
    pub(super) fn atom(&mut self, expr: Expr) -> Term {
        match self.graph.as_constant(expr) {
            Some(number) if number == 0.0 || ORDINARY.contains(&number.abs()) => Term::number(number),
            None if self.is_ordinary(expr) => Term { symbol: Some(expr), ..Term::number(1.0) },
            _ => Term { core: Some(expr), factors: vec![expr], ..Term::number(1.0) },
        }
    }

    /// `None` if the coefficients cannot be joined safely.
    pub(super) fn product(&mut self, a: &Term, b: &Term) -> Option<Term> {
        let core = self.join(Binary::Mul, a.core, b.core);
        let mut factors = [&a.factors[..], &b.factors].concat();
        if factors.len() > MOST_FACTORS {
            factors = core.into_iter().collect();
        }
        let symbol = self.join(Binary::Mul, a.symbol, b.symbol);
        self.checked(Term { number: a.number * b.number, symbol, core, factors })
    }

    pub(super) fn quotient(&mut self, a: &Term, b: &Term) -> Option<Term> {
        let core = self.join(Binary::Div, a.core, b.core);
        let factors = if b.core.is_some() { core.into_iter().collect() } else { a.factors.clone() };
        let symbol = self.join(Binary::Div, a.symbol, b.symbol);
        self.checked(Term { number: a.number / b.number, symbol, core, factors })
    }

    fn join(&mut self, op: Binary, a: Option<Expr>, b: Option<Expr>) -> Option<Expr> {
        let Some(b) = b else { return a };
        let a = a.unwrap_or_else(|| self.graph.constant(1.0));
        Some(self.graph.binary(op, a, b))
    }

    fn checked(&mut self, term: Term) -> Option<Term> {
        if self.vanishes(&term) {
            return Some(Term::number(0.0));
        }
        let number_is_ordinary = term.number == 0.0 || ORDINARY.contains(&term.number.abs());
        let symbol_is_ordinary = term.symbol.is_none_or(|symbol| self.is_ordinary(symbol));
        (number_is_ordinary && symbol_is_ordinary).then_some(term)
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
