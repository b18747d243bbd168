//! Each sum over connections becomes sums of sources, if it factors, or else a loop over connections.

use saltate_expr::{Binary, Expr, ExprMap, Graph, Node, Program, Slot, Unary, print};
use saltate_plan::{Feed, Pairwise, Parameter, SourceId, Spread, Values, VariableId};
use saltate_spec::Problems;

use super::factor::{Ends, Product, ends, factor};
use super::types::{CouplingForm, HistoryLayout, PairwiseSum, Source, Step};
use crate::model::{Gather, Replacement, Symbol};

/// A factor of more nodes is not printed: shared parts are printed each time, which can take exponential room.
const MOST_PRINTED: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Target,
    Source,
}

impl Step {
    /// Gives a sum to each of the model's gathers that the dynamics or the `wanted` variables use.
    pub(super) fn connect(&mut self, wanted: &[VariableId], history: HistoryLayout, problems: &mut Problems) {
        let model = self.model.clone();
        let mut total_weight = None;
        for index in self.used_gathers(wanted, problems) {
            let gather = &model.gathers[index];
            let expanded = self.expand(&[gather.pre])[0];
            let pre = self.stabilise(expanded);
            if self.graph.symbols_in(&[pre]).any(changes_within_step) {
                let message = format!(
                    "the `pre_expression` of `{}` depends on time, an input or a draw for each step",
                    gather.coupling
                );
                problems.error(&gather.place, message).help("move that part to its `post_expression`");
                self.sums[index] = Some(self.graph.constant(f64::NAN));
                continue;
            }
            self.summed_parameters.extend(self.graph.parameters_in(&[expanded]));
            let ends = self.ends(pre);
            let is_in_history = gather.delayed && !model.wiring.lags.is_empty();
            let stays_whole = history == HistoryLayout::First && is_in_history && ends[&pre].connection;
            let products = if gather.may_be_factored && !stays_whole {
                factor(&mut self.graph, pre, &ends)
            } else {
                None
            };
            let texts = products
                .as_ref()
                .map(|products| products.iter().map(|product| self.texts(product)).collect());
            self.forms.push(CouplingForm {
                gather: index,
                coupling: gather.coupling.clone(),
                products: texts,
            });
            self.sums[index] = Some(match products {
                Some(products) => self.factored_sum(gather, &products, &mut total_weight),
                None => self.pairwise_sum(gather, pre),
            });
        }
    }

    /// In the model's order, and first those of the dynamics: what is recorded must not renumber their sources.
    fn used_gathers(&mut self, wanted: &[VariableId], problems: &mut Problems) -> Vec<usize> {
        let recorded = wanted.iter().flat_map(|&id| self.model.variables[id].values.clone()).collect();
        let mut used = Vec::new();
        for roots in [self.model.dynamic_roots(), recorded] {
            let expanded = self.expand(&roots);
            for symbol in self.graph.symbols_in(&expanded) {
                match *symbol {
                    Symbol::Gathered(index) if !used.contains(&index) => used.push(index),
                    Symbol::Parameter(id) if self.values.resolve(id).spread() == Spread::PerConnection => {
                        let declared = &self.model.declarations[id];
                        let message = format!(
                            "`{}` has a value for each connection, so only a `pre_expression` can use it",
                            declared.name
                        );
                        problems.error(&declared.place, message);
                    }
                    _ => {}
                }
            }
        }
        used
    }

    fn ends(&self, pre: Expr) -> ExprMap<Ends> {
        let none = Ends::default();
        ends(&self.graph, &[pre], |var| match *self.graph.meaning(var) {
            Symbol::Sender(_) => Ends { source: true, ..none },
            Symbol::Parameter(id) => match self.values.resolve(id).spread() {
                Spread::One => none,
                Spread::PerNode => Ends { target: true, ..none },
                Spread::PerConnection => Ends { connection: true, ..none },
            },
            _ => Ends { target: true, ..none },
        })
    }

    /// The factors outside and inside the sum.
    fn texts(&self, product: &Product) -> (String, String) {
        let text = |expr: Expr| {
            if self.graph.reachable(&[expr]).len() > MOST_PRINTED {
                return "...".into();
            }
            print(&self.graph, expr, |var| match self.graph.meaning(var) {
                symbol @ Symbol::State(_) => format!("{}_i", self.name_of(symbol)),
                symbol => self.name_of(symbol),
            })
        };
        let inside: Vec<String> = product.connection.into_iter().chain(product.source).map(text).collect();
        (text(product.target), if inside.is_empty() { "1".into() } else { inside.join(")*(") })
    }

    /// A value at either end of a connection, as the node at that end computes it.
    fn at_start(&mut self, value: Expr) -> Expr {
        self.graph.replace(&[value], &mut |symbol| match *symbol {
            Symbol::State(state) | Symbol::Sender(state) => Replacement::Symbol(Symbol::Start(state)),
            _ => Replacement::Keep,
        })[0]
    }

    fn source(&mut self, value: Expr, delayed: bool) -> SourceId {
        let value = self.at_start(value);
        let value = self.simplify(&[value]).roots[0].value;
        let source = Source { value, delayed: delayed && !self.model.wiring.lags.is_empty() };
        self.sources
            .position(|known| *known == source)
            .unwrap_or_else(|| self.sources.push_and_get_key(source))
    }

