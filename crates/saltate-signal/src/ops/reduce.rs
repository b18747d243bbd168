//! Groups of rows enter; one row for each leaves. NaN wins every comparison, as in NumPy.

use super::call::{OpCall, OpProgress};
use super::sums::add_rows;
use crate::{Reduction, Selection};

/// A reduction that only adds its rows, and so need not see them.
#[derive(Clone, Copy)]
pub(crate) struct GroupSum {
    is_mean: bool,
    length: Option<usize>,
    width: usize,
}

impl GroupSum {
    pub(crate) fn new(kind: Reduction, length: Option<usize>, width: usize) -> Option<Self> {
        let is_mean = matches!(kind, Reduction::Mean | Reduction::WindowMean);
        (is_mean || kind == Reduction::Sum).then_some(Self { is_mean, length, width })
    }

    /// `add` adds some of the `rows` to a row of sums. Returns how many groups they complete.
    #[inline(always)]
    pub(crate) fn take(
        self,
        rows: Selection,
        add: impl Fn(Selection, &mut [f64]),
        progress: &mut OpProgress,
        out: &mut Vec<f64>,
    ) -> usize {
        // Checkpoints have room for a companion here, as in every reduction.
        progress.memory.resize(2 * self.width, 0.0);
        let mut taken = 0;
        let mut groups = 0;
        while taken < rows.count {
            let count =
                self.length.map_or(usize::MAX, |length| length - progress.seen).min(rows.count - taken);
            add(rows.part(taken..taken + count), &mut progress.memory[..self.width]);
            taken += count;
            progress.seen += count;
            if self.length == Some(progress.seen) {
                self.give(progress, out);
                groups += 1;
            }
        }
        groups
    }

    #[inline(always)]
    fn give(self, progress: &mut OpProgress, out: &mut Vec<f64>) {
        let rows = std::mem::take(&mut progress.seen) as f64;
        let divisor = if self.is_mean { rows } else { 1.0 };
        out.extend(progress.memory[..self.width].iter_mut().map(|sum| std::mem::take(sum) / divisor));
    }
}

impl OpCall<'_, '_> {
    pub(super) fn reduce(&mut self, kind: Reduction, length: Option<usize>, width: usize) {
        if kind == Reduction::Median {
            return self.median(length, width);
        }
        if let Some(sum) = GroupSum::new(kind, length, width) {
            return self.sum_groups(sum);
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

    fn sum_groups(&mut self, sum: GroupSum) {
        let width = sum.width;
        let ready = self.ready() / width;
        let (_, values) = self.take_pair(ready * width);
        self.cpu.run(
            #[inline(always)]
            || {
                sum.take(
                    Selection::all(ready),
                    #[inline(always)]
                    |rows, sums| add_rows(sums, &values[rows.first * width..][..rows.count * width], |_| 1.0),
                    self.progress,
                    self.out,
                )
            },
        );
        if sum.length.is_none() && self.ended() {
            sum.give(self.progress, self.out);
        }
    }

    #[inline(always)]
    fn fold(&mut self, kind: Reduction, rows: usize, width: usize) {
        let (values, carried) = self.take_pair(rows * width);
        let seen = self.progress.seen;
        let (result, companion) = self.progress.memory.split_at_mut(width);
        self.progress.seen += rows;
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
        self.progress.seen = 0;
        let (result, companion) = self.progress.memory.split_at(width);
        let is_plain_product = kind == Reduction::Product && self.inputs.len() == 1;
        self.out.extend_from_slice(if is_plain_product { result } else { companion });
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
