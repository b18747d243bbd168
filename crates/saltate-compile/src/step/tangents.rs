//! Forward-mode derivatives of a step, as more of the same step. Each state, source and variable gains a tangent for
//! each direction, so back ends, delay histories and coupling sums carry derivatives without knowing it.

use rustc_hash::FxHashMap;
use saltate_expr::{Expr, Program, Slot, Var, tangents};
use saltate_plan::{Feed, Pairwise, Parameter, ParameterId, SourceId, StateId, TiSlice, TiVec, Values};

use super::types::{PairwiseSum, Source, Step, Variable};
use crate::model::Symbol;

/// The name of a variable's tangent. Directions count from 1.
pub fn tangent_name(name: &str, direction: usize) -> String {
    format!("∂{direction} {name}")
}

/// The step before it gained any tangent.
struct Primal {
    states: usize,
    sources: usize,
    variables: usize,
    pairwise: Vec<Pairwise>,
    /// Its sums over connections that are factored.
    sums: Vec<Feed>,
}

/// The tangent of each variable of a graph that has one.
type Tangents = FxHashMap<Var, Expr>;

/// For each parameter that moves along a direction, its direction seed.
type DirectionSeeds = FxHashMap<ParameterId, ParameterId>;

impl Step {
    /// Adds a direction for each list of parameters. For each of those it returns a direction seed: a new parameter
    /// of the same spread, which says how fast that one moves along the direction. It is 0 until a member changes it.
    pub fn differentiate(&mut self, directions: &[Vec<ParameterId>]) -> Vec<Vec<ParameterId>> {
        let is_sum = |feed: &&Feed| matches!(feed, Feed::Sum { .. } | Feed::TotalWeight(_));
        let feeds = self
            .graph
            .symbols
            .all()
            .filter_map(|symbol| if let Symbol::Feed(feed) = symbol { Some(feed) } else { None });
        let primal = Primal {
            sums: feeds.filter(is_sum).cloned().collect(),
            states: self.states.len(),
            sources: self.sources.len(),
            variables: self.variables.len(),
            pairwise: self.pairwise.iter().map(|sum| sum.plan.clone()).collect(),
        };
        let add = |(direction, moved): (usize, &Vec<ParameterId>)| {
            let seeds: Vec<ParameterId> =
                moved.iter().map(|&id| self.add_direction_seed(id, direction)).collect();
            self.add_direction(&primal, direction, &moved.iter().copied().zip(seeds.clone()).collect());
            seeds
        };
        (1..).zip(directions).map(add).collect()
    }

    fn add_direction_seed(&mut self, id: ParameterId, direction: usize) -> ParameterId {
        let moved = self.values.resolve(id);
        let zeros = match moved.shared {
            Values::PerNode(list) => Values::PerNode(vec![0.0; list.len()].into()),
            Values::PerConnection(list) => Values::PerConnection(vec![0.0; list.len()].into()),
            _ => Values::Scalar(0.0),
        };
        // Nodes with a value of their own do not follow the shared one.
        let of_nodes = moved.of_nodes.iter().map(|&(node, _)| (node, 0.0)).collect();
        let name = tangent_name(&self.model.parameters[id].name, direction);
        self.values.add(Parameter { of_nodes, ..Parameter::hidden(name, zeros) })
    }

    fn add_direction(&mut self, primal: &Primal, direction: usize, seeds: &DirectionSeeds) {
        let mut known = Tangents::default();
        for (&id, &seed) in seeds {
            self.pair(&mut known, Symbol::Parameter(id), Symbol::Parameter(seed));
        }
        let first_state = self.states.next_key();
        for state in (0..primal.states).map(StateId::from) {
            let tangent = self.add_bookkeeping(tangent_name(&self.states[state].name, direction));
            self.pair(&mut known, Symbol::Start(state), Symbol::Start(tangent));
        }

        let values: Vec<Expr> =
            self.sources.raw[..primal.sources].iter().map(|source| source.value).collect();
        let mut moved_sources: TiVec<SourceId, _> = vec![None; primal.sources].into();
        for (source, value) in moved_sources.keys().zip(self.tangents(&values, &known)) {
            if !self.graph.is_zero(value) {
                moved_sources[source] =
                    Some(self.sources.push_and_get_key(Source { value, ..self.sources[source] }));
            }
        }
        for sum in &primal.sums {
            self.add_tangent_of_sum(sum, &moved_sources, &mut known);
        }
        for (index, plan) in primal.pairwise.iter().enumerate() {
            self.pairwise[index].add_tangent(plan, &moved_sources, seeds);
            let [sum, tangent] =
                [0, direction].map(|component| Symbol::Feed(Feed::Pairwise { index, component }));
            self.pair(&mut known, sum, tangent);
        }

        let variables = self.variables[..primal.variables].to_vec();
        let values: Vec<Expr> = variables.iter().flat_map(|variable| variable.values.clone()).collect();
        let roots =
            [&self.initial.raw[..primal.states], &self.next_state.raw[..primal.states], &values].concat();
        let mut moved = self.tangents(&roots, &known).into_iter();
        self.initial.splice(first_state.., moved.by_ref().take(primal.states));
        self.next_state.splice(first_state.., moved.by_ref().take(primal.states));
        self.variables.extend(variables.iter().map(|variable| Variable {
            name: tangent_name(&variable.name, direction),
            values: moved.by_ref().take(variable.values.len()).collect(),
            watched: false,
        }));
    }

