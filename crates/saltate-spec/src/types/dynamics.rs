//! The model of one node.

use saltate_written::{
    About, Distribution, Domain, Equation, Formula, Function, Located, Parameter, Place, Value,
};

use super::events::Events;
use super::integration::Noise;

#[derive(Clone, Debug, Default)]
pub struct Dynamics {
    /// The model's `name`, or its key in `network.dynamics`. It may be empty.
    pub name: String,
    pub place: Place,
    pub about: About,
    /// The `X` of `iri: neuroml:X`. Its states lack equations until [`crate::neuroml::expand`].
    pub neuroml_type: Option<Located<String>>,
    pub parameters: Vec<Parameter>,
    pub derived_parameters: Vec<Derived>,
    /// The derived variables. Those that `output` and `output_transforms` define come last.
    pub derived_variables: Vec<Derived>,
    pub states: Vec<State>,
    pub functions: Vec<Function>,
    pub coupling_inputs: Vec<CouplingInput>,
    /// The `output` list. Empty for the default: all states, then `output_transforms`.
    pub output: Vec<Located<String>>,
    /// The names of the derived variables that `output_transforms` defines.
    pub output_transforms: Vec<Located<String>>,
    pub events: Events,
    /// Whether the spec says `system_type: discrete`.
    pub discrete: bool,
    /// The number of modes, which is at least 1.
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
    /// The state's equation. It is absent only in a NeuroML type, or after an error.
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
    /// Whether the spec says `equation_order: 2`.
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
    /// The symbols that the equations use, one for each slot: `keys`, or else the input's name. The list is
    /// never empty.
    pub slots: Vec<Located<String>>,
    pub local: bool,
}