    /// The place of a factor among the step's [`Step::weight_factors`].
    pub(super) fn weighting(&mut self, factor: Expr) -> usize {
        self.weight_factors.iter().position(|&known| known == factor).unwrap_or_else(|| {
            self.weight_factors.push(factor);
            self.weight_factors.len() - 1
        })
    }

    /// `total_weight` is made when the first product needs it.
    fn factored_sum(
        &mut self,
        gather: &Gather,
        products: &[Product],
        total_weight: &mut Option<Expr>,
    ) -> Expr {
        let mut terms = Vec::new();
        for product in products {
            let weighting = product.connection.map(|factor| self.weighting(factor));
            let sum = match (product.source, weighting) {
                (Some(source), _) => {
                    let source = self.only_if_connected(source, End::Source);
                    let source = self.source(source, gather.delayed);
                    self.graph.symbol(Symbol::Feed(Feed::Sum { source, weighting }))
                }
                (None, Some(weighting)) => self.graph.symbol(Symbol::Feed(Feed::TotalWeight(weighting))),
                (None, None) => *total_weight.get_or_insert_with(|| self.total_weight()),
            };
            let target = self.only_if_connected(product.target, End::Target);
            let target = self.at_start(target);
            terms.push(self.graph.mul(target, sum));
        }
        self.graph.sum(terms)
    }

    /// A factor, but 0 at the nodes that are this end of no connection. There it is never due, and may not be finite,
    /// which a product with a sum or a weight of 0 would not undo.
    fn only_if_connected(&mut self, factor: Expr, end: End) -> Expr {
        if self.graph.reachable(&[factor]).into_iter().all(|expr| stays_finite(&self.graph, expr)) {
            return factor;
        }
        let wiring = &self.model.wiring;
        let mut is_connected = vec![0.0; self.model.nodes];
        for target in 0..self.model.nodes {
            for &source in &wiring.sources[wiring.row(target)] {
                is_connected[if end == End::Target { target } else { source as usize }] = 1.0;
            }
        }
        if !is_connected.contains(&0.0) {
            return factor;
        }
        let name = if end == End::Target { "receives" } else { "sends" };
        let parameters = self.values.parameters();
        let known = parameters.position(|parameter| parameter.is_hidden() && parameter.name == name);
        let id = known.unwrap_or_else(|| {
            self.values.add(Parameter::hidden(name.into(), Values::PerNode(is_connected.into())))
        });
        let is_connected = self.graph.symbol(Symbol::Parameter(id));
        let zero = self.graph.constant(0.0);
        self.graph.select(is_connected, factor, zero)
    }

    /// The weight of all connections into each node, which is the sum of the source 1.
    fn total_weight(&mut self) -> Expr {
        let wiring = &self.model.wiring;
        let sums = (0..self.model.nodes).map(|target| wiring.weights[wiring.row(target)].iter().sum());
        let id = self.values.add(Parameter::hidden("total_weight".into(), Values::PerNode(sums.collect())));
        self.graph.symbol(Symbol::Parameter(id))
    }

    /// What depends on one end alone is computed there, once a node; the kernel does the rest.
    fn pairwise_sum(&mut self, gather: &Gather, pre: Expr) -> Expr {
        let ends = self.ends(pre);
        let is_one_sided = |expr: Expr| ends[&expr].is_one_sided();
        let mut plan = Pairwise::default();
        let mut slots = ExprMap::default();
        let mut per_connection = Vec::new();
        for expr in self.graph.reachable_until(&[pre], is_one_sided) {
            match (self.graph.node(expr), self.graph.symbol_of(expr)) {
                (Node::Const(_), _) => {}
                (_, Some(&Symbol::Parameter(id))) if ends[&expr].connection => {
                    per_connection.push((expr, id))
                }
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
        for (expr, id) in per_connection {
            plan.per_connection.push(id);
            slots.insert(expr, Slot::Input(plan.at_source.len() + plan.per_connection.len()));
        }

        let name = format!("connections of {}", gather.coupling);
        let mut program =
            Program::extract(name, &self.graph, &[pre], &[], |expr| slots.get(&expr).copied(), |_| None);
        let weight = program.read(Slot::Input(0));
        let sum = program.read(Slot::State(0));
        let added = program.graph.fma(weight, program.next_state[0], sum);
        // Padding has weight 0, and may have any value.
        program.next_state[0] = program.graph.select(weight, added, sum);
        self.pairwise.push(PairwiseSum { coupling: gather.coupling.clone(), plan, program });
        self.graph.symbol(Symbol::Feed(Feed::Pairwise { index: self.pairwise.len() - 1, component: 0 }))
    }
}

/// Whether a node is finite when its operands are, short of the very largest numbers.
fn stays_finite(graph: &Graph, expr: Expr) -> bool {
    match graph.node(expr) {
        Node::Unary(op, _) => matches!(op, Unary::Neg | Unary::Abs | Unary::Sin | Unary::Cos | Unary::Tanh),
        Node::Binary(Binary::Div, _, divisor) => graph.as_constant(divisor).is_some(),
        Node::Binary(op, ..) => !matches!(op, Binary::Pow | Binary::Mod),
        _ => true,
    }
}

fn changes_within_step(symbol: &Symbol) -> bool {
    matches!(
        symbol,
        Symbol::Time | Symbol::Samples(_) | Symbol::Gathered(_) | Symbol::Clock(_) | Symbol::Feed(_)
    )
}