    /// A sum moves with its source and with its weights.
    fn add_tangent_of_sum(
        &mut self,
        sum: &Feed,
        moved_sources: &TiSlice<SourceId, Option<SourceId>>,
        known: &mut Tangents,
    ) {
        let mut moved_weights = |weighting: usize| {
            let slope = self.tangents(&[self.weight_factors[weighting]], known)[0];
            (!self.graph.is_zero(slope)).then(|| self.weighting(slope))
        };
        let terms = match *sum {
            Feed::Sum { source, weighting } => [
                moved_sources[source].map(|source| Feed::Sum { source, weighting }),
                weighting.and_then(moved_weights).map(|moved| Feed::Sum { source, weighting: Some(moved) }),
            ],
            Feed::TotalWeight(weighting) => [None, moved_weights(weighting).map(Feed::TotalWeight)],
            _ => return,
        };
        let terms: Vec<Expr> =
            terms.into_iter().flatten().map(|term| self.graph.symbol(Symbol::Feed(term))).collect();
        if !terms.is_empty() {
            let value = self.graph.symbol(Symbol::Feed(sum.clone()));
            known.insert(self.graph.vars(&[value])[0], self.graph.sum(terms));
        }
    }

    /// Notes that `tangent` is the tangent of `symbol`.
    fn pair(&mut self, known: &mut Tangents, symbol: Symbol, tangent: Symbol) {
        let value = self.graph.symbol(symbol);
        known.insert(self.graph.vars(&[value])[0], self.graph.symbol(tangent));
    }

    fn tangents(&mut self, roots: &[Expr], known: &Tangents) -> Vec<Expr> {
        tangents(&mut self.graph, roots, |var| known.get(&var).copied())
    }
}

impl PairwiseSum {
    /// Adds the tangent of its first sum as a further sum.
    fn add_tangent(
        &mut self,
        primal: &Pairwise,
        moved_sources: &TiSlice<SourceId, Option<SourceId>>,
        seeds: &DirectionSeeds,
    ) {
        let Self { plan, program, .. } = self;
        let mut known = Tangents::default();
        let mut pair = |program: &mut Program, slot: Slot, tangent: Slot| {
            let var = program.slots.iter().position(|&own| own == slot);
            let tangent = program.read(tangent);
            known.extend(var.map(|var| (Var(var as u32), tangent)));
        };
        for (at, source) in primal.at_target.iter().enumerate() {
            let Some(tangent) = moved_sources[*source] else { continue };
            pair(program, Slot::Constant(at), Slot::Constant(plan.at_target.len()));
            plan.at_target.push(tangent);
        }
        for (at, source) in primal.at_source.iter().enumerate() {
            let Some(tangent) = moved_sources[*source] else { continue };
            plan.at_source.push(tangent);
            make_room(program, plan.at_source.len());
            pair(program, Slot::Input(1 + at), Slot::Input(plan.at_source.len()));
        }
        for (at, parameter) in primal.per_connection.iter().enumerate() {
            let Some(&seed) = seeds.get(parameter) else { continue };
            let first = 1 + plan.at_source.len();
            pair(program, Slot::Input(first + at), Slot::Input(first + plan.per_connection.len()));
            plan.per_connection.push(seed);
        }
        pair(program, Slot::State(0), Slot::State(program.next_state.len()));
        let sum = tangents(&mut program.graph, &program.next_state[..1], |var| known.get(&var).copied());
        program.next_state.extend(sum);
    }
}

/// Moves the inputs from `first` on up by one.
fn make_room(program: &mut Program, first: usize) {
    program.shape.inputs += 1;
    for slot in &mut program.slots {
        match slot {
            Slot::Input(index) if *index >= first => *index += 1,
            _ => {}
        }
    }
}
