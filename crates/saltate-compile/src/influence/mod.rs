//! Whether a parameter has a useful gradient. Derivatives take the time of every jump as fixed, so they miss whatever
//! a parameter does by moving one.

mod jumps;

use std::collections::{BTreeMap, BTreeSet};

use jumps::{Probe, differs, is_switch, jumps};
use rustc_hash::FxHashSet;
use saltate_expr::{Expr, Node, Unary};
use saltate_plan::{ParameterId, ParameterValues, StateId, TiVec, VariableId};

use crate::model::{Bounds, Kind, Model, State, Symbol, SymbolGraph, When};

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
struct Equations<'a> {
    model: &'a Model,
    values: &'a ParameterValues,
    graph: SymbolGraph,
    observed: Vec<Expr>,
    /// For each state, all that sets its value.
    of_states: TiVec<StateId, Vec<Expr>>,
    of_gathers: Vec<Expr>,
    /// For each state, the resets that assign it, each with something that decides when it fires.
    timings: TiVec<StateId, Vec<(usize, Expr)>>,
}

/// What stands between the parameters and the observed variables that a derivative cannot pass.
struct Obstacles {
    jumps: Vec<Expr>,
    /// Wrapped states of which something is not periodic, each with its name.
    wraps: Vec<(Expr, String)>,
    gammas: Vec<Expr>,
    timings: Vec<(usize, Expr)>,
}

/// What some expressions depend on, now or through earlier steps.
#[derive(Default)]
struct Reach {
    nodes: FxHashSet<Expr>,
    states: FxHashSet<StateId>,
    parameters: FxHashSet<ParameterId>,
    /// The equations among `nodes`.
    equations: Vec<Expr>,
}

/// The influence of each of the `free` parameters on the `observed` variables.
pub fn influences(
    model: &Model,
    values: &ParameterValues,
    free: &[ParameterId],
    observed: &[VariableId],
) -> Vec<Influence> {
    let equations = Equations::new(model, values, observed);
    let all = equations.reach(&equations.observed, false);
    let smooth = equations.reach(&equations.observed, true);
    let obstacles = equations.obstacles(&all, free);
    let influence = |&id: &ParameterId| {
        if !all.parameters.contains(&id) {
            Influence::None
        } else if let Some(reason) = equations.roughness(id, &obstacles) {
            Influence::Rough(reason)
        } else if !smooth.parameters.contains(&id) {
            Influence::Rough("it acts only through conditions or whole numbers".into())
        } else {
            equations.moved_jump(id, &obstacles).map_or(Influence::Smooth, Influence::MovesJump)
        }
    };
    free.iter().map(influence).collect()
}

impl<'a> Equations<'a> {
    fn new(model: &'a Model, values: &'a ParameterValues, observed: &[VariableId]) -> Self {
        let mut graph = model.graph.clone();
        let mut of_state = |state: &State| {
            let mut roots: Vec<Expr> = state.rate.into_iter().chain([state.initial]).collect();
            if let Some(noise) = state.noise {
                roots.push(noise.sigma);
                roots.extend(noise.scaled_by.map(|factor| graph.symbol(Symbol::State(factor))));
            }
            roots
        };
        let mut of_states: TiVec<StateId, Vec<Expr>> = model.states.iter().map(&mut of_state).collect();
        let mut expand = |written: &[Expr]| graph.expand(&model.definitions, written);
        let observed =
            expand(&observed.iter().flat_map(|&id| model.variables[id].values.clone()).collect::<Vec<_>>());
        let mut timings: TiVec<StateId, _> = vec![Vec::new(); of_states.len()].into();
        for (index, reset) in model.resets.iter().enumerate() {
            let timing = match reset.when {
                When::True(condition) | When::Crossing { level: condition, .. } => {
                    expand(&[reset.gate, condition])
                }
                When::AtTimes(_) => expand(&[reset.gate]),
            };
            for &(state, value) in reset.all_assignments() {
                of_states[state].push(value);
                timings[state].extend(timing.iter().map(|&value| (index, value)));
            }
        }
        let of_states = of_states.iter().map(|written| expand(written)).collect();
        let of_gathers = expand(&model.gathers.iter().map(|gather| gather.pre).collect::<Vec<_>>());
        Self { model, values, graph, observed, of_states, of_gathers, timings }
    }

