//! Groups of rows enter; one row for each leaves. NaN wins every comparison, as in NumPy.

use super::call::OpCall;
use super::sums::add_rows;
use crate::Reduction;

impl OpCall<'_, '_> {
    pub(super) fn reduce(&mut self, kind: Reduction, length: Option<usize>, width: usize) {
        if kind == Reduction::Median {
            return self.median(length, width);
        }
        // The memory holds the result so far, and then its companion: a derivative or an index.
        self.progress.memory.resize(2 * width, 0.0);
        let mut ready = self.ready() / width;
        self.cpu.run(
            #[inline(always)]
            || {
                while ready > 0 {
                    let rows = length.map_or(ready, |length| ready.min(length - self.progress.seen));
                    self.fold(kind, rows, width);
                    ready -= rows;
                    if length == Some(self.progress.seen) {
                        self.give(kind, width);
                    }
                }
            },
        );
        if length.is_none() && self.ended() {
            self.give(kind, width);
        }
    }

    #[inline(always)]
    fn fold(&mut self, kind: Reduction, rows: usize, width: usize) {
        let (values, carried) = self.take_pair(rows * width);
        let seen = self.progress.seen;
        let (result, companion) = self.progress.memory.split_at_mut(width);
        self.progress.seen += rows;
        if matches!(kind, Reduction::Sum | Reduction::Mean | Reduction::WindowMean) {
            return add_rows(result, carried, |_| 1.0);
        }
        let sign = if matches!(kind, Reduction::Min | Reduction::ArgMin) { -1.0 } else { 1.0 };
        let by_index = matches!(kind, Reduction::ArgMin | Reduction::ArgMax);
        for (row, (values, carried)) in
            (seen..).zip(values.chunks_exact(width).zip(carried.chunks_exact(width)))
        {
            let columns = result.iter_mut().zip(companion.iter_mut()).zip(values.iter().zip(carried));
            for ((result, companion), (&value, &carried)) in columns {
                let carried = if by_index { row as f64 } else { carried };
                // Choosing the pair as a whole and always storing it compiles to the fastest vector loop.
                let (next_result, next_companion) = if row == 0 {
                    (value, carried)
                } else if kind == Reduction::Product {
                    (*result * value, *companion * value + *result * carried)
                } else if sign * value > sign * *result || (value.is_nan() && !result.is_nan()) {
                    (value, carried)
                } else {
                    (*result, *companion)
                };
                *result = next_result;
                *companion = next_companion;
            }
        }
    }

    #[inline(always)]
    fn give(&mut self, kind: Reduction, width: usize) {
        let rows = std::mem::take(&mut self.progress.seen) as f64;
        let (result, companion) = self.progress.memory.split_at_mut(width);
        match kind {
            Reduction::Sum => self.out.extend(result.iter_mut().map(std::mem::take)),
            Reduction::Mean | Reduction::WindowMean => {
                self.out.extend(result.iter_mut().map(|sum| std::mem::take(sum) / rows));
            }
            Reduction::Product if self.inputs.len() == 1 => self.out.extend_from_slice(result),
            _ => self.out.extend_from_slice(companion),
        }
    }

    pub(super) fn sort(&mut self, width: usize) {
        if !self.ended() {
            return;
        }
        let (values, carried) = self.take_pair(self.ready());
        let first = self.out.len();
        self.out.resize(first + values.len(), 0.0);
        for start in 0..width.min(values.len()) {
            let mut order: Vec<usize> = (start..values.len()).step_by(width).collect();
            let key = |at: usize| if values[at].is_nan() { f64::NAN.abs() } else { values[at] };
            order.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
            for (out, at) in self.out[first + start..].iter_mut().step_by(width).zip(order) {
                *out = carried[at];
            }
        }
    }

    fn median(&mut self, length: Option<usize>, width: usize) {
        let size = match length {
            Some(length) => length * width,
            None if self.ended() => self.ready(),
            None => return,
        };
        let mut column = Vec::new();
        while self.ready() >= size.max(1) {
            let (values, carried) = self.take_pair(size);
            for start in 0..width {
                column.clear();
                column.extend((start..size).step_by(width).map(|at| (values[at], carried[at])));
                self.out.push(middle(&mut column));
            }
        }
    }
}

/// Each pair is a value and its companion. Returns the companion of the median value, or the mean of the two
/// middle companions if the count is even.
fn middle(pairs: &mut [(f64, f64)]) -> f64 {
    if pairs.iter().any(|pair| pair.0.is_nan()) {
        return f64::NAN;
    }
    let count = pairs.len();
    let order = |a: &(f64, f64), b: &(f64, f64)| a.0.total_cmp(&b.0);
    let (below, upper, _) = pairs.select_nth_unstable_by(count / 2, order);
    match below.iter().copied().max_by(order) {
        Some(lower) if count.is_multiple_of(2) => (lower.1 + upper.1) / 2.0,
        _ => upper.1,
    }
}
