//! A step in the pieces that a person would write: the slopes, the stages that use them, and each event.
//! Put together again, they round as the step does.

use saltate_expr::Expr;
use saltate_kernel::Precision;
use saltate_plan::{Feed, Moment, StateId};

use super::types::{StateVector, Step};
use crate::model::Symbol;

#[derive(Clone, Debug)]
pub struct Stages {
    /// When, and at which state, the integrator evaluates [`Step::rates`]. Later stages read [`Symbol::Slope`].
    pub evaluations: Vec<(Moment, StateVector)>,
    /// The state before events, in [`Symbol::Slope`] too.
    pub integrated: StateVector,
    /// For each of the model's events, the state after it, in [`Symbol::State`] for the state before it.
    pub events: Vec<StateVector>,
}

impl Step {
    /// In single precision, a slope that reads no state stays spelled out in the stages, since sums of such slopes
    /// are computed in double precision.
    pub fn in_stages(&mut self, precision: Precision) -> Stages {
        let mut evaluations = Vec::new();
        let integrated = self.integrate_with(&mut |step, moment, state| {
            let stage = evaluations.len();
            evaluations.push((moment, state.clone()));
            let slope = |id: StateId| {
                let rest = step.rates[id]?.rest;
                if precision == Precision::F32 && !step.reads_state(rest) {
                    return Some(step.at(&[rest], state, moment, None)[0]);
                }
                Some(step.graph.symbol(Symbol::Slope { stage, state: id }))
            };
            state.keys().map(slope).collect()
        });
        let before: StateVector =
            integrated.keys().map(|state| self.graph.symbol(Symbol::State(state))).collect();
        let model = self.model.clone();
        let events = model.events().map(|event| self.after(event, before.clone())).collect();
        Stages { evaluations, integrated, events }
    }

    fn reads_state(&self, value: Expr) -> bool {
        self.graph.symbols_in(&[value]).any(|symbol| {
            matches!(
                symbol,
                Symbol::State(_)
                    | Symbol::Start(_)
                    | Symbol::Feed(Feed::Sum { .. } | Feed::TotalWeight(_) | Feed::Pairwise { .. })
            )
        })
    }
}
