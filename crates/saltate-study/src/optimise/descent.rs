//! Gradient descent, with the update rules and the defaults of Optax.

use super::search::{Ending, LossFunction, Search, is_finite};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Sgd,
    /// Kingma and Ba (2015), algorithm 1.
    Adam,
    /// Their algorithm 2.
    Adamax,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Descent {
    pub rule: Rule,
    pub learning_rate: f64,
    /// The decay of the gradient's mean; for [`Rule::Sgd`], the momentum.
    pub b1: f64,
    pub b2: f64,
    pub eps: f64,
    /// Apart from the gradient, as in Loshchilov and Hutter (2019).
    pub weight_decay: f64,
}

impl Descent {
    pub(crate) fn new(rule: Rule, weight_decay: f64) -> Self {
        let b1 = if rule == Rule::Sgd { 0.0 } else { 0.9 };
        Self { rule, learning_rate: 1e-3, b1, b2: 0.999, eps: 1e-8, weight_decay }
    }

    pub(crate) fn minimise<L: LossFunction>(
        &self,
        search: &Search,
        function: &mut L,
    ) -> Result<Ending, L::Error> {
        let mut x = search.start.clone();
        let mut moments = vec![(0.0, 0.0); search.start.len()];
        for done in 0..=search.iterations {
            let (loss, gradient) = function.gradient(&x)?;
            if !loss.is_finite() {
                return Ok(Ending::NotFinite);
            }
            function.reached(&x, loss)?;
            if done == search.iterations {
                break;
            }
            for at in 0..x.len() {
                let direction = self.direction(gradient[at], &mut moments[at], done as f64 + 1.0);
                x[at] = search.ranges[at]
                    .clip(x[at] - self.learning_rate * (direction + self.weight_decay * x[at]));
            }
            if !is_finite(&gradient) || !is_finite(&x) {
                return Ok(Ending::NotFinite);
            }
        }
        Ok(Ending::OutOfIterations)
    }

    /// `count` is 1 at the first update.
    fn direction(&self, slope: f64, (mean, size): &mut (f64, f64), count: f64) -> f64 {
        let Self { b1, b2, eps, .. } = *self;
        if self.rule == Rule::Sgd {
            *mean = slope + b1 * *mean;
            return *mean;
        }
        *mean = b1 * *mean + (1.0 - b1) * slope;
        let divisor = if self.rule == Rule::Adam {
            *size = b2 * *size + (1.0 - b2) * slope * slope;
            (*size / (1.0 - b2.powf(count))).sqrt() + eps
        } else {
            *size = (slope.abs() + eps).max(b2 * *size);
            *size
        };
        *mean / (1.0 - b1.powf(count)) / divisor
    }
}