    fn probe(&self) -> Probe<'_> {
        Probe { graph: &self.graph, values: self.values }
    }

    /// If `smoothly`, only along the ways that a derivative takes.
    fn reach(&self, roots: &[Expr], smoothly: bool) -> Reach {
        let model = self.model;
        let mut pending = roots.to_vec();
        let mut reach = Reach { equations: roots.to_vec(), ..Reach::default() };
        while let Some(expr) = pending.pop() {
            if !reach.nodes.insert(expr) {
                continue;
            }
            match self.graph.node(expr) {
                Node::Unary(Unary::Not | Unary::Sign | Unary::Floor | Unary::Ceil, _) if smoothly => {}
                Node::Binary(op, ..) if smoothly && op.gives_truth() => {}
                Node::Select(_, yes, no) if smoothly => pending.extend([yes, no]),
                node => pending.extend(node.operands()),
            }
            let known = reach.equations.len();
            match self.graph.symbol_of(expr) {
                Some(&Symbol::Parameter(id)) => reach.parameters.extend([id]),
                Some(&(Symbol::State(state) | Symbol::Sender(state) | Symbol::Start(state)))
                    if reach.states.insert(state) =>
                {
                    reach.equations.extend(&self.of_states[state]);
                    if !smoothly {
                        pending.extend(self.timings[state].iter().map(|timing| timing.1));
                    }
                }
                Some(&Symbol::Gathered(index)) => {
                    reach.equations.push(self.of_gathers[index]);
                    let is_delayed = model.gathers[index].delayed && !model.wiring.lags.is_empty();
                    reach.parameters.extend((is_delayed && !smoothly).then_some(model.wiring.speed));
                }
                Some(&Symbol::Samples(index)) if !smoothly => {
                    reach.parameters.extend(model.samples[index].samples.onset())
                }
                _ => {}
            }
            pending.extend(&reach.equations[known..]);
        }
        reach
    }

    fn obstacles(&self, all: &Reach, free: &[ParameterId]) -> Obstacles {
        let graph = &self.graph;
        let mut switches = BTreeMap::<Expr, Vec<Expr>>::new();
        for &equation in &all.equations {
            for expr in graph.reachable(&[equation]).into_iter().filter(|&expr| is_switch(graph.node(expr))) {
                switches.entry(expr).or_default().push(equation);
            }
        }
        switches.retain(|&switch, equations| jumps(self.probe(), switch, equations, free));
        let is_gamma = |expr: &Expr| matches!(graph.node(*expr), Node::Unary(Unary::Gamma, _));
        let timings = all.states.iter().flat_map(|&state| self.timings[state].iter().copied());
        Obstacles {
            jumps: switches.into_keys().collect(),
            wraps: graph
                .reachable(&all.equations)
                .into_iter()
                .filter_map(|expr| self.wrap(expr, &all.equations))
                .collect(),
            gammas: all.nodes.iter().copied().filter(is_gamma).collect(),
            timings: timings.collect::<BTreeSet<_>>().into_iter().collect(),
        }
    }

    fn wrap(&self, expr: Expr, equations: &[Expr]) -> Option<(Expr, String)> {
        let Node::Var(var) = self.graph.node(expr) else { return None };
        let (Symbol::State(state) | Symbol::Sender(state)) = *self.graph.meaning(var) else { return None };
        let state = &self.model.states[state];
        let Bounds::Wrap { lo, hi } = state.bounds else { return None };
        differs(self.probe(), var, [lo, hi], equations)
            .then(|| (expr, format!("the wrap of `{}`", state.name)))
    }

    /// The part of the model in which a parameter moves a jump through the states.
    fn moved_jump(&self, id: ParameterId, obstacles: &Obstacles) -> Option<String> {
        let wrapped: Vec<Expr> = obstacles.wraps.iter().map(|wrap| wrap.0).collect();
        let jump = self.first_moved(id, &obstacles.jumps).map(|at| self.part_with(obstacles.jumps[at]));
        jump.or_else(|| Some(obstacles.wraps[self.first_moved(id, &wrapped)?].1.clone()))
    }

    /// Why a parameter has no useful gradient, even if it also acts smoothly.
    fn roughness(&self, id: ParameterId, obstacles: &Obstacles) -> Option<String> {
        let model = self.model;
        let timings = obstacles.timings.iter().map(|timing| timing.1).collect::<Vec<_>>();
        let holds_it =
            |jump: &&Expr| self.graph.symbols_in(&[**jump]).any(|symbol| *symbol == Symbol::Parameter(id));
        Some(if id == model.wiring.speed {
            "it sets the delays, which are whole steps".into()
        } else if let Some(samples) =
            (0..model.samples.len()).find(|&at| model.samples[at].samples.onset() == Some(id))
        {
            format!("it moves the samples of `{}` in time", model.samples[samples].name)
        } else if let Some(at) = self.first_moved(id, &timings) {
            format!(
                "it moves the time at which the event `{}` fires",
                model.resets[obstacles.timings[at].0].name
            )
        } else if self.first_moved(id, &obstacles.gammas).is_some() {
            "it reaches `Gamma`, whose derivative is not built in".into()
        } else {
            format!("it moves a jump in {}", self.part_with(*obstacles.jumps.iter().find(holds_it)?))
        })
    }

    /// The first of the values that depends on a parameter. Bisection keeps this quick for thousands.
    fn first_moved(&self, id: ParameterId, values: &[Expr]) -> Option<usize> {
        let is_still_up_to = |&last: &usize| !self.reach(&values[..=last], false).parameters.contains(&id);
        Some((0..values.len()).collect::<Vec<_>>().partition_point(is_still_up_to))
            .filter(|&at| at < values.len())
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
        let parts = parts.map(|(roots, name)| (self.graph.reachable(&roots), name));
        let smallest = parts.filter(|(nodes, _)| nodes.contains(&expr)).min_by_key(|(nodes, _)| nodes.len());
        smallest.map_or("an observed variable".into(), |(_, name)| name)
    }
}
