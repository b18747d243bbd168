//! Says which rows of a run the sources of a plan read.

use std::ops::Range;

use crate::{PipelinePlan, Source};

/// Rows `first`, `first + step`, ... of a chunk, `count` in all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Selection {
    pub first: usize,
    pub step: usize,
    pub count: usize,
}

impl Selection {
    pub fn all(rows: usize) -> Self {
        Self { first: 0, step: 1, count: rows }
    }

    pub fn rows(self) -> impl ExactSizeIterator<Item = usize> {
        (0..self.count).map(move |index| self.first + index * self.step)
    }

    /// Those of its rows that lie in a range.
    pub(crate) fn within(self, rows: Range<usize>) -> Self {
        let before = |end: usize| end.saturating_sub(self.first).div_ceil(self.step).min(self.count);
        self.part(before(rows.start)..before(rows.end))
    }

    /// Some of its rows, by their places in it.
    pub(crate) fn part(self, places: Range<usize>) -> Self {
        Self { first: self.first + places.start * self.step, step: self.step, count: places.len() }
    }

    /// The smallest selection that holds both.
    pub(crate) fn union(self, other: Self) -> Self {
        if self.count == 0 || other.count == 0 {
            return if self.count == 0 { other } else { self };
        }
        let spacing = |of: Self| if of.count > 1 { of.step } else { 0 };
        let last = |of: Self| of.first + (of.count - 1) * of.step;
        let step = gcd(gcd(spacing(self), spacing(other)), self.first.abs_diff(other.first)).max(1);
        let first = self.first.min(other.first);
        Self { first, step, count: (last(self).max(last(other)) - first) / step + 1 }
    }
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Source {
    /// The rows that it reads of a chunk, whose rows count from the first one pushed. Any chunk may turn out
    /// to be the last, so a tail reads the end of each.
    pub(crate) fn wanted(&self, plan: &PipelinePlan, chunk: &Range<usize>) -> Selection {
        let origin = if self.transient { 0 } else { plan.transient_rows };
        let end = if self.transient { chunk.end.min(plan.transient_rows) } else { chunk.end };
        let to = self.stride.count(end.saturating_sub(origin));
        let from = self.stride.count(chunk.start.saturating_sub(origin));
        let from = from.max(self.last.map_or(0, |last| to.saturating_sub(last)));
        if from >= to {
            return Selection::all(0);
        }
        Selection {
            first: origin + self.stride.at(from) - chunk.start,
            step: self.stride.step,
            count: to - from,
        }
    }

    /// Whether it reads no row after the first `pushed`.
    pub(crate) fn is_over(&self, plan: &PipelinePlan, pushed: usize) -> bool {
        let stopped =
            |origin: usize| self.stride.stop.is_some_and(|stop| pushed >= stop.saturating_add(origin));
        if self.transient {
            pushed >= plan.transient_rows || stopped(0)
        } else {
            stopped(plan.transient_rows)
        }
    }
}
