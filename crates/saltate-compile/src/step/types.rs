//! The parts of a step.

use std::fmt;
use std::sync::Arc;

use saltate_expr::{Expr, ExprMap, Program, Scaled, Size};
use saltate_plan::{Pairwise, ParameterId, ParameterValues, SourceId, StateId, TiVec};
use saltate_spec::Method;

use crate::model::{Model, State, SymbolGraph};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Integrator {
    pub method: Method,
    pub dt: f64,
}

/// Which values the history of delayed signals holds. A run that goes on from a saved state must keep its layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum HistoryLayout {
    #[default]
    Current,
    /// That of the first release, which factored no coupling with a value for each connection.
    First,
}

/// An expression for each state.
pub type StateVector = TiVec<StateId, Expr>;

/// One step of one node. Its results hold only the symbols `Parameter`, `Start`, `Clock` and `Feed`.
#[derive(Clone, Debug)]
pub struct Step {
    pub model: Arc<Model>,
    pub integrator: Integrator,
    /// These three begin as the model's, and gain what the step needs.
    pub graph: SymbolGraph,
    pub values: ParameterValues,
    pub states: TiVec<StateId, State>,
    pub initial: StateVector,
    pub next_state: StateVector,
    pub sources: TiVec<SourceId, Source>,
    /// What parameters of the connections multiply their weights by, in the sums that are factored.
    pub weight_factors: Vec<Expr>,
    pub pairwise: Vec<PairwiseSum>,
    /// What each coupling's sums became.
    pub forms: Vec<CouplingForm>,
    /// The parameters within those sums, whose spread over the nodes decides that.
    pub summed_parameters: Vec<ParameterId>,
    /// Those asked for, then any that only need watching.
    pub variables: Vec<Variable>,
    pub lagging: bool,
    /// The simplified right-hand sides, in `Symbol::State` and `Symbol::Time`; `None` where there is none.
    pub rates: TiVec<StateId, Option<Scaled>>,
    /// The state at which each stage of the integrator evaluates them.
    pub stages: Vec<StateVector>,
    /// Names for people, where a node has one.
    pub labels: ExprMap<String>,
    /// What each of the model's gathers became; `None` for one that nothing uses.
    pub(super) sums: Vec<Option<Expr>>,
    /// What the simplifier found of the sizes of coefficients.
    pub(super) sizes: Vec<Size>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// For each mode.
    pub values: Vec<Expr>,
    pub watched: bool,
}

/// A value that a node offers to the sums of others.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    /// In `Symbol::Start`.
    pub value: Expr,
    pub delayed: bool,
}

#[derive(Clone, Debug)]
pub struct PairwiseSum {
    pub coupling: String,
    pub plan: Pairwise,
    pub program: Program,
}

/// What a component of a coupling became.
#[derive(Clone, Debug)]
pub struct CouplingForm {
    pub gather: usize,
    pub coupling: String,
    /// The factors outside and inside the sum as text; `None` for a loop over connections.
    pub products: Option<Vec<(String, String)>>,
}

impl fmt::Display for CouplingForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "gx_{} of {} ", self.gather, self.coupling)?;
        let Some(products) = &self.products else {
            return writeln!(f, "does not factor: it is a compiled, vectorised loop over connections");
        };
        writeln!(f, "is factored, so that a connection costs a multiply-add for each source factor:")?;
        for (target, source) in products {
            writeln!(f, "    + ({target}) * sum over j of W[i][j]*({source})")?;
        }
        Ok(())
    }
}
