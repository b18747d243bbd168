//! Whether a parameter has a useful gradient. Derivatives take the time of every jump as fixed, so they miss whatever
//! a parameter does by moving one.

mod jumps;

use std::collections::BTreeMap;

use jumps::{is_switch, jumps};
use rustc_hash::FxHashSet;
use saltate_expr::{Expr, Node, Unary};
use saltate_runtime::Times;

use crate::model::{Kind, Model, Symbol, When};

/// How a parameter reaches what is observed. Later variants are worse.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Influence {
    Smooth,
    /// Smoothly, but through the states it also moves a jump in this part of the model.
    MovesJump(String),
    /// Why it has no useful gradient.
    Rough(String),
    None,
}

/// The model's equations, with their definitions put in.
struct Web<'a> {
    model: &'a Model,
    /// For each state, all that sets its value.
    of_states: Vec<Vec<Expr>>,
    of_gathers: Vec<Expr>,
    /// For each reset, what decides when it fires, and the states that it assigns.
    of_resets: Vec<(Vec<Expr>, Vec<usize>)>,
}

/// What some expressions depend on, now or through earlier steps.
#[derive(Default)]
struct Reach {
    nodes: FxHashSet<Expr>,
    states: FxHashSet<usize>,
    parameters: FxHashSet<usize>,
    /// The equations among `nodes`.
    equations: Vec<Expr>,
}

impl Model {
    /// For each of the `free` parameters, on the `observed` variables.
    pub fn influences(&mut self, free: &[usize], observed: &[usize]) -> Vec<Influence> {
        let written: Vec<Expr> = observed.iter().flat_map(|&at| self.variables[at].values.clone()).collect();
        let observed = self.expand(&written);
        let web = Web::new(self);
        let (all, smooth) = (web.reach(&observed, false), web.reach(&observed, true));
        let mut found = vec![Influence::Smooth; free.len()];
        let mut note = |parameters: &FxHashSet<usize>, influence: Influence| {
            for (found, _) in found.iter_mut().zip(free).filter(|(_, index)| parameters.contains(index)) {
                if !matches!(found, Influence::Rough(_)) && *found < influence {
                    *found = influence.clone();
                }
            }
        };
        web.note_timing(&all, &mut note);
        web.note_jumps(&all, free, &mut note);
        let only_rough = all.parameters.difference(&smooth.parameters).copied().collect();
        note(&only_rough, Influence::Rough("it acts only through conditions or whole numbers".into()));
        note(
            &free.iter().copied().filter(|index| !all.parameters.contains(index)).collect(),
            Influence::None,
        );
        found
    }
}

impl<'a> Web<'a> {
    fn new(model: &'a mut Model) -> Self {
        let of_state = |state: &crate::State| {
            state
                .rate
                .into_iter()
                .chain([state.initial])
                .chain(state.noise.map(|noise| noise.sigma))
                .collect()
        };
        let mut of_states: Vec<Vec<Expr>> = model.states.iter().map(of_state).collect();
        for (state, roots) in of_states.iter_mut().enumerate() {
            let scaled_by = model.states[state].noise.and_then(|noise| noise.scaled_by);
            roots.extend(scaled_by.map(|other| model.symbol(Symbol::State(other))));
        }
        let mut of_resets = Vec::new();
        for reset in model.resets.clone() {
            let (timing, falling) = match reset.when {
                When::True(condition) => (vec![reset.gate, condition], Vec::new()),
                When::Crossing { level, falling } => (vec![reset.gate, level], falling),
                When::AtTimes(_) => (vec![reset.gate], Vec::new()),
            };
            let assignments = [reset.assignments, falling].concat();
            assignments.iter().for_each(|&(state, value)| of_states[state].push(value));
            of_resets.push((model.expand(&timing), assignments.iter().map(|&(state, _)| state).collect()));
        }
        let of_states = of_states.iter().map(|written| model.expand(written)).collect();
        let of_gathers = model.expand(&model.gathers.iter().map(|gather| gather.pre).collect::<Vec<_>>());
        Self { model, of_states, of_gathers, of_resets }
    }

