//! The methods of integration, each written once, from graph to graph.

use saltate_expr::{Binary, Expr};
use saltate_runtime::Moment;
use saltate_spec::Method;

use super::Step;
use crate::model::Bounds;

/// One for each state; `None` for a state that only events change. A slope lacks its rate's constant factor,
/// which joins the step size instead.
type Slopes = Vec<Option<Expr>>;

impl Step {
    /// The state at the end of the step, before events.
    pub(super) fn integrate(&mut self) -> Vec<Expr> {
        self.integrate_with(Self::slopes)
    }

    /// `slopes` is called once for each stage.
    pub(super) fn integrate_with(
        &mut self,
        mut slopes: impl FnMut(&mut Self, Moment, &[Expr]) -> Slopes,
    ) -> Vec<Expr> {
        let x = self.start();
        let dt = self.dt;
        let k1 = slopes(self, Moment::Start, &x);
        let next = match self.method {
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
                let mapped: Vec<Expr> =
                    k1.iter().zip(&x).map(|(value, &kept)| value.unwrap_or(kept)).collect();
                let noisy = self.with_noise(&mapped, &x);
                noisy.into_iter().enumerate().map(|(state, value)| self.clamp(state, value)).collect()
            }
        };
        next.into_iter().enumerate().map(|(state, value)| self.wrap(state, value)).collect()
    }

    fn slopes(&mut self, moment: Moment, state: &[Expr]) -> Slopes {
        let number = self.stages.len() + 1;
        let rests: Vec<Expr> = self.rates.iter().flatten().map(|rate| rate.rest).collect();
        let mut values = self.at(&rests, state, moment, Some(&format!("_{number}"))).into_iter();
        let slopes: Slopes = self.rates.iter().map(|rate| rate.and_then(|_| values.next())).collect();
        for (index, (&value, slope)) in state.iter().zip(&slopes).enumerate() {
            let name = self.model.states[index].name.clone();
            self.label(value, format!("{name}_{number}"));
            slope.iter().for_each(|&slope| self.label(slope, format!("{name}_slope_{number}")));
        }
        self.stages.push(state.to_vec());
        slopes
    }

    /// `a + weight*b`
    fn plus(&mut self, a: &Slopes, weight: f64, b: &Slopes) -> Slopes {
        let graph = &mut self.model.graph;
        let weight = graph.constant(weight);
        a.iter().zip(b).map(|(&a, &b)| Some(graph.fma(weight, b?, a?))).collect()
    }

    /// `clamp(from + time*rate)`
    fn advance(&mut self, from: &[Expr], time: f64, slopes: &Slopes) -> Vec<Expr> {
        let mut move_state = |state: usize| {
            let (Some(rate), Some(slope)) = (self.rates[state], slopes[state]) else { return from[state] };
            let reach = self.model.graph.scale(time, rate.factor);
            let moved = self.model.graph.fma(reach, slope, from[state]);
            self.clamp(state, moved)
        };
        (0..from.len()).map(&mut move_state).collect()
    }

    /// Adds `sigma*sqrt(dt)*xi`. Multiplicative noise reads `start`, which makes it Ito's.
    fn with_noise(&mut self, values: &[Expr], start: &[Expr]) -> Vec<Expr> {
        let graph = &mut self.model.graph;
        let root_dt = self.dt.sqrt();
        let add = |(state, &value): (&crate::model::State, &Expr)| {
            let Some(noise) = state.noise else { return value };
            let amplitude = graph.scale(root_dt, noise.sigma);
            let amplitude = noise.scaled_by.map_or(amplitude, |state| graph.mul(amplitude, start[state]));
            graph.fma(amplitude, noise.draw, value)
        };
        self.model.states.iter().zip(values).map(add).collect()
    }

    /// NaN fails both comparisons, and so stays NaN.
    fn clamp(&mut self, state: usize, mut value: Expr) -> Expr {
        let Bounds::Clamp { lo, hi } = self.model.states[state].bounds else { return value };
        let graph = &mut self.model.graph;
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

    fn wrap(&mut self, state: usize, value: Expr) -> Expr {
        let Bounds::Wrap { lo, hi } = self.model.states[state].bounds else { return value };
        let graph = &mut self.model.graph;
        let width = graph.constant(hi - lo);
        let lo = graph.constant(lo);
        let offset = graph.sub(value, lo);
        let wrapped = graph.binary(Binary::Mod, offset, width);
        graph.add(lo, wrapped)
    }
}
