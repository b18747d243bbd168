//! A step in the pieces that a person would write: the slopes, the stages that use them, and each event.
//! Put together again, they round as the step does.

use saltate_expr::Expr;
use saltate_runtime::{Feed, Moment};

use super::Step;
use crate::model::Symbol;

#[derive(Clone, Debug)]
pub struct Outline {
    /// When, and at which state, the integrator evaluates [`Step::rates`]. Later stages read [`Symbol::Slope`].
    pub stages: Vec<(Moment, Vec<Expr>)>,
    /// The state before events, in [`Symbol::Slope`] too.
    pub integrated: Vec<Expr>,
    /// For each of the model's resets, the state after it, in [`Symbol::State`] for the state before it.
    pub events: Vec<Vec<Expr>>,
}

impl Step {
    /// With `single` precision, a slope that reads no state stays spelled out in the stages, since sums of such
    /// slopes are computed in double precision.
    pub fn outline(&mut self, single: bool) -> Outline {
        let mut stages = Vec::new();
        let integrated = self.integrate_with(|step, moment, state| {
            stages.push((moment, state.to_vec()));
            let slope = |index: usize| {
                let rest = step.rates[index]?.rest;
                Some(match single && !step.reads_state(rest) {
                    true => step.at(&[rest], state, moment, None)[0],
                    false => step.model.symbol(Symbol::Slope { stage: stages.len() - 1, state: index }),
                })
            };
            (0..state.len()).map(slope).collect()
        });
        let before: Vec<Expr> =
            (0..integrated.len()).map(|state| self.model.symbol(Symbol::State(state))).collect();
        let resets = self.model.resets.clone();
        let sums = self.sums.clone();
        let events = resets.iter().map(|reset| self.after(reset, before.clone(), &sums)).collect();
        Outline { stages, integrated, events }
    }

    fn reads_state(&self, value: Expr) -> bool {
        self.model.symbols.within(&self.model.graph, &[value]).any(|symbol| {
            matches!(
                symbol,
                Symbol::State(_) | Symbol::Start(_) | Symbol::Feed(Feed::Sum(_) | Feed::Pairwise { .. })
            )
        })
    }
}
