//! Sums: like terms and common factors collected, then a chain of fused multiply-adds.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::term::{Algebra, Term};
use crate::graph::{Expr, Node};
use crate::op::Binary;

/// The search for common factors is quadratic in the number of terms.
pub(super) const MOST_TO_FACTOR: usize = 128;

impl Algebra<'_> {
    pub(super) fn sum(&mut self, terms: Vec<Term>) -> Term {
        let mut terms = self.collect(terms, |term| term.core.is_some() && is_small_whole_multiple(term));
        self.keep_leading_terms_together(&mut terms);
        let terms = self.collect(terms, |_| true);
        let terms = self.pull_out_factors(terms);
        let mut terms = self.pull_out_coefficients(terms);
        if terms.len() <= 1 {
            return terms.pop().unwrap_or(Term::number(0.0));
        }
        terms.sort_by_cached_key(|term| term.core.map_or(0, |core| self.latency(core)));
        self.chain(&terms)
    }

    /// Joins like terms among those that are `eligible`.
    fn collect(&mut self, terms: Vec<Term>, eligible: impl Fn(&Term) -> bool) -> Vec<Term> {
        let likeness = |term: &Term| {
            let mut factors = term.factors.clone();
            factors.sort_unstable();
            eligible(term).then_some(factors)
        };
        let mut collected = Vec::new();
        for like in grouped(terms, likeness) {
            let mut total = like[0].clone();
            for term in &like[1..] {
                if total.symbol == term.symbol {
                    total.number += term.number;
                } else {
                    let a = self.coefficient(&total);
                    let b = self.coefficient(term);
                    total.number = 1.0;
                    total.symbol = Some(self.graph.add(a, b));
                }
            }
            if !self.vanishes(&total) {
                collected.push(total);
            }
        }
        collected
    }

    /// Terms that no product has rounded can cancel exactly, but only in the order in which they were written.
    fn keep_leading_terms_together(&mut self, terms: &mut Vec<Term>) {
        let is_unrounded =
            |term: &&Term| term.core.is_none() || term.factors.len() == 1 && is_power_of_two_multiple(term);
        let count = terms.iter().take_while(is_unrounded).count();
        if count >= 2 {
            let together = self.chain(&terms[..count]);
            terms.splice(..count, [together]);
        }
    }

    /// `a*x*x + b*x` becomes `x*(a*x + b)`. A square comes out whole, since it is computed beside the bracket.
    fn pull_out_factors(&mut self, mut terms: Vec<Term>) -> Vec<Term> {
        let mut factored = Vec::new();
        while terms.len() <= MOST_TO_FACTOR
            && let Some(factor) = self.commonest_factor(&terms)
        {
            let has = |term: &Term, times: usize| {
                term.factors.iter().filter(|&&own| own == factor).count() >= times
            };
            let times = if terms.iter().filter(|term| has(term, 2)).count() > 1 { 2 } else { 1 };
            let mut bracketed = Vec::new();
            let mut others = Vec::new();
            for mut term in terms {
                if has(&term, times) {
                    for _ in 0..times {
                        term = self.without_factor(term, factor);
                    }
                    bracketed.push(term);
                } else {
                    others.push(term);
                }
            }
            let mut term = self.sum(bracketed);
            let power = if times == 2 { self.graph.mul(factor, factor) } else { factor };
            term.core = Some(term.core.map_or(power, |core| self.graph.mul(power, core)));
            term.factors.extend(std::iter::repeat_n(factor, times));
            factored.push(term);
            terms = others;
        }
        terms.extend(factored);
        terms
    }

    fn commonest_factor(&mut self, terms: &[Term]) -> Option<Expr> {
        let mut commonest = None;
        let mut highest_count = 1;
        for &factor in terms.iter().flat_map(|term| &term.factors) {
            let count = terms.iter().filter(|term| term.factors.contains(&factor)).count();
            if count > highest_count && !self.is_fixed(factor) {
                commonest = Some(factor);
                highest_count = count;
            }
        }
        commonest
    }

    fn without_factor(&mut self, mut term: Term, factor: Expr) -> Term {
        let at = term.factors.iter().position(|&other| other == factor).expect("the term has the factor");
        term.factors.remove(at);
        term.core = term.factors.iter().copied().reduce(|a, b| self.graph.mul(a, b));
        term
    }

    /// `g*x - g*y` becomes `g*(x - y)`, which is 0 at `x = y`; fused, it would not be.
    fn pull_out_coefficients(&mut self, terms: Vec<Term>) -> Vec<Term> {
        let size = |term: &Term| {
            (term.core.is_some() && !term.has_unit_coefficient())
                .then_some((term.number.abs().to_bits(), term.symbol))
        };
        let mut pulled = Vec::new();
        for mut alike in grouped(terms, size) {
            if alike.len() > 1 {
                let coefficient = alike[0].coefficient();
                for term in &mut alike {
                    term.number = term.number.signum() * coefficient.number.signum();
                    term.symbol = None;
                }
                let inner = self.chain(&alike);
                let core = self.value(&inner);
                alike = vec![Term { core: Some(core), factors: vec![core], ..coefficient }];
            }
            pulled.extend(alike);
        }
        pulled
    }

    /// Adds the terms in their order.
    fn chain(&mut self, terms: &[Term]) -> Term {
        // Starting with `-x` would cost an operation. Its neighbour can go first, or else the sign can wait.
        let starts_negated =
            terms[0].core.is_some() && terms[0].has_unit_coefficient() && terms[0].number < 0.0;
        let mut terms = terms.to_vec();
        let mut sign = 1.0;
        if starts_negated
            && terms[1].has_unit_coefficient()
            && terms[1].number > 0.0
            && terms[1].factors.len() == 1
        {
            terms.swap(0, 1);
        } else if starts_negated {
            sign = -1.0;
        } else if terms[1].factors.len() <= 1
            && terms[1].has_unit_coefficient()
            && !terms[0].has_unit_coefficient()
        {
            terms.swap(0, 1);
        }
        for term in &mut terms {
            term.number *= sign;
        }
        let first = self.value(&terms[0]);
        let total = terms[1..].iter().fold(first, |total, term| self.add_term(total, term));
        let total = self.atom(total);
        Term { number: sign * total.number, ..total }
    }

    fn add_term(&mut self, total: Expr, term: &Term) -> Expr {
        let coefficient = self.coefficient(term);
        let Some(core) = term.core else { return self.graph.add(total, coefficient) };
        match self.graph.node(core) {
            Node::Binary(Binary::Mul, a, b)
                if term.factors.len() > 1 && !self.is_fixed(a) && !self.is_fixed(b) =>
            {
                let (early, late) = if self.latency(a) <= self.latency(b) { (a, b) } else { (b, a) };
                let scaled = self.graph.mul(coefficient, early);
                self.graph.fma(scaled, late, total)
            }
            _ => self.graph.fma(coefficient, core, total),
        }
    }
}

/// Such coefficients add up without rounding.
fn is_small_whole_multiple(term: &Term) -> bool {
    term.symbol.is_none() && term.number.fract() == 0.0 && term.number.abs() <= 1024.0
}

fn is_power_of_two_multiple(term: &Term) -> bool {
    term.symbol.is_none() && term.number.abs().log2().fract() == 0.0
}

/// Groups of terms with equal keys, in order of first appearance. A term without a key stays alone.
fn grouped<K: Hash + Eq>(terms: Vec<Term>, key: impl Fn(&Term) -> Option<K>) -> Vec<Vec<Term>> {
    let mut groups = Vec::<Vec<Term>>::new();
    let mut positions = FxHashMap::default();
    for term in terms {
        let at = match key(&term) {
            Some(key) => *positions.entry(key).or_insert(groups.len()),
            None => groups.len(),
        };
        if at == groups.len() {
            groups.push(Vec::new());
        }
        groups[at].push(term);
    }
    groups
}
