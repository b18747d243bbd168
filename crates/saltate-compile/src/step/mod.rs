//! One step of one node, as a graph from the state at its start to the state and the variables at its end.

mod connections;
mod factor;
mod integrate;
mod outline;
mod resets;
mod tangents;
mod variables;
mod zeros;

pub use connections::{CouplingForm, PairwiseSum, Source};
pub use outline::Outline;
use saltate_expr::{Expr, ExprMap, Scaled, Simplified, simplify, stabilise};
use saltate_runtime::{ClockFeed, Feed, Moment};
use saltate_spec::{About, Method, Problems};
pub use tangents::tangent_name;

use crate::model::{Bounds, Model, Replacement, Role, State, Symbol};

/// Its expressions hold only [`Symbol::Parameter`], [`Symbol::Start`], [`Symbol::Clock`] and [`Symbol::Feed`].
#[derive(Clone, Debug)]
pub struct Step {
    /// Holds the graph. It may have gained parameters and states.
    pub model: Model,
    pub dt: f64,
    pub method: Method,
    /// For each state.
    pub initial: Vec<Expr>,
    pub next_state: Vec<Expr>,
    pub sources: Vec<Source>,
    pub pairwise: Vec<PairwiseSum>,
    /// What each coupling's sums became.
    pub forms: Vec<CouplingForm>,
    /// Those asked for, then any that only need watching.
    pub variables: Vec<Variable>,
    pub lagging: bool,
    /// The simplified right-hand sides, in [`Symbol::State`] and [`Symbol::Time`]; `None` where there is none.
    pub rates: Vec<Option<Scaled>>,
    /// The state at which each stage of the integrator evaluates them.
    pub stages: Vec<Vec<Expr>>,
    /// Names for people, where a node has one.
    pub labels: ExprMap<String>,
    /// What each of the model's gathers became.
    sums: Vec<Option<Expr>>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// For each mode.
    pub values: Vec<Expr>,
    pub watched: bool,
}

impl Step {
    /// `wanted` are the model's variables to compute at each row. The result must not run if there were errors.
    pub fn new(model: Model, method: Method, dt: f64, wanted: &[usize], problems: &mut Problems) -> Self {
        let mut step = Self {
            method: if model.discrete { Method::Identity } else { method },
            initial: model.states.iter().map(|state| state.initial).collect(),
            model,
            dt,
            next_state: Vec::new(),
            sources: Vec::new(),
            pairwise: Vec::new(),
            forms: Vec::new(),
            variables: Vec::new(),
            lagging: false,
            rates: Vec::new(),
            stages: Vec::new(),
            labels: ExprMap::default(),
            sums: Vec::new(),
        };
        let sums = step.connect(wanted, problems);
        step.simplify_rates(&sums);
        step.next_state = step.integrate();
        step.apply_resets(&sums, problems);
        step.add_variables(wanted, &sums);
        step.report_unset_parameters(problems);
        step.sums = sums;
        step
    }

    /// Everything that the kernels compute.
    pub fn roots(&self) -> Vec<Expr> {
        let variables = self.variables.iter().flat_map(|variable| &variable.values).copied();
        let sources = self.sources.iter().map(|source| source.value);
        self.initial.iter().chain(&self.next_state).copied().chain(variables).chain(sources).collect()
    }

    /// Expressions of the model with their definitions and the couplings' `sums` put in.
    fn complete(&mut self, written: &[Expr], sums: &[Option<Expr>]) -> Vec<Expr> {
        let expanded = self.model.expand(written);
        self.model.replace(&expanded, |symbol| match *symbol {
            Symbol::Gathered(index) => sums[index].map_or(Replacement::Keep, Replacement::Expr),
            _ => Replacement::Keep,
        })
    }

    fn simplify(&mut self, roots: &[Expr]) -> Simplified {
        let Model { graph, symbols, parameters, .. } = &mut self.model;
        simplify(graph, roots, &|var| match symbols[var] {
            Symbol::Parameter(index) => Some(parameters.entries[index].values.typical()),
            _ => None,
        })
    }

    /// Only the rewrites that hold everywhere: for maps and events, which amplify any other rounding.
    fn stabilise(&mut self, roots: &[Expr]) -> Vec<Expr> {
        let became = stabilise(&mut self.model.graph, roots);
        roots.iter().map(|root| became[root]).collect()
    }