    /// If `smoothly`, only along the ways that a derivative takes.
    fn reach(&self, roots: &[Expr], smoothly: bool) -> Reach {
        let (model, mut pending) = (self.model, roots.to_vec());
        let mut reach = Reach { equations: roots.to_vec(), ..Reach::default() };
        while let Some(expr) = pending.pop() {
            if !reach.nodes.insert(expr) {
                continue;
            }
            match model.graph.node(expr) {
                Node::Unary(Unary::Not | Unary::Sign | Unary::Floor | Unary::Ceil, _) if smoothly => {}
                Node::Binary(op, ..) if smoothly && op.gives_truth() => {}
                Node::Select(_, yes, no) if smoothly => pending.extend([yes, no]),
                node => pending.extend(node.operands()),
            }
            let known = reach.equations.len();
            match model.symbols.of(&model.graph, expr) {
                Some(&Symbol::Parameter(index)) => reach.parameters.extend([index]),
                Some(&(Symbol::State(state) | Symbol::Sender(state) | Symbol::Start(state)))
                    if reach.states.insert(state) =>
                {
                    reach.equations.extend(&self.of_states[state]);
                    let resets =
                        self.of_resets.iter().filter(|(_, states)| !smoothly && states.contains(&state));
                    pending.extend(resets.flat_map(|(timing, _)| timing));
                }
                Some(&Symbol::Gathered(index)) => {
                    reach.equations.push(self.of_gathers[index]);
                    let is_delayed = model.gathers[index].delayed && !model.wiring.lags.is_empty();
                    reach.parameters.extend((is_delayed && !smoothly).then_some(model.wiring.speed));
                }
                Some(&Symbol::Samples(index)) if !smoothly => reach.parameters.extend(self.onset(index)),
                _ => {}
            }
            pending.extend(&reach.equations[known..]);
        }
        reach
    }

    fn onset(&self, samples: usize) -> Option<usize> {
        match self.model.samples[samples].samples.times {
            Times::Regular { onset, .. } => Some(onset),
            Times::Listed(_) => None,
        }
    }

    /// Of delays, samples and events.
    fn note_timing(&self, all: &Reach, note: &mut impl FnMut(&FxHashSet<usize>, Influence)) {
        let model = self.model;
        let reached =
            |index: Option<usize>| index.into_iter().filter(|at| all.parameters.contains(at)).collect();
        let speed = (!model.wiring.lags.is_empty()).then_some(model.wiring.speed);
        note(&reached(speed), Influence::Rough("it sets the delays, which are whole steps".into()));
        for (index, recording) in model.samples.iter().enumerate() {
            let reason = format!("it moves the samples of `{}` in time", recording.name);
            note(&reached(self.onset(index)), Influence::Rough(reason));
        }
        for (reset, (timing, states)) in model.resets.iter().zip(&self.of_resets) {
            if states.iter().any(|state| all.states.contains(state)) {
                let reason = format!("it moves the time at which the event `{}` fires", reset.name);
                note(&self.reach(timing, false).parameters, Influence::Rough(reason));
            }
        }
    }

    fn note_jumps(&self, all: &Reach, free: &[usize], note: &mut impl FnMut(&FxHashSet<usize>, Influence)) {
        let Model { graph, symbols, .. } = self.model;
        let mut switches: BTreeMap<Expr, Vec<Expr>> = BTreeMap::new();
        for &equation in &all.equations {
            for expr in graph.reachable(&[equation]) {
                if is_switch(graph.node(expr)) || matches!(graph.node(expr), Node::Unary(Unary::Gamma, _)) {
                    switches.entry(expr).or_default().push(equation);
                }
            }
        }
        for (switch, equations) in switches {
            let moving = self.reach(&[switch], false).parameters;
            if !free.iter().any(|index| moving.contains(index)) {
                continue;
            }
            if !is_switch(graph.node(switch)) {
                note(
                    &moving,
                    Influence::Rough("it reaches `Gamma`, whose derivative is not built in".into()),
                );
            } else if jumps(self.model, switch, &equations, free) {
                let parameter =
                    |symbol: &Symbol| if let Symbol::Parameter(at) = symbol { Some(*at) } else { None };
                let (direct, part) = (
                    symbols.within(graph, &[switch]).filter_map(parameter).collect(),
                    self.part_with(switch),
                );
                note(&direct, Influence::Rough(format!("it moves a jump in {part}")));
                note(&moving, Influence::MovesJump(part));
            }
        }
    }

    /// The smallest named part of the model that holds a node.
    fn part_with(&self, expr: Expr) -> String {
        let model = self.model;
        let definitions = model.definitions.iter().map(|definition| {
            let kind = if definition.kind == Kind::Input { "the input " } else { "" };
            (vec![definition.expanded], format!("{kind}`{}`", definition.name))
        });
        let states = model.states.iter().zip(&self.of_states);
        let states =
            states.map(|(state, roots)| (roots.clone(), format!("the equation of `{}`", state.name)));
        let gathers = model.gathers.iter().zip(&self.of_gathers);
        let gathers =
            gathers.map(|(gather, &pre)| (vec![pre], format!("the coupling `{}`", gather.coupling)));
        let parts = definitions.chain(states).chain(gathers);
        let parts = parts.map(|(roots, name)| (model.graph.reachable(&roots), name));
        let smallest = parts.filter(|(nodes, _)| nodes.contains(&expr)).min_by_key(|(nodes, _)| nodes.len());
        smallest.map_or("an observed variable".into(), |(_, name)| name)
    }
}
