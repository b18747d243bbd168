//! What a step gives for each row, and which of that must be watched for NaN.

use rustc_hash::FxHashSet;
use saltate_expr::Expr;
use saltate_plan::{ClockFeed, Feed, Moment, StateId, TiVec, VariableId};
use saltate_spec::Method;

use super::types::{Step, Variable};
use crate::model::{self, Replacement, Role, Symbol};

/// Up to this many derived values are simplified one by one, so that none depends on which others are recorded.
/// That repeats what they share, and would take too long for thousands.
const MOST_APART: usize = 64;

impl Step {
    pub(super) fn add_variables(&mut self, wanted: &[VariableId]) {
        let mut variables: Vec<_> = wanted.iter().map(|&id| self.model.variables[id].clone()).collect();
        let forgetful = self.forgetful_states();
        let recorded: FxHashSet<Expr> =
            variables.iter().flat_map(|variable| variable.values.clone()).collect();
        for state in forgetful.keys().filter(|&state| forgetful[state]) {
            let value = self.graph.symbol(Symbol::State(state));
            if self.states[state].role == Role::Declared && !recorded.contains(&value) {
                variables
                    .push(model::Variable { name: self.states[state].name.clone(), values: vec![value] });
            }
        }

        let written: Vec<Expr> = variables.iter().flat_map(|variable| variable.values.clone()).collect();
        let complete = self.complete(&written);
        let simplified = self.simplify_apart(complete);
        let mut values = self.at_row(&simplified).into_iter().zip(simplified);
        for variable in variables {
            let (values, simplified): (Vec<Expr>, Vec<Expr>) =
                values.by_ref().take(variable.values.len()).unzip();
            let keeps_nan = |&value: &Expr| matches!(self.graph.symbol_of(value), Some(&Symbol::State(state)) if !forgetful[state]);
            let watched = !simplified.iter().all(keeps_nan);
            if let [value] = values[..] {
                self.label(value, format!("{}_next", variable.name));
            }
            self.variables.push(Variable { name: variable.name, values, watched });
        }
        for state in self.states.keys() {
            self.label(self.next_state[state], format!("{}_next", self.states[state].name));
        }
    }

    /// Which states can lose a NaN before the end of a chunk. One that is only ever added to cannot.
    fn forgetful_states(&self) -> TiVec<StateId, bool> {
        let mut forgetful: TiVec<StateId, bool> =
            vec![self.integrator.method == Method::Identity; self.states.len()].into();
        for &(state, _) in self.model.resets.iter().flat_map(|reset| reset.all_assignments()) {
            forgetful[state] = true;
        }
        forgetful
    }

    fn simplify_apart(&mut self, mut values: Vec<Expr>) -> Vec<Expr> {
        let computed: Vec<usize> = (0..values.len()).filter(|&at| self.is_computed(values[at])).collect();
        for group in computed.chunks(if computed.len() <= MOST_APART { 1 } else { computed.len() }) {
            let roots: Vec<Expr> = group.iter().map(|&at| values[at]).collect();
            for (&at, value) in group.iter().zip(self.simplify(&roots).values()) {
                values[at] = value;
            }
        }
        values
    }

    /// The values at the state and time of a row.
    fn at_row(&mut self, values: &[Expr]) -> Vec<Expr> {
        let symbols: Vec<Symbol> = self.graph.symbols_in(values).cloned().collect();
        self.lagging = symbols
            .iter()
            .any(|symbol| matches!(symbol, Symbol::Feed(Feed::Sum { .. } | Feed::Pairwise { .. })));
        if !self.lagging {
            let of_row = self.graph.replace(values, &mut |symbol| match *symbol {
                Symbol::Start(state) => Replacement::Symbol(Symbol::State(state)),
                Symbol::Clock(ClockFeed::Time(Moment::Start)) => Replacement::Symbol(Symbol::Time),
                _ => Replacement::Keep,
            });
            return self.at(&of_row, &self.next_state.clone(), Moment::Row, None);
        }
        // The row is the start of the next step. Drives and draws belong to the step that led to it.
        let is_held = |symbol: &&Symbol| matches!(symbol, Symbol::Feed(Feed::Drive(_) | Feed::Random(_)));
        let held: Vec<(&Symbol, StateId)> =
            symbols.iter().filter(is_held).map(|symbol| (symbol, self.hold(symbol))).collect();
        let of_row =
            self.graph.replace(values, &mut |symbol| match held.iter().find(|(own, _)| *own == symbol) {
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
    fn hold(&mut self, symbol: &Symbol) -> StateId {
        let state = self.add_bookkeeping(format!("last_{}", self.name_of(symbol)));
        self.next_state[state] = self.graph.symbol(symbol.clone());
        state
    }
}
