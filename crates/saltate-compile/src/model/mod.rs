//! A model with every name resolved. Its expressions are as the author wrote them: a derived value is still a
//! [`Symbol::Defined`], until [`Model::expand`] puts its equation in. With several modes, each mode of a state,
//! a definition or an event is an entry of its own.

mod describe;
mod fingerprint;
mod symbols;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use saltate_expr::{Expr, Graph};
use saltate_runtime::{Owner, Parameter, Parameters, Samples, Values, Wiring};
use saltate_spec::{About, Located, Place, Problems};
pub use symbols::{Replacement, Symbol, Symbols};

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub name: String,
    pub about: About,
    pub graph: Graph,
    pub symbols: Symbols,
    pub nodes: usize,
    pub modes: usize,
    pub node_labels: Arc<[String]>,
    pub recorded_nodes: Option<Arc<[usize]>>,
    pub wiring: Arc<Wiring>,
    pub seed: u64,
    /// A map, whose rates are the next values.
    pub discrete: bool,
    pub parameters: Parameters,
    /// One for each parameter.
    pub declarations: Vec<Declaration>,
    pub states: Vec<State>,
    pub definitions: Vec<Definition>,
    pub gathers: Vec<Gather>,
    pub resets: Vec<Reset>,
    pub samples: Vec<Recording>,
    /// The targets of the drives that the caller supplies.
    pub drives: Vec<String>,
    /// What can be recorded: states, derived variables, inputs and coupling inputs.
    pub variables: Vec<Variable>,
    /// The variables of a result, unless others are asked for.
    pub output: Vec<usize>,
    /// The variables that were given as expressions beside the spec, in their order.
    pub monitors: Vec<usize>,
    pub coupling_inputs: Vec<String>,
}

/// What the spec says of a parameter beside its value.
#[derive(Clone, Debug, Default)]
pub struct Declaration {
    pub spec: saltate_spec::Parameter,
    /// It has no value yet, which is an error if it is used.
    pub unset: bool,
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
    pub scaled_by: Option<usize>,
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
    /// In [`Symbol::Sender`] for the source and [`Symbol::State`] for the target.
    pub pre: Expr,
}

/// An event that assigns.
#[derive(Clone, Debug)]
pub struct Reset {
    pub name: String,
    pub place: Place,
    pub when: When,
    /// It fires only where this is true.
    pub gate: Expr,
    /// States and their new values; each sees the earlier ones.
    pub assignments: Vec<(usize, Expr)>,
}

#[derive(Clone, Debug)]
pub enum When {
    True(Expr),
    /// `rising` runs the reset's own assignments, `falling` these.
    Crossing {
        level: Expr,
        falling: Vec<(usize, Expr)>,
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
    pub fn symbol(&mut self, symbol: Symbol) -> Expr {
        self.symbols.expr(&mut self.graph, symbol)
    }

    /// The expressions without any [`Symbol::Defined`].
    pub fn expand(&mut self, written: &[Expr]) -> Vec<Expr> {
        let Self { graph, symbols, definitions, .. } = self;
        graph.substitute(written, |var| match symbols[var] {
            Symbol::Defined(index) => Some(definitions[index].expanded),
            _ => None,
        })
    }

    /// Adds a parameter that no path reaches.
    pub(crate) fn add_hidden(&mut self, name: String, values: Values) -> usize {
        let scopes = Vec::new();
        let overrides = Arc::default();
        self.parameters.entries.push(Parameter {
            owner: Owner::Other,
            scopes,
            name,
            element: None,
            values,
            overrides,
        });
        self.declarations.push(Declaration::default());
        self.declarations.len() - 1
    }

    /// Variables by name. Of two with one name, the later is meant.
    pub fn variables_by_name(&self) -> FxHashMap<&str, usize> {
        self.variables.iter().enumerate().map(|(index, variable)| (variable.name.as_str(), index)).collect()
    }

    /// The entries of the parameter that a path names.
    pub fn find(&self, path: &Located<String>, problems: &mut Problems) -> Option<Vec<usize>> {
        self.parameters
            .find(path)
            .map_err(|error| problems.error(&path.place, error.message).help(error.help))
            .ok()
    }

    /// Gives a parameter other values, as `--set` does, and returns its entries.
    pub fn set(&mut self, path: &str, numbers: &[f64], place: &Place, problems: &mut Problems) -> Vec<usize> {
        let (changed, warnings) = self.parameters.set(path, numbers, self.nodes).unwrap_or_else(|error| {
            problems.error(place, error.message).help(error.help);
            Default::default()
        });
        for warning in warnings {
            problems.warning(place, warning);
        }
        changed.iter().for_each(|&index| self.declarations[index].unset = false);
        changed
    }

    /// Gives one entry other values.
    pub fn assign(&mut self, index: usize, values: Values) {
        self.parameters.entries[index].take(values);
        self.declarations[index].unset = false;
    }

    /// Warns of each data input whose samples do not cover the times from 0 to `end`.
    pub fn check_samples(&self, end: f64, problems: &mut Problems) {
        for Recording { name, place, samples } in &self.samples {
            if let Some(remark) = samples.shortfall(name, &self.parameters, end) {
                problems.warning(place, remark.message).helps.extend(remark.help);
            }
        }
    }
}