    /// The rates are simplified on their own, so that the trajectory does not depend on what is recorded.
    fn simplify_rates(&mut self, sums: &[Option<Expr>]) {
        let written: Vec<Expr> = self.model.states.iter().filter_map(|state| state.rate).collect();
        let rates = self.complete(&written, sums);
        let defined: Vec<Expr> = (0..self.model.definitions.len())
            .map(|index| self.model.symbol(Symbol::Defined(index)))
            .collect();
        let defined = self.complete(&defined, sums);
        let simplified = if self.method == Method::Identity {
            let became = stabilise(&mut self.model.graph, &rates);
            let one = self.model.graph.constant(1.0);
            let plain = |value| Scaled { value, factor: one, rest: value };
            let roots = rates.iter().map(|rate| plain(became[rate])).collect();
            Simplified { roots, inner: became.into_iter().map(|(old, new)| (old, plain(new))).collect() }
        } else {
            self.simplify(&rates)
        };
        for (definition, value) in self.model.definitions.iter().zip(defined) {
            let Some(scaled) = simplified.inner.get(&value) else { continue };
            for (expr, label) in [
                (scaled.value, definition.name.clone()),
                (scaled.rest, format!("{}_unscaled", definition.name)),
            ] {
                if self.model.graph.node(expr).operands().next().is_some() {
                    self.labels.entry(expr).or_insert(label);
                }
            }
        }
        let mut roots = simplified.roots.into_iter();
        self.rates = self.model.states.iter().map(|state| state.rate.and_then(|_| roots.next())).collect();
    }

    /// The expressions at a state and a time. Labels follow, with `suffix` added.
    fn at(&mut self, roots: &[Expr], state: &[Expr], moment: Moment, suffix: Option<&str>) -> Vec<Expr> {
        let is_shared: Vec<bool> =
            self.model.samples.iter().map(|recording| recording.samples.columns == 1).collect();
        let became = self.model.replace_within(roots, |symbol| match *symbol {
            Symbol::State(index) => Replacement::Expr(state[index]),
            Symbol::Time => Replacement::Symbol(Symbol::Clock(ClockFeed::Time(moment))),
            Symbol::Samples(index) if is_shared[index] => {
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
            renamed.into_iter().for_each(|(expr, label)| self.label(expr, label));
        }
        roots.iter().map(|root| became[root]).collect()
    }

    /// Names a computed node, unless it has a name.
    fn label(&mut self, expr: Expr, label: String) {
        if self.model.graph.node(expr).operands().next().is_some() {
            self.labels.entry(expr).or_insert(label);
        }
    }

    /// The state at the start of the step.
    pub fn start(&mut self) -> Vec<Expr> {
        (0..self.model.states.len()).map(|state| self.model.symbol(Symbol::Start(state))).collect()
    }

    /// Adds a state that starts at 0, and stays there until it is given a next value.
    fn add_bookkeeping(&mut self, name: String) -> usize {
        let initial = self.model.graph.constant(0.0);
        let about = About::default();
        let role = Role::Bookkeeping;
        let bounds = Bounds::Open;
        self.model.states.push(State { name, about, role, rate: None, initial, bounds, noise: None });
        self.initial.push(initial);
        self.rates.push(None);
        self.next_state.push(initial);
        self.next_state.len() - 1
    }

    fn report_unset_parameters(&self, problems: &mut Problems) {
        let model = &self.model;
        let used = model.symbols.within(&model.graph, &self.roots());
        let per_connection = self.pairwise.iter().flat_map(|sum| &sum.plan.per_connection).copied();
        let used =
            used.filter_map(|symbol| if let Symbol::Parameter(index) = symbol { Some(*index) } else { None });
        for index in used.chain(per_connection).filter(|&index| model.declarations[index].unset) {
            let spec = &model.declarations[index].spec;
            let path = model.parameters.entries[index].path();
            problems
                .error(&spec.place, format!("the parameter `{}` is used, but has no value", spec.name))
                .help(format!("give it a `value`, or run with `--set {path}=...`"));
        }
    }

    pub(crate) fn is_checked(&self, state: usize) -> bool {
        self.model.states[state].role == Role::Declared
    }
}
