//! What a name can stand for, and which names an equation sees.

use std::fmt;

use rustc_hash::FxHashMap;
use saltate_expr::Expr;

/// `[component][mode]`
pub(super) type Components = Vec<Vec<Expr>>;

#[derive(Clone, Debug)]
pub(super) enum Binding {
    /// A value for each mode.
    Modes(Vec<Expr>),
    /// Row by row, for `mode_dot`.
    Matrix(Vec<Expr>),
    /// In a coupling.
    Components(Components),
}

pub(super) type Bindings = FxHashMap<String, Binding>;

/// What the dynamics declares a name to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NameKind {
    State,
    Parameter,
    DerivedParameter,
    DerivedVariable,
    CouplingInput,
}

/// Which of the model's own names an equation sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Visibility {
    Everything,
    /// An input sees the parameter that it hides from the dynamics.
    NoInputs,
    /// A coupling's `post_expression`.
    OnlyTime,
    Nothing,
}

/// Where an equation stands.
#[derive(Clone, Copy)]
pub(super) struct EquationContext<'a> {
    /// Innermost first.
    pub locals: &'a [&'a Bindings],
    pub visibility: Visibility,
    pub mode: usize,
    /// Which component a name with several means.
    pub component: usize,
}

impl<'a> EquationContext<'a> {
    pub(super) fn new(locals: &'a [&'a Bindings], visibility: Visibility) -> Self {
        Self { locals, visibility, mode: 0, component: 0 }
    }

    pub(super) fn in_mode(self, mode: usize) -> Self {
        Self { mode, ..self }
    }
}

impl fmt::Display for NameKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::State => "a state variable",
            Self::Parameter => "a parameter",
            Self::DerivedParameter => "a derived parameter",
            Self::DerivedVariable => "a derived variable",
            Self::CouplingInput => "a coupling input",
        })
    }
}
