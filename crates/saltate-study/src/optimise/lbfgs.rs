//! L-BFGS (Nocedal 1980), projected onto the bounds: a coordinate that presses against one is held there, and the line
//! search follows the clipped path. It works in units of each coordinate's scale.

use std::collections::VecDeque;

use super::search::{Ending, LossFunction, Search, dot, is_finite};

/// Wolfe's conditions: the part of the promised decrease to insist on, and of the slope that may remain.
const DECREASE: f64 = 1e-4;
const CURVATURE: f64 = 0.9;
const MOST_TRIALS: usize = 30;
/// A step without a history moves no coordinate further than this.
const FIRST_STEP: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lbfgs {
    /// How many steps it remembers.
    pub memory: usize,
    /// It ends once a step lowers the loss by less than this part.
    pub tolerance: f64,
}

impl Default for Lbfgs {
    fn default() -> Self {
        Self { memory: 10, tolerance: 1e-12 }
    }
}

struct Place {
    x: Vec<f64>,
    loss: f64,
    /// In scaled units.
    gradient: Vec<f64>,
}

/// A step, and the change of the gradient over it.
type Pair = (Vec<f64>, Vec<f64>);

impl Lbfgs {
    pub(crate) fn minimise<L: LossFunction>(
        &self,
        search: &Search,
        function: &mut L,
    ) -> Result<Ending, L::Error> {
        let mut here = Place::at(search.start.clone(), search, function)?;
        if here.loss.is_finite() {
            function.reached(&here.x, here.loss)?;
        }
        if !here.is_finite() {
            return Ok(Ending::NotFinite);
        }
        let search = &here.widen_scales(search);
        let mut pairs = VecDeque::new();
        let mut done = 0;
        while done < search.iterations {
            let next = match here.search_line(&here.direction(&pairs, search), search, function)? {
                Ok(next) => next,
                Err(ending) if pairs.is_empty() => return Ok(ending),
                Err(_) => {
                    pairs.clear();
                    continue;
                }
            };
            function.reached(&next.x, next.loss)?;
            done += 1;
            if here.loss - next.loss <= self.tolerance * here.loss.abs() {
                return Ok(Ending::Converged);
            }
            let change = next.gradient.iter().zip(&here.gradient).map(|(new, old)| new - old).collect();
            pairs.push_front((here.step_to(&next.x, search), change));
            pairs.truncate(self.memory);
            here = next;
        }
        Ok(Ending::OutOfIterations)
    }
}

impl Place {
    fn at<L: LossFunction>(x: Vec<f64>, search: &Search, function: &mut L) -> Result<Self, L::Error> {
        let (loss, gradient) = function.gradient(&x)?;
        let gradient =
            gradient.iter().zip(&search.ranges).map(|(slope, range)| slope * range.scale).collect();
        Ok(Self { x, loss, gradient })
    }

    fn is_finite(&self) -> bool {
        self.loss.is_finite() && is_finite(&self.gradient)
    }

    /// A start just off 0 gives a scale over which the loss hardly changes, and such a coordinate would never move.
    fn widen_scales(&mut self, search: &Search) -> Search {
        let mut search = search.clone();
        for (range, slope) in search.ranges.iter_mut().zip(&mut self.gradient) {
            let noticeable = (FIRST_STEP * self.loss / *slope * range.scale).abs();
            let scale = range.scale.max(noticeable.min(range.hi - range.lo).min(1.0));
            (*slope, range.scale) = (*slope * scale / range.scale, scale);
        }
        search
    }

    fn step_to(&self, x: &[f64], search: &Search) -> Vec<f64> {
        (0..x.len()).map(|at| (x[at] - self.x[at]) / search.ranges[at].scale).collect()
    }

    /// The two-loop recursion over the coordinates that are free to move. `pairs` has the newest first.
    fn direction(&self, pairs: &VecDeque<Pair>, search: &Search) -> Vec<f64> {
        let is_held = |at: usize| {
            let range = search.ranges[at];
            self.x[at] == if self.gradient[at] > 0.0 { range.lo } else { range.hi }
        };
        let free = |values: &[f64]| -> Vec<f64> {
            values.iter().enumerate().map(|(at, &value)| if is_held(at) { 0.0 } else { value }).collect()
        };
        let add = |sum: &mut [f64], times: f64, term: &[f64]| {
            for (sum, term) in sum.iter_mut().zip(term) {
                *sum += times * term;
            }
        };
        let mut pairs: Vec<Pair> = pairs.iter().map(|(s, y)| (free(s), free(y))).collect();
        pairs.retain(|(s, y)| dot(s, y) > 1e-10 * (dot(s, s) * dot(y, y)).sqrt());
        let mut q = free(&self.gradient);
        let mut weights = Vec::new();
        for (s, y) in &pairs {
            let weight = dot(s, &q) / dot(s, y);
            add(&mut q, -weight, y);
            weights.push(weight);
        }
        let steepest = q.iter().fold(f64::MIN_POSITIVE, |most, slope| slope.abs().max(most));
        let size = pairs.first().map_or(FIRST_STEP / steepest, |(s, y)| dot(s, y) / dot(y, y));
        for slope in &mut q {
            *slope *= size;
        }
        for ((s, y), weight) in pairs.iter().zip(weights).rev() {
            let correction = weight - dot(y, &q) / dot(s, y);
            add(&mut q, correction, s);
        }
        q.iter().map(|slope| -slope).collect()
    }

    /// Widens or narrows the step until it meets Wolfe's conditions. Else says why no step lowers the loss.
    fn search_line<L: LossFunction>(
        &self,
        direction: &[f64],
        search: &Search,
        function: &mut L,
    ) -> Result<Result<Place, Ending>, L::Error> {
        let mut short = 0.0;
        let mut long = f64::INFINITY;
        let mut length = 1.0;
        let mut found: Result<Place, Ending> = Err(Ending::Converged);
        for _ in 0..MOST_TRIALS {
            let moved = |(at, range): (usize, &super::search::Range)| {
                range.clip(self.x[at] + length * direction[at] * range.scale)
            };
            let x: Vec<f64> = search.ranges.iter().enumerate().map(moved).collect();
            let step = self.step_to(&x, search);
            let promised = dot(&self.gradient, &step);
            if promised >= 0.0 || found.as_ref().is_ok_and(|best| best.x == x) {
                break;
            }
            let there = Place::at(x, search, function)?;
            let to_beat = found.as_ref().map_or(self.loss, |best| best.loss);
            if there.is_finite() && there.loss < to_beat && there.loss <= self.loss + DECREASE * promised {
                let is_flatter = dot(&there.gradient, &step) >= CURVATURE * promised;
                (short, found) = (length, Ok(there));
                if is_flatter {
                    break;
                }
            } else {
                long = length;
                found =
                    found.map_err(|_| if there.is_finite() { Ending::Converged } else { Ending::NotFinite });
            }
            length = if long.is_finite() { short + 0.3 * (long - short) } else { 3.0 * length };
        }
        Ok(found)
    }
}
