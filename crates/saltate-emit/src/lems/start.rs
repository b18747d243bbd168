//! Values at time 0, as numbers: `OnStart` has no conditionals, and cannot read derived variables.

use std::collections::HashMap;

use saltate_compile::Symbol;
use saltate_expr::Expr;

use super::expression::Site;
use super::simulation::Simulation;

pub(super) struct Start<'a> {
    simulation: &'a Simulation<'a>,
    known: HashMap<(Expr, Site), f64>,
}

impl<'a> Start<'a> {
    pub(super) fn new(simulation: &'a Simulation<'a>) -> Self {
        Self { simulation, known: HashMap::new() }
    }

    /// Time, and the inputs that are data, count as 0.
    pub(super) fn value(&mut self, root: Expr, site: Site) -> f64 {
        let graph = &self.simulation.step.graph;
        for expr in graph.reachable_until(&[root], |expr| self.known.contains_key(&(expr, site))) {
            if self.known.contains_key(&(expr, site)) {
                continue;
            }
            let symbol = graph.symbol_of(expr).map_or(0.0, |symbol| self.symbol(symbol, site));
            let value = graph.node(expr).evaluate(|_| symbol, |operand| self.known[&(operand, site)]);
            self.known.insert((expr, site), value);
        }
        self.known[&(root, site)]
    }

    fn symbol(&mut self, symbol: &Symbol, site: Site) -> f64 {
        let simulation = self.simulation;
        let model = self.simulation.model();
        let initial = &simulation.step.initial;
        match *symbol {
            Symbol::Parameter(index) => site.parameter(simulation, index),
            Symbol::Defined(index) => self.value(model.definitions[index].written, site),
            Symbol::State(index) | Symbol::Start(index) => self.value(initial[index], Site::of(site.node)),
            Symbol::Sender(index) => self.value(initial[index], Site::of(site.sender(model))),
            Symbol::Gathered(index) => Site::connections(model, site.node)
                .map(|(weight, site)| weight * self.value(model.gathers[index].pre, site))
                .sum(),
            _ => 0.0,
        }
    }
}
