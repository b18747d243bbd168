//! Forward-mode derivatives of a step, as more of the same step. Each state, source and variable gains a tangent for
//! each direction, so back ends, delay histories and coupling sums carry derivatives without knowing it.

use rustc_hash::FxHashMap;
use saltate_expr::{Expr, Program, Slot, Var, tangents};
use saltate_runtime::{Feed, Values};

use super::{PairwiseSum, Source, Step, Variable};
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
    pairwise: Vec<saltate_runtime::Pairwise>,
}

/// The tangent of each variable of a graph that has one.
type Seeds = FxHashMap<Var, Expr>;

impl Step {
    /// Adds a direction for each list of parameters. For each of those it returns a new parameter of the same shape,
    /// which says how fast that one moves along the direction; it is 0 until a point changes it.
    pub fn differentiate(&mut self, directions: &[Vec<usize>]) -> Vec<Vec<usize>> {
        let primal = Primal {
            states: self.next_state.len(),
            sources: self.sources.len(),
            variables: self.variables.len(),
            pairwise: self.pairwise.iter().map(|sum| sum.plan.clone()).collect(),
        };
        let add = |(direction, moved): (usize, &Vec<usize>)| {
            let speeds: Vec<usize> = moved.iter().map(|&index| self.add_speed(index, direction)).collect();
            self.add_direction(&primal, direction, &moved.iter().copied().zip(speeds.clone()).collect());
            speeds
        };
        (1..).zip(directions).map(add).collect()
    }

    fn add_speed(&mut self, index: usize, direction: usize) -> usize {
        let moved = self.model.parameters.entries[index].clone();
        let values = match &moved.values {
            Values::PerNode(list) => Values::PerNode(vec![0.0; list.len()].into()),
            Values::PerConnection(list) => Values::PerConnection(vec![0.0; list.len()].into()),
            _ => Values::Scalar(0.0),
        };
        let speed = self.model.add_hidden(tangent_name(&moved.name, direction), values);
        // Nodes with a value of their own do not follow the shared one.
        self.model.parameters.entries[speed].overrides =
            moved.overrides.iter().map(|&(node, _)| (node, 0.0)).collect();
        speed
    }

    fn add_direction(&mut self, primal: &Primal, direction: usize, speeds: &FxHashMap<usize, usize>) {
        let mut seeds = Seeds::default();
        for (&index, &speed) in speeds {
            self.seed(&mut seeds, Symbol::Parameter(index), Symbol::Parameter(speed));
        }
        let first_state = self.next_state.len();
        for state in 0..primal.states {
            let tangent = self.add_bookkeeping(tangent_name(&self.model.states[state].name, direction));
            self.seed(&mut seeds, Symbol::Start(state), Symbol::Start(tangent));
        }

        let values: Vec<Expr> = self.sources[..primal.sources].iter().map(|source| source.value).collect();
        let mut moved_sources = vec![None; primal.sources];
        for (source, value) in self.tangents(&values, &seeds).into_iter().enumerate() {
            if !self.model.graph.is_zero(value) {
                let tangent = self.sources.len();
                self.sources.push(Source { value, ..self.sources[source] });
                self.seed(&mut seeds, Symbol::Feed(Feed::Sum(source)), Symbol::Feed(Feed::Sum(tangent)));
                moved_sources[source] = Some(tangent);
            }
        }
        for (index, plan) in primal.pairwise.iter().enumerate() {
            self.pairwise[index].add_tangent(plan, &moved_sources, speeds);
            let [sum, tangent] =
                [0, direction].map(|component| Symbol::Feed(Feed::Pairwise { index, component }));
            self.seed(&mut seeds, sum, tangent);
        }

        let variables = self.variables[..primal.variables].to_vec();
        let values: Vec<Expr> = variables.iter().flat_map(|variable| variable.values.clone()).collect();
        let roots = [&self.initial[..primal.states], &self.next_state[..primal.states], &values].concat();
        let mut moved = self.tangents(&roots, &seeds).into_iter();
        self.initial.splice(first_state.., moved.by_ref().take(primal.states));
        self.next_state.splice(first_state.., moved.by_ref().take(primal.states));
        self.variables.extend(variables.iter().map(|variable| Variable {
            name: tangent_name(&variable.name, direction),
            values: moved.by_ref().take(variable.values.len()).collect(),
            watched: false,
        }));
    }

    fn seed(&mut self, seeds: &mut Seeds, symbol: Symbol, tangent: Symbol) {
        let value = self.model.symbol(symbol);
        seeds.insert(self.model.graph.vars(&[value])[0], self.model.symbol(tangent));
    }

    fn tangents(&mut self, roots: &[Expr], seeds: &Seeds) -> Vec<Expr> {
        tangents(&mut self.model.graph, roots, |var| seeds.get(&var).copied())
    }
}

impl PairwiseSum {
    /// Adds the tangent of its first sum as a further sum.
    fn add_tangent(
        &mut self,
        primal: &saltate_runtime::Pairwise,
        moved_sources: &[Option<usize>],
        speeds: &FxHashMap<usize, usize>,
    ) {
        let Self { plan, program } = self;
        let mut seeds = Seeds::default();
        let mut seed = |program: &mut Program, slot: Slot, tangent: Slot| {
            let var = program.slots.iter().position(|&own| own == slot);
            let tangent = program.read(tangent);
            seeds.extend(var.map(|var| (Var(var as u32), tangent)));
        };
        for (at, source) in primal.at_target.iter().enumerate() {
            let Some(tangent) = moved_sources[*source] else { continue };
            seed(program, Slot::Constant(at), Slot::Constant(plan.at_target.len()));
            plan.at_target.push(tangent);
        }
        for (at, source) in primal.at_source.iter().enumerate() {
            let Some(tangent) = moved_sources[*source] else { continue };
            plan.at_source.push(tangent);
            make_room(program, plan.at_source.len());
            seed(program, Slot::Input(1 + at), Slot::Input(plan.at_source.len()));
        }
        for (at, parameter) in primal.per_connection.iter().enumerate() {
            let Some(&speed) = speeds.get(parameter) else { continue };
            let first = 1 + plan.at_source.len();
            seed(program, Slot::Input(first + at), Slot::Input(first + plan.per_connection.len()));
            plan.per_connection.push(speed);
        }
        seed(program, Slot::State(0), Slot::State(program.next_state.len()));
        let sum = tangents(&mut program.graph, &program.next_state[..1], |var| seeds.get(&var).copied());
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
