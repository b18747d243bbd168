//! Data inputs: a curve through samples, evaluated at any time.

use std::sync::Arc;

use saltate_base::Diagnostic;
use serde::{Deserialize, Serialize};

use crate::ids::ParameterId;
use crate::values::ParameterValues;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Samples {
    pub times: Times,
    /// `[sample][column]`, with at least two samples.
    pub values: Arc<[f64]>,
    pub columns: usize,
    /// A Hermite curve with backward differences, rather than straight lines.
    pub cubic: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Times {
    /// Strictly ascending. Outside them, the first or last piece goes on.
    Listed(Arc<[f64]>),
    /// Sample `k` is at `onset + k/rate`, where `onset` is a parameter. Outside, the curve is 0.
    Regular { rate: f64, onset: ParameterId },
}

/// The curve at one time: sample `k`, plus multiples of the change after it and of the change before it.
#[derive(Clone, Copy, Debug)]
pub struct Blend {
    k: usize,
    after: f64,
    before: f64,
}

/// Where the last search ended, and how far it had moved. Time goes on evenly, so the next one starts
/// at or near its answer, however many samples there are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    piece: usize,
    stride: usize,
}

impl Samples {
    /// A warning if the samples of the input `name` do not cover the times from 0 to `end`.
    pub fn shortfall(&self, name: &str, values: &ParameterValues, end: f64) -> Option<Diagnostic> {
        let (first, last, outside) = match &self.times {
            Times::Listed(times) => {
                (times[0], times[self.pieces()], "its end pieces go on, and can grow quickly")
            }
            Times::Regular { rate, .. } => {
                (0.0, self.onset_time(values) + self.pieces() as f64 / rate, "it is 0")
            }
        };
        (first > 0.0 || last < end * (1.0 - 1e-12)).then(|| {
            let covered =
                if first > 0.0 { format!("cover {first} to {last}") } else { format!("end at {last}") };
            Diagnostic::new(format!("the samples of `{name}` {covered}, but the run goes from 0 to {end}"))
                .help(format!("outside its samples, {outside}"))
        })
    }

    /// The parameter that moves the samples in time, if one does.
    pub fn onset(&self) -> Option<ParameterId> {
        match self.times {
            Times::Listed(_) => None,
            Times::Regular { onset, .. } => Some(onset),
        }
    }

    pub fn onset_time(&self, values: &ParameterValues) -> f64 {
        self.onset().map_or(0.0, |onset| values.resolve(onset).typical())
    }

    fn pieces(&self) -> usize {
        self.values.len() / self.columns - 1
    }

    /// `None` where the curve is 0.
    pub fn blend(&self, t: f64, onset_time: f64, cursor: &mut Cursor) -> Option<Blend> {
        let time = |k: usize| match &self.times {
            Times::Listed(times) => times[k],
            Times::Regular { rate, .. } => onset_time + k as f64 / rate,
        };
        if matches!(self.times, Times::Regular { .. }) && !(time(0)..=time(self.pieces())).contains(&t) {
            return None;
        }
        let k = cursor.seek(self.pieces() - 1, |k| time(k) < t);
        let width = time(k + 1) - time(k);
        let along = (t - time(k)) / width;
        Some(if self.cubic && k > 0 {
            let before = along * (1.0 - along) * (1.0 - along) * width / (time(k) - time(k - 1));
            Blend { k, after: along * along * (2.0 - along), before }
        } else {
            Blend { k, after: along, before: 0.0 }
        })
    }

    #[inline]
    pub fn value(&self, blend: Option<Blend>, column: usize) -> f64 {
        let Some(Blend { k, after, before }) = blend else { return 0.0 };
        let sample = |k: usize| self.values[k * self.columns + column];
        sample(k) + after * (sample(k + 1) - sample(k)) + before * (sample(k) - sample(k.saturating_sub(1)))
    }
}

impl Cursor {
    /// The last piece up to `last` that `has_begun`, or else the first.
    fn seek(&mut self, last: usize, has_begun: impl Fn(usize) -> bool) -> usize {
        let guess = (self.piece + self.stride).min(last);
        let mut low = guess;
        let mut high = guess + 1;
        let mut reach = 1;
        while low > 0 && !has_begun(low) {
            high = low;
            low = low.saturating_sub(reach);
            reach *= 2;
        }
        while high <= last && has_begun(high) {
            low = high;
            high = (high + reach).min(last + 1);
            reach *= 2;
        }
        while high - low > 1 {
            let middle = low.midpoint(high);
            if has_begun(middle) { low = middle } else { high = middle }
        }
        *self = Self { piece: low, stride: low.saturating_sub(self.piece) };
        low
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cursor_finds_the_piece_from_anywhere() {
        let mut cursor = Cursor::default();
        for t in [0, 500, 3, 999, 2000, 0, 1, 2, 40, 80, 120, 119] {
            assert_eq!(cursor.seek(998, |k| k < t), t.saturating_sub(1).min(998));
        }
    }

    #[test]
    fn the_cubic_starts_each_piece_with_the_slope_of_the_last() {
        let times = Times::Listed([0.0, 1.0, 3.0].into());
        let samples = Samples { times, values: [0.0, 2.0, 0.0].into(), columns: 1, cubic: true };
        let at = |t| samples.value(samples.blend(t, 0.0, &mut Cursor::default()), 0);
        // On the second piece p = 2, m = -1 and h = 2: y = 2 + 2u - 3u² + 0.75u³.
        assert_eq!([at(-1.0), at(0.5), at(2.0), at(3.0), at(4.0)], [-2.0, 1.0, 1.75, 0.0, 1.25]);
    }
}
