//! Each sum over connections becomes sums of sources, if it factors, or else a loop over connections.

use std::fmt;

use saltate_expr::{Expr, ExprMap, Node, Program, Slot, print};
use saltate_runtime::{Feed, Pairwise, Values};
use saltate_spec::Problems;

use super::Step;
use super::factor::{Ends, ends, factor};
use crate::model::{Gather, Replacement, Symbol};

/// A value that a node offers to the sums of others.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    /// In [`Symbol::Start`].
    pub value: Expr,
    pub delayed: bool,
}

#[derive(Clone, Debug)]
pub struct PairwiseSum {
    pub plan: Pairwise,
    pub program: Program,
}

/// What a component of a coupling became.
#[derive(Clone, Debug)]
pub struct CouplingForm {
    pub gather: usize,
    pub coupling: String,
    /// The target and source factors as text; `None` for a loop over connections.
    pub products: Option<Vec<(String, String)>>,
}

impl fmt::Display for CouplingForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "gx_{} of {} ", self.gather, self.coupling)?;
        let Some(products) = &self.products else {
            return writeln!(f, "does not factor: it is a compiled, vectorised loop over connections");
        };
        writeln!(f, "is factored, so that a connection costs a multiply-add for each source factor:")?;
        products.iter().try_for_each(|(target, source)| {
            writeln!(f, "    + ({target}) * sum over j of W[i][j]*({source})")
        })
    }
}

impl Step {
    /// What each of the model's gathers becomes; `None` for one that nothing uses.
    pub(super) fn connect(&mut self, wanted: &[usize], problems: &mut Problems) -> Vec<Option<Expr>> {
        let mut sums = vec![None; self.model.gathers.len()];
        let mut row_sum = None;
        for index in self.used_gathers(wanted, problems) {
            let gather = self.model.gathers[index].clone();
            let expanded = self.model.expand(&[gather.pre]);
            let pre = self.stabilise(&expanded)[0];
            let model = &mut self.model;
            let is_of_step = |symbol: &Symbol| {
                matches!(
                    symbol,
                    Symbol::Time
                        | Symbol::Samples(_)
                        | Symbol::Gathered(_)
                        | Symbol::Clock(_)
                        | Symbol::Feed(_)
                )
            };
            if model.symbols.within(&model.graph, &[pre]).any(is_of_step) {
                let message = format!(
                    "the `pre_expression` of `{}` depends on time, an input or a draw for each step",
                    gather.coupling
                );
                problems.error(&gather.place, message).help("move that part to its `post_expression`");
                sums[index] = Some(model.graph.constant(f64::NAN));
                continue;
            }
            let ends = self.ends(pre);
            let products = factor(&mut self.model.graph, pre, &ends);
            let text = |expr: Expr| self.text(expr);
            let described = products.as_ref().map(|products| {
                products
                    .iter()
                    .map(|product| (text(product.target), product.source.map_or("1".into(), text)))
                    .collect()
            });
            self.forms.push(CouplingForm {
                gather: index,
                coupling: gather.coupling.clone(),
                products: described,
            });
            let Some(products) = products else {
                sums[index] = Some(self.pairwise_sum(&gather, pre));
                continue;
            };
            let mut terms = Vec::new();
            for product in products {
                let sum = match product.source {
                    Some(source) => {
                        let source = self.source(source, gather.delayed);
                        self.model.symbol(Symbol::Feed(Feed::Sum(source)))
                    }
                    None => *row_sum.get_or_insert_with(|| self.row_sum()),
                };
                let target = self.at_start(product.target);
                terms.push(self.model.graph.mul(target, sum));
            }
            sums[index] = Some(self.model.graph.sum(terms));
        }
        sums
    }

    /// In the model's order, and first those of the dynamics: what is recorded must not renumber their sources.
    fn used_gathers(&mut self, wanted: &[usize], problems: &mut Problems) -> Vec<usize> {
        let model = &mut self.model;
        let recorded = wanted.iter().flat_map(|&index| model.variables[index].values.clone()).collect();
        let mut used = Vec::new();
        for roots in [model.dynamic_roots(), recorded] {
            let expanded = model.expand(&roots);
            for symbol in model.symbols.within(&model.graph, &expanded) {
                match *symbol {
                    Symbol::Gathered(index) if !used.contains(&index) => used.push(index),
                    Symbol::Parameter(index)
                        if matches!(model.parameters.entries[index].values, Values::PerConnection(_)) =>
                    {
                        let spec = &model.declarations[index].spec;
                        let message = format!(
                            "`{}` has a value for each connection, so only a `pre_expression` can use it",
                            spec.name
                        );
                        problems.error(&spec.place, message);
                    }
                    _ => {}
                }
            }
        }
        used
    }

