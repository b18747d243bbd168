//! The right-hand sides are simplified on their own, so that the trajectory does not depend on what is recorded.

use saltate_expr::{Expr, Scaled, Simplified, stabilise};
use saltate_spec::Method;

use super::types::Step;
use crate::model::Symbol;

impl Step {
    pub(super) fn simplify_rates(&mut self) {
        let model = self.model.clone();
        let written: Vec<Expr> = self.states.iter().filter_map(|state| state.rate).collect();
        let rates = self.complete(&written);
        let defined: Vec<Expr> =
            (0..model.definitions.len()).map(|index| self.graph.symbol(Symbol::Defined(index))).collect();
        let defined = self.complete(&defined);
        let simplified = if self.integrator.method == Method::Identity {
            self.as_written(&rates)
        } else {
            self.simplify(&rates)
        };
        for (definition, value) in model.definitions.iter().zip(defined) {
            if let Some(scaled) = simplified.inner.get(&value) {
                self.label(scaled.value, definition.name.clone());
                self.label(scaled.rest, format!("{}_unscaled", definition.name));
            }
        }
        let mut roots = simplified.roots.into_iter();
        self.rates = self.states.iter().map(|state| state.rate.and_then(|_| roots.next())).collect();
    }

    /// A map is not regrouped, so no factor comes out of it.
    fn as_written(&mut self, rates: &[Expr]) -> Simplified {
        let became = stabilise(&mut self.graph, rates);
        let one = self.graph.constant(1.0);
        let unscaled = |value| Scaled { value, factor: one, rest: value };
        Simplified {
            roots: rates.iter().map(|rate| unscaled(became[rate])).collect(),
            inner: became.into_iter().map(|(old, new)| (old, unscaled(new))).collect(),
            sizes: Vec::new(),
        }
    }
}
