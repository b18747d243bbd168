//! The model of one node.

use super::{About, Distribution, Domain, Equation, Events, Function, Noise, Parameter, Value};
use crate::{Formula, Located, Place};

#[derive(Clone, Debug, Default)]
pub struct Dynamics {
    /// Its `name`; in `network.dynamics`, its key. May be empty.
    pub name: String,
    pub place: Place,
    pub about: About,
    /// The `X` of `iri: neuroml:X`. Its states lack equations until [`crate::neuroml::expand`].
    pub neuroml_type: Option<Located<String>>,
    pub parameters: Vec<Parameter>,
    pub derived_parameters: Vec<Derived>,
    /// With those that `output` and `output_transforms` define, last.
    pub derived_variables: Vec<Derived>,
    pub states: Vec<State>,
    pub functions: Vec<Function>,
    pub coupling_inputs: Vec<CouplingInput>,
    /// The `output` list. Empty for the default: all states, then `output_transforms`.
    pub output: Vec<Located<String>>,
    /// Names of derived variables.
    pub output_transforms: Vec<Located<String>>,
    pub events: Events,
    /// `system_type: discrete`.
    pub discrete: bool,
    /// At least 1.
    pub number_of_modes: Option<Located<usize>>,
}

/// A derived parameter or variable.
#[derive(Clone, Debug, Default)]
pub struct Derived {
    pub name: String,
    pub place: Place,
    pub about: About,
    pub equation: Equation,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    pub name: String,
    pub place: Place,
    pub about: About,
    /// Absent only in a NeuroML type, or after an error.
    pub equation: Option<Equation>,
    /// A number, or a list as for a parameter.
    pub initial_value: Option<Located<Value>>,
    /// A start that follows from the parameters, as in a NeuroML type.
    pub start: Option<Formula>,
    pub distribution: Option<Distribution>,
    /// `boundaries` if given, else `domain`.
    pub domain: Option<Domain>,
    /// With `Wrap`, both bounds of `domain` are finite and `lo < hi`.
    pub enforce: Enforce,
    /// `equation_order: 2`.
    pub second_order: bool,
    pub derivative_initial_value: Option<Located<f64>>,
    pub coupling_variable: bool,
    pub stimulation_variable: bool,
    pub noise: Option<Noise>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Enforce {
    #[default]
    None,
    Clamp,
    Wrap,
}

#[derive(Clone, Debug, Default)]
pub struct CouplingInput {
    pub name: String,
    pub place: Place,
    /// The coupling that feeds it.
    pub source: Option<Located<String>>,
    /// The symbols that the equations use, one a slot: `keys`, or else the input's name. Never empty.
    pub slots: Vec<Located<String>>,
    pub local: bool,
}
