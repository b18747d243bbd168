//! The methods of integration, each written once, from graph to graph.

use saltate_expr::{Binary, Expr};
use saltate_plan::{Moment, StateId, TiVec};
use saltate_spec::Method;

use super::types::{StateVector, Step};
use crate::model::Bounds;

/// `None` for a state that only events change. A slope lacks its rate's constant factor, which joins the step size
/// instead.
pub(super) type Slopes = TiVec<StateId, Option<Expr>>;

impl Step {
    /// The state at the end of the step, before events.
    pub(super) fn integrate(&mut self) -> StateVector {
        self.integrate_with(&mut Self::slopes)
    }

    /// `slopes` is called once for each stage.
    pub(super) fn integrate_with(
        &mut self,
        slopes: &mut dyn FnMut(&mut Self, Moment, &StateVector) -> Slopes,
    ) -> StateVector {
        let x = self.start();
        let dt = self.integrator.dt;
        let k1 = slopes(self, Moment::Start, &x);
        let next = match self.integrator.method {
            Method::Euler => {
                let noisy = self.with_noise(&x, &x);
                self.advance(&noisy, dt, &k1)
            }
            Method::Heun => {
                let noisy = self.with_noise(&x, &x);
                let predicted = self.advance(&noisy, dt, &k1);
                let k2 = slopes(self, Moment::End, &predicted);
                let sum = self.plus(&k1, 1.0, &k2);
                self.advance(&noisy, dt / 2.0, &sum)
            }
            Method::Rk4 => {
                let mut sum = k1.clone();
                let mut k = k1;
                for (reach, moment, weight) in
                    [(0.5, Moment::Middle, 2.0), (0.5, Moment::Middle, 2.0), (1.0, Moment::End, 1.0)]
                {
                    let trial = self.advance(&x, reach * dt, &k);
                    k = slopes(self, moment, &trial);
                    sum = self.plus(&sum, weight, &k);
                }
                let noisy = self.with_noise(&x, &x);
                self.advance(&noisy, dt / 6.0, &sum)
            }
            Method::Identity => {
                let mapped = k1.iter().zip(&x).map(|(value, &kept)| value.unwrap_or(kept)).collect();
                let noisy = self.with_noise(&mapped, &x);
                noisy.into_iter_enumerated().map(|(state, value)| self.clamp(state, value)).collect()
            }
        };
        next.into_iter_enumerated().map(|(state, value)| self.wrap(state, value)).collect()
    }

    fn slopes(&mut self, moment: Moment, state: &StateVector) -> Slopes {
        let number = self.stages.len() + 1;
        let rests: Vec<Expr> = self.rates.iter().flatten().map(|rate| rate.rest).collect();
        let mut values = self.at(&rests, state, moment, Some(&format!("_{number}"))).into_iter();
        let slopes: Slopes = self.rates.iter().map(|rate| rate.and_then(|_| values.next())).collect();
        for (id, &value) in state.iter_enumerated() {
            let name = self.states[id].name.clone();
            self.label(value, format!("{name}_{number}"));
            if let Some(slope) = slopes[id] {
                self.label(slope, format!("{name}_slope_{number}"));
            }
        }
        self.stages.push(state.clone());
        slopes
    }

    /// `a + weight*b`
    fn plus(&mut self, a: &Slopes, weight: f64, b: &Slopes) -> Slopes {
        let weight = self.graph.constant(weight);
        a.iter().zip(b).map(|(&a, &b)| Some(self.graph.fma(weight, b?, a?))).collect()
    }

    /// `clamp(from + time*rate)`
    fn advance(&mut self, from: &StateVector, time: f64, slopes: &Slopes) -> StateVector {
        let mut move_state = |state: StateId| {
            let Some((rate, slope)) = self.rates[state].zip(slopes[state]) else { return from[state] };
            let reach = self.graph.scale(time, rate.factor);
            let moved = self.graph.fma(reach, slope, from[state]);
            self.clamp(state, moved)
        };
        from.keys().map(&mut move_state).collect()
    }

    /// Adds `sigma*sqrt(dt)*xi`. Multiplicative noise reads `start`, which makes it Ito's.
    fn with_noise(&mut self, values: &StateVector, start: &StateVector) -> StateVector {
        let root_dt = self.integrator.dt.sqrt();
        let add = |(state, &value): (StateId, &Expr)| {
            let Some(noise) = self.states[state].noise else { return value };
            let amplitude = self.graph.scale(root_dt, noise.sigma);
            let amplitude =
                noise.scaled_by.map_or(amplitude, |factor| self.graph.mul(amplitude, start[factor]));
            self.graph.fma(amplitude, noise.draw, value)
        };
        values.iter_enumerated().map(add).collect()
    }

    /// NaN fails both comparisons, and so stays NaN.
    fn clamp(&mut self, state: StateId, mut value: Expr) -> Expr {
        let Bounds::Clamp { lo, hi } = self.states[state].bounds else { return value };
        let graph = &mut self.graph;
        if lo > f64::NEG_INFINITY {
            let lo = graph.constant(lo);
            let is_below = graph.less(value, lo);
            value = graph.select(is_below, lo, value);
        }
        if hi < f64::INFINITY {
            let hi = graph.constant(hi);
            let is_above = graph.less(hi, value);
            value = graph.select(is_above, hi, value);
        }
        value
    }

    fn wrap(&mut self, state: StateId, value: Expr) -> Expr {
        let Bounds::Wrap { lo, hi } = self.states[state].bounds else { return value };
        let graph = &mut self.graph;
        let width = graph.constant(hi - lo);
        let lo = graph.constant(lo);
        let offset = graph.sub(value, lo);
        let wrapped = graph.binary(Binary::Mod, offset, width);
        graph.add(lo, wrapped)
    }
}
