//! A graph whose variables stand for the parts of a model.

use std::ops::{Deref, DerefMut, Index};

use rustc_hash::FxHashMap;
use saltate_expr::{Expr, ExprMap, Graph, Node, Var};
use saltate_plan::{ClockFeed, Feed, ParameterId, StateId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Parameter(ParameterId),
    /// An entry of `definitions`.
    Defined(usize),
    /// A state, as the stage or event at hand sees it.
    State(StateId),
    /// The time of the stage or event at hand.
    Time,
    /// An entry of `samples` at that time.
    Samples(usize),
    /// A state at the source of a connection.
    Sender(StateId),
    /// An entry of `gathers`, summed over the connections.
    Gathered(usize),
    /// A state at the start of the step.
    Start(StateId),
    /// The slope of a state at a stage of the integrator, in an [`crate::Stages`].
    Slope {
        stage: usize,
        state: StateId,
    },
    Clock(ClockFeed),
    Feed(Feed),
}

/// A [`Graph`], with the meaning of each of its variables.
#[derive(Clone, Debug, Default)]
pub struct SymbolGraph {
    pub(crate) nodes: Graph,
    pub(crate) symbols: Symbols,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    meanings: Vec<Symbol>,
    vars: FxHashMap<Symbol, Var>,
}

/// What a symbol becomes in [`SymbolGraph::replace`].
pub enum Replacement {
    Keep,
    Symbol(Symbol),
    Expr(Expr),
}

impl SymbolGraph {
    pub fn symbol(&mut self, symbol: Symbol) -> Expr {
        self.symbols.expr(&mut self.nodes, symbol)
    }

    pub fn meaning(&self, var: Var) -> &Symbol {
        &self.symbols[var]
    }

    /// The symbol that a node is, if it is one.
    pub fn symbol_of(&self, expr: Expr) -> Option<&Symbol> {
        if let Node::Var(var) = self.node(expr) { Some(self.meaning(var)) } else { None }
    }

    /// The symbols that the roots depend on.
    pub fn symbols_in(&self, roots: &[Expr]) -> impl Iterator<Item = &Symbol> + use<'_> {
        self.vars(roots).into_iter().map(|var| self.meaning(var))
    }

    /// The parameters that the roots depend on.
    pub fn parameters_in(&self, roots: &[Expr]) -> impl Iterator<Item = ParameterId> + use<'_> {
        self.symbols_in(roots)
            .filter_map(|symbol| if let Symbol::Parameter(id) = symbol { Some(*id) } else { None })
    }

    /// The roots with symbols replaced, all at once.
    pub fn replace(&mut self, roots: &[Expr], change: &mut dyn FnMut(&Symbol) -> Replacement) -> Vec<Expr> {
        let became = self.replace_within(roots, change);
        roots.iter().map(|root| became[root]).collect()
    }

    /// Like [`Self::replace`], but gives what every node became.
    pub fn replace_within(
        &mut self,
        roots: &[Expr],
        change: &mut dyn FnMut(&Symbol) -> Replacement,
    ) -> ExprMap<Expr> {
        let symbols = &mut self.symbols;
        self.nodes.rewrite(roots, |graph, expr, node| match node {
            Node::Var(var) => match change(&symbols[var]) {
                Replacement::Keep => expr,
                Replacement::Symbol(symbol) => symbols.expr(graph, symbol),
                Replacement::Expr(expr) => expr,
            },
            _ => graph.insert(node),
        })
    }
}

impl Deref for SymbolGraph {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        &self.nodes
    }
}

impl DerefMut for SymbolGraph {
    fn deref_mut(&mut self) -> &mut Graph {
        &mut self.nodes
    }
}

impl Symbols {
    pub(crate) fn all(&self) -> impl Iterator<Item = &Symbol> {
        self.meanings.iter()
    }

    pub(crate) fn expr(&mut self, graph: &mut Graph, symbol: Symbol) -> Expr {
        let var = *self.vars.entry(symbol).or_insert_with_key(|symbol| {
            self.meanings.push(symbol.clone());
            Var(self.meanings.len() as u32 - 1)
        });
        graph.var(var)
    }
}

impl Index<Var> for Symbols {
    type Output = Symbol;

    fn index(&self, var: Var) -> &Symbol {
        &self.meanings[var.index()]
    }
}
