//! What a step gives for each row, and which of that must be watched for NaN.

use rustc_hash::FxHashSet;
use saltate_expr::Expr;
use saltate_runtime::{ClockFeed, Feed, Moment};
use saltate_spec::Method;

use super::{Step, Variable};
use crate::model::{Replacement, Symbol, When};

/// Up to this many derived values are simplified one by one, so that none depends on which others are recorded.
/// That repeats what they share, and would take too long for thousands.
const MOST_APART: usize = 64;

impl Step {
    pub(super) fn add_variables(&mut self, wanted: &[usize], sums: &[Option<Expr>]) {
        let mut variables: Vec<_> = wanted.iter().map(|&index| self.model.variables[index].clone()).collect();
        let forgetful = self.forgetful_states();
        let recorded: FxHashSet<Expr> =
            variables.iter().flat_map(|variable| variable.values.clone()).collect();
        for state in (0..forgetful.len()).filter(|&state| forgetful[state]) {
            let name = self.model.states[state].name.clone();
            let value = self.model.symbol(Symbol::State(state));
            if self.is_checked(state) && !recorded.contains(&value) {
                variables.push(crate::model::Variable { name, values: vec![value] });
            }
        }

        let written: Vec<Expr> = variables.iter().flat_map(|variable| variable.values.clone()).collect();
        let complete = self.complete(&written, sums);
        let simplified = self.simplify_apart(complete);
        let mut values = self.at_row(&simplified).into_iter().zip(simplified);
        for variable in variables {
            let (values, simplified): (Vec<Expr>, Vec<Expr>) =
                values.by_ref().take(variable.values.len()).unzip();
            let is_remembered = |&value: &Expr| match self.model.symbols.of(&self.model.graph, value) {
                Some(&Symbol::State(state)) => !forgetful[state],
                _ => false,
            };
            let watched = !simplified.iter().all(is_remembered);
            if let [value] = values[..] {
                self.label(value, format!("{}_next", variable.name));
            }
            self.variables.push(Variable { name: variable.name, values, watched });
        }
        for state in 0..self.next_state.len() {
            self.label(self.next_state[state], format!("{}_next", self.model.states[state].name));
        }
    }

    /// Which states can lose a NaN before the end of a chunk. One that is only ever added to cannot.
    fn forgetful_states(&self) -> Vec<bool> {
        let mut forgetful = vec![self.method == Method::Identity; self.model.states.len()];
        for reset in &self.model.resets {
            let falling = if let When::Crossing { falling, .. } = &reset.when { &falling[..] } else { &[] };
            reset.assignments.iter().chain(falling).for_each(|&(state, _)| forgetful[state] = true);
        }
        forgetful
    }

    fn simplify_apart(&mut self, mut values: Vec<Expr>) -> Vec<Expr> {
        let is_computed = |at: &usize| self.model.graph.node(values[*at]).operands().next().is_some();
        let computed: Vec<usize> = (0..values.len()).filter(is_computed).collect();
        for group in computed.chunks(if computed.len() <= MOST_APART { 1 } else { computed.len() }) {
            let roots: Vec<Expr> = group.iter().map(|&at| values[at]).collect();
            group.iter().zip(self.simplify(&roots).values()).for_each(|(&at, value)| values[at] = value);
        }
        values
    }

    /// The values at the state and time of a row.
    fn at_row(&mut self, values: &[Expr]) -> Vec<Expr> {
        let symbols: Vec<Symbol> = self.model.symbols.within(&self.model.graph, values).cloned().collect();
        self.lagging =
            symbols.iter().any(|symbol| matches!(symbol, Symbol::Feed(Feed::Sum(_) | Feed::Pairwise { .. })));
        if !self.lagging {
            let of_row = self.model.replace(values, |symbol| match *symbol {
                Symbol::Start(state) => Replacement::Symbol(Symbol::State(state)),
                Symbol::Clock(ClockFeed::Time(Moment::Start)) => Replacement::Symbol(Symbol::Time),
                _ => Replacement::Keep,
            });
            return self.at(&of_row, &self.next_state.clone(), Moment::Row, None);
        }
        // The row is the start of the next step. Drives and draws belong to the step that led to it.
        let is_held = |symbol: &&Symbol| matches!(symbol, Symbol::Feed(Feed::Drive(_) | Feed::Random(_)));
        let held: Vec<(&Symbol, usize)> =
            symbols.iter().filter(is_held).map(|symbol| (symbol, self.hold(symbol))).collect();
        let of_row = self.model.replace(values, |symbol| match held.iter().find(|(own, _)| *own == symbol) {
            Some(&(_, state)) => Replacement::Symbol(Symbol::State(state)),
            None if *symbol == Symbol::Clock(ClockFeed::Time(Moment::Row)) => {
                Replacement::Symbol(Symbol::Time)
            }
            None => Replacement::Keep,
        });
        let start = self.start();
        self.at(&of_row, &start, Moment::Start, None)
    }

    /// Adds a state that keeps the symbol's value for one step.
    fn hold(&mut self, symbol: &Symbol) -> usize {
        let state = self.add_bookkeeping(format!("last_{}", self.model.name_of(symbol)));
        self.next_state[state] = self.model.symbol(symbol.clone());
        state
    }
}