    fn ends(&self, pre: Expr) -> ExprMap<Ends> {
        ends(&self.model.graph, &[pre], |var| match self.model.symbols[var] {
            Symbol::Sender(_) => Ends { source: true, ..Ends::default() },
            Symbol::Parameter(index) => {
                let parameter = &self.model.parameters.entries[index];
                Ends {
                    target: parameter.is_per_node(),
                    source: false,
                    connection: matches!(parameter.values, Values::PerConnection(_)),
                }
            }
            _ => Ends { target: true, ..Ends::default() },
        })
    }

    fn text(&self, expr: Expr) -> String {
        let model = &self.model;
        let graph = &self.model.graph;
        // Shared parts are printed each time, which can take exponential room.
        if graph.reachable(&[expr]).len() > 40 {
            return "...".into();
        }
        print(graph, expr, |var| match &model.symbols[var] {
            symbol @ Symbol::State(_) => format!("{}_i", model.name_of(symbol)),
            symbol => model.name_of(symbol),
        })
    }

    /// A value at either end of a connection, as the node at that end computes it.
    fn at_start(&mut self, value: Expr) -> Expr {
        self.model.replace(&[value], |symbol| match *symbol {
            Symbol::State(state) | Symbol::Sender(state) => Replacement::Symbol(Symbol::Start(state)),
            _ => Replacement::Keep,
        })[0]
    }

    fn source(&mut self, value: Expr, delayed: bool) -> usize {
        let value = self.at_start(value);
        let source = Source {
            value: self.simplify(&[value]).roots[0].value,
            delayed: delayed && !self.model.wiring.lags.is_empty(),
        };
        self.sources.iter().position(|known| *known == source).unwrap_or_else(|| {
            self.sources.push(source);
            self.sources.len() - 1
        })
    }

    /// The total weight into each node, which is the sum of the source 1.
    fn row_sum(&mut self) -> Expr {
        let model = &mut self.model;
        let sums = (0..model.nodes).map(|target| model.wiring.weights[model.wiring.row(target)].iter().sum());
        let index = model.add_hidden("total_weight".into(), Values::PerNode(sums.collect()));
        model.symbol(Symbol::Parameter(index))
    }

    /// What depends on one end alone is computed there, once a node; the kernel does the rest.
    fn pairwise_sum(&mut self, gather: &Gather, pre: Expr) -> Expr {
        let ends = self.ends(pre);
        let is_one_sided = |expr: Expr| ends[&expr].is_one_sided();
        let mut plan = Pairwise { at_target: Vec::new(), at_source: Vec::new(), per_connection: Vec::new() };
        let mut slots = ExprMap::default();
        let mut own = Vec::new();
        for expr in self.model.graph.reachable_until(&[pre], is_one_sided) {
            match (self.model.graph.node(expr), self.model.symbols.of(&self.model.graph, expr)) {
                (Node::Const(_), _) => {}
                (_, Some(&Symbol::Parameter(index))) if ends[&expr].connection => own.push((expr, index)),
                _ if !is_one_sided(expr) => {}
                _ if ends[&expr].source => {
                    plan.at_source.push(self.source(expr, gather.delayed));
                    slots.insert(expr, Slot::Input(plan.at_source.len()));
                }
                _ => {
                    slots.insert(expr, Slot::Constant(plan.at_target.len()));
                    plan.at_target.push(self.source(expr, false));
                }
            }
        }
        for (expr, index) in own {
            plan.per_connection.push(index);
            slots.insert(expr, Slot::Input(plan.at_source.len() + plan.per_connection.len()));
        }

        let name = format!("connections of {}", gather.coupling);
        let mut program = Program::extract(
            name,
            &self.model.graph,
            (&[pre], &[]),
            |expr| slots.get(&expr).copied(),
            |_| None,
        );
        let weight = program.read(Slot::Input(0));
        let sum = program.read(Slot::State(0));
        let added = program.graph.fma(weight, program.next_state[0], sum);
        // Padding has weight 0, and may have any value.
        program.next_state[0] = program.graph.select(weight, added, sum);
        self.pairwise.push(PairwiseSum { plan, program });
        self.model.symbol(Symbol::Feed(Feed::Pairwise { index: self.pairwise.len() - 1, component: 0 }))
    }
}
