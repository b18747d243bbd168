//! What the variables of a model's graph stand for.

use std::ops::Index;

use rustc_hash::FxHashMap;
use saltate_expr::{Expr, ExprMap, Graph, Node, Var};
use saltate_runtime::{ClockFeed, Feed};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Parameter(usize),
    /// An entry of `definitions`.
    Defined(usize),
    /// A state, as the stage or event at hand sees it.
    State(usize),
    /// The time of the stage or event at hand.
    Time,
    /// An entry of `samples` at that time.
    Samples(usize),
    /// A state at the source of a connection.
    Sender(usize),
    /// An entry of `gathers`, summed over the connections.
    Gathered(usize),
    /// A state at the start of the step.
    Start(usize),
    /// The slope of a state at a stage of the integrator, in an [`crate::Outline`].
    Slope {
        stage: usize,
        state: usize,
    },
    Clock(ClockFeed),
    Feed(Feed),
}

#[derive(Clone, Debug, Default)]
pub struct Symbols {
    meanings: Vec<Symbol>,
    vars: FxHashMap<Symbol, Var>,
}

impl Symbols {
    pub fn expr(&mut self, graph: &mut Graph, symbol: Symbol) -> Expr {
        let var = *self.vars.entry(symbol).or_insert_with_key(|symbol| {
            self.meanings.push(symbol.clone());
            Var(self.meanings.len() as u32 - 1)
        });
        graph.var(var)
    }

    /// The symbol that a node is, if it is one.
    pub fn of(&self, graph: &Graph, expr: Expr) -> Option<&Symbol> {
        if let Node::Var(var) = graph.node(expr) { Some(&self[var]) } else { None }
    }

    /// The symbols that the roots depend on.
    pub fn within(&self, graph: &Graph, roots: &[Expr]) -> impl Iterator<Item = &Symbol> + use<'_> {
        graph.vars(roots).into_iter().map(|var| &self[var])
    }
}

impl Index<Var> for Symbols {
    type Output = Symbol;

    fn index(&self, var: Var) -> &Symbol {
        &self.meanings[var.index()]
    }
}

/// What a symbol becomes in [`super::Model::replace`].
pub enum Replacement {
    Keep,
    Symbol(Symbol),
    Expr(Expr),
}

impl super::Model {
    /// The roots with symbols replaced, all at once.
    pub fn replace(&mut self, roots: &[Expr], change: impl FnMut(&Symbol) -> Replacement) -> Vec<Expr> {
        let became = self.replace_within(roots, change);
        roots.iter().map(|root| became[root]).collect()
    }

    /// Like [`Self::replace`], but gives what every node became.
    pub fn replace_within(
        &mut self,
        roots: &[Expr],
        mut change: impl FnMut(&Symbol) -> Replacement,
    ) -> ExprMap<Expr> {
        let symbols = &mut self.symbols;
        self.graph.rewrite(roots, |graph, expr, node| match node {
            Node::Var(var) => match change(&symbols[var]) {
                Replacement::Keep => expr,
                Replacement::Symbol(symbol) => symbols.expr(graph, symbol),
                Replacement::Expr(expr) => expr,
            },
            _ => graph.insert(node),
        })
    }
}
