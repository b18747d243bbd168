//! What every part of a step does with the model's expressions: complete them, simplify them, and place them in time.

use saltate_expr::{Expr, Simplified, simplify, stabilise};
use saltate_plan::{ClockFeed, Feed, Moment, StateId};
use saltate_spec::About;

use super::types::{StateVector, Step};
use crate::model::{Bounds, Replacement, Role, State, Symbol, SymbolGraph, SymbolNames};

impl Step {
    /// Everything that the kernels compute.
    pub fn roots(&self) -> Vec<Expr> {
        let variables = self.variables.iter().flat_map(|variable| &variable.values).copied();
        let sources = self.sources.iter().map(|source| source.value);
        self.initial.iter().chain(&self.next_state).copied().chain(variables).chain(sources).collect()
    }

    pub fn name_of(&self, symbol: &Symbol) -> String {
        SymbolNames { model: &self.model, parameters: self.values.parameters(), states: &self.states }
            .of(symbol)
    }

    /// The state at the start of the step.
    pub fn start(&mut self) -> StateVector {
        self.states.keys().map(|state| self.graph.symbol(Symbol::Start(state))).collect()
    }

    /// Expressions of the model with their definitions put in.
    pub fn expand(&mut self, written: &[Expr]) -> Vec<Expr> {
        self.graph.expand(&self.model.definitions, written)
    }

    /// The same, with the couplings' sums put in too.
    pub(super) fn complete(&mut self, written: &[Expr]) -> Vec<Expr> {
        let expanded = self.expand(written);
        self.graph.replace(&expanded, &mut |symbol| match *symbol {
            Symbol::Gathered(index) => self.sums[index].map_or(Replacement::Keep, Replacement::Expr),
            _ => Replacement::Keep,
        })
    }

    pub(super) fn simplify(&mut self, roots: &[Expr]) -> Simplified {
        let SymbolGraph { nodes, symbols } = &mut self.graph;
        let simplified = simplify(nodes, roots, &|var| match symbols[var] {
            Symbol::Parameter(id) => Some(self.values.resolve(id).range(self.model.nodes)),
            _ => None,
        });
        self.sizes.extend(&simplified.sizes);
        simplified
    }

    /// Only the rewrites that hold everywhere: for maps and events, which amplify any other rounding.
    pub(super) fn stabilise(&mut self, root: Expr) -> Expr {
        stabilise(&mut self.graph, &[root])[&root]
    }

    /// The expressions at a state and a time. Labels follow, with `suffix` added.
    pub(super) fn at(
        &mut self,
        roots: &[Expr],
        state: &StateVector,
        moment: Moment,
        suffix: Option<&str>,
    ) -> Vec<Expr> {
        let became = self.graph.replace_within(roots, &mut |symbol| match *symbol {
            Symbol::State(id) => Replacement::Expr(state[id]),
            Symbol::Time => Replacement::Symbol(Symbol::Clock(ClockFeed::Time(moment))),
            Symbol::Samples(index) if self.model.samples[index].samples.columns == 1 => {
                Replacement::Symbol(Symbol::Clock(ClockFeed::Samples(index, moment)))
            }
            Symbol::Samples(index) => Replacement::Symbol(Symbol::Feed(Feed::Samples(index, moment))),
            _ => Replacement::Keep,
        });
        if let Some(suffix) = suffix {
            let renamed = became
                .iter()
                .filter_map(|(old, new)| Some((*new, format!("{}{suffix}", self.labels.get(old)?))));
            let mut renamed: Vec<_> = renamed.collect();
            renamed.sort_unstable();
            for (expr, label) in renamed {
                self.label(expr, label);
            }
        }
        roots.iter().map(|root| became[root]).collect()
    }

    /// Names a computed node, unless it has a name.
    pub(super) fn label(&mut self, expr: Expr, label: String) {
        if self.is_computed(expr) {
            self.labels.entry(expr).or_insert(label);
        }
    }

    /// Whether it is neither a number nor a symbol.
    pub(super) fn is_computed(&self, expr: Expr) -> bool {
        self.graph.node(expr).operands().next().is_some()
    }

    /// Adds a state that starts at 0, and stays there until it is given a next value.
    pub(super) fn add_bookkeeping(&mut self, name: String) -> StateId {
        let initial = self.graph.constant(0.0);
        self.initial.push(initial);
        self.rates.push(None);
        self.next_state.push(initial);
        self.states.push_and_get_key(State {
            name,
            about: About::default(),
            role: Role::Bookkeeping,
            rate: None,
            initial,
            bounds: Bounds::Open,
            noise: None,
        })
    }
}
