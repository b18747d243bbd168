//! The parts of a model.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use saltate_expr::Expr;
use saltate_plan::{ParameterId, ParameterValues, Parameters, Samples, StateId, TiVec, VariableId, Wiring};
use saltate_spec::{About, Located, Place, Problems};

use super::symbols::{Symbol, SymbolGraph};

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub name: String,
    pub about: About,
    pub graph: SymbolGraph,
    pub nodes: usize,
    pub modes: usize,
    pub node_labels: Arc<[String]>,
    pub recorded_nodes: Option<Arc<[usize]>>,
    pub wiring: Arc<Wiring>,
    /// The first that a noise of the spec gives.
    pub noise_seed: Option<u64>,
    /// A map, whose rates are the next values.
    pub discrete: bool,
    pub parameters: Parameters,
    /// What the spec says of each parameter beside its value.
    pub declarations: TiVec<ParameterId, saltate_spec::Parameter>,
    pub states: TiVec<StateId, State>,
    pub definitions: Vec<Definition>,
    pub gathers: Vec<Gather>,
    pub resets: Vec<Reset>,
    pub samples: Vec<Recording>,
    /// The targets of the drives that the caller supplies.
    pub drives: Vec<String>,
    /// What can be recorded: states, derived variables, inputs and coupling inputs.
    pub variables: TiVec<VariableId, Variable>,
    /// The variables of a result, unless others are asked for.
    pub output: Vec<VariableId>,
    pub coupling_inputs: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct State {
    /// With several modes, `name[mode]`.
    pub name: String,
    pub about: About,
    pub role: Role,
    /// Its derivative, or in a map its next value; `None` if only events change it.
    pub rate: Option<Expr>,
    pub initial: Expr,
    pub bounds: Bounds,
    pub noise: Option<Noise>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declared,
    /// A parameter that events assign, or what an event has to remember.
    Bookkeeping,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bounds {
    Open,
    Clamp { lo: f64, hi: f64 },
    Wrap { lo: f64, hi: f64 },
}

#[derive(Clone, Copy, Debug)]
pub struct Noise {
    pub sigma: Expr,
    /// The state that multiplies it.
    pub scaled_by: Option<StateId>,
    /// A standard normal number for each step.
    pub draw: Expr,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub about: About,
    pub place: Place,
    pub kind: Kind,
    pub written: Expr,
    /// With every definition in it put in.
    pub expanded: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    DerivedParameter,
    DerivedVariable,
    Input,
    /// Computed at the start of a step, and held for all its stages.
    Coupling,
}

/// One component of a coupling's sum over connections.
#[derive(Clone, Debug)]
pub struct Gather {
    pub coupling: String,
    pub place: Place,
    pub delayed: bool,
    pub may_be_factored: bool,
    /// In [`Symbol::Sender`] for the source and [`Symbol::State`] for the target.
    pub pre: Expr,
}

/// A state, and its new value.
pub type Assignment = (StateId, Expr);

/// An event that assigns.
#[derive(Clone, Debug)]
pub struct Reset {
    pub name: String,
    pub place: Place,
    pub when: When,
    /// It fires only where this is true.
    pub gate: Expr,
    /// Each sees the earlier ones.
    pub assignments: Vec<Assignment>,
}

#[derive(Clone, Debug)]
pub enum When {
    True(Expr),
    /// A level that rises through 0 runs the reset's own assignments, and one that falls runs `falling`.
    Crossing {
        level: Expr,
        falling: Vec<Assignment>,
    },
    AtTimes(Vec<f64>),
}

/// The samples of a data input.
#[derive(Clone, Debug)]
pub struct Recording {
    pub name: String,
    pub place: Place,
    pub samples: Samples,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// One for each mode.
    pub values: Vec<Expr>,
}

impl Model {
    /// Variables by name. Of two with one name, the later is meant.
    pub fn variables_by_name(&self) -> FxHashMap<&str, VariableId> {
        self.variables.iter_enumerated().map(|(id, variable)| (variable.name.as_str(), id)).collect()
    }

    pub fn names_of(&self, variables: &[VariableId]) -> Vec<String> {
        variables.iter().map(|&id| self.variables[id].name.clone()).collect()
    }

    /// The entries of the parameter that a path names.
    pub fn find(&self, path: &Located<String>, problems: &mut Problems) -> Option<Vec<ParameterId>> {
        self.parameters.find(path).map_err(|reason| problems.error(&path.place, reason)).ok()
    }

    /// The resets of each event, one for each mode. They act at once.
    pub fn events(&self) -> impl Iterator<Item = &[Reset]> {
        self.resets.chunks(self.modes)
    }

    /// Every expression that decides the next state, as written.
    pub fn dynamic_roots(&self) -> Vec<Expr> {
        let mut roots: Vec<Expr> = self.states.iter().filter_map(|state| state.rate).collect();
        for reset in &self.resets {
            roots.extend(reset.all_assignments().map(|&(_, value)| value));
            match &reset.when {
                When::True(condition) => roots.push(*condition),
                When::Crossing { level, .. } => roots.push(*level),
                When::AtTimes(_) => {}
            }
        }
        roots
    }

    /// Warns of each data input whose samples do not cover the times from 0 to `end`.
    pub fn check_samples(&self, values: &ParameterValues, end: f64, problems: &mut Problems) {
        for Recording { name, place, samples } in &self.samples {
            if let Some(shortfall) = samples.shortfall(name, values, end) {
                problems.warning(place, shortfall);
            }
        }
    }
}

impl Reset {
    /// Its own assignments, then those for a falling level.
    pub fn all_assignments(&self) -> impl Iterator<Item = &Assignment> {
        let falling = if let When::Crossing { falling, .. } = &self.when { &falling[..] } else { &[] };
        self.assignments.iter().chain(falling)
    }
}

impl SymbolGraph {
    /// The expressions without any [`Symbol::Defined`].
    pub fn expand(&mut self, definitions: &[Definition], written: &[Expr]) -> Vec<Expr> {
        let symbols = &self.symbols;
        self.nodes.substitute(written, |var| match symbols[var] {
            Symbol::Defined(index) => Some(definitions[index].expanded),
            _ => None,
        })
    }
}
