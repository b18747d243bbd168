//! What an operation works with in one call: its unread input, its memory and its output queue.

use saltate_kernel::{Cpu, Kernel, Tile};
use serde::{Deserialize, Serialize};

use super::fft::FftCache;
use crate::Segments;

/// The unread part of an input.
pub(crate) struct OpInput<'a> {
    pub(super) values: &'a [f64],
    /// Whether nothing follows `values`.
    pub(super) ended: bool,
    /// Whether it is the same in every run.
    pub(super) constant: bool,
    taken: usize,
}

impl<'a> OpInput<'a> {
    pub(crate) fn new(values: &'a [f64], ended: bool) -> Self {
        Self { values, ended, constant: false, taken: 0 }
    }

    pub(crate) fn constant(values: &'a [f64]) -> Self {
        Self { constant: true, ..Self::new(values, true) }
    }

    pub(crate) fn taken(&self) -> usize {
        self.taken
    }

    #[inline(always)]
    pub(super) fn take(&mut self, count: usize) -> &'a [f64] {
        let (taken, rest) = self.values.split_at(count);
        self.values = rest;
        self.taken += count;
        taken
    }

    pub(super) fn take_rows(&mut self, width: usize) -> &'a [f64] {
        self.take(self.values.len() / width * width)
    }

    pub(super) fn whole(&self) -> Option<&'a [f64]> {
        self.ended.then_some(self.values)
    }
}

/// All that an operation remembers between calls. Checkpoints store these fields in this order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct OpProgress {
    /// How many rows it has taken. An operation on groups counts only those of the current group.
    pub(super) seen: usize,
    /// How many rows it has given.
    pub(super) given: usize,
    pub memory: Vec<f64>,
}

/// Room to work in, which holds nothing between calls.
#[derive(Clone, Default)]
pub(crate) struct Scratch {
    pub(super) tiles: Vec<Tile<f64>>,
    pub(super) numbers: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    NeedsInput,
    /// It stopped early, so that its readers can keep its queue short.
    HasMore,
    Done,
}

impl Status {
    pub(crate) fn is_done(self) -> bool {
        self == Self::Done
    }

    pub(crate) fn has_more(self) -> bool {
        self == Self::HasMore
    }
}

pub(crate) struct OpCall<'a, 'b> {
    pub inputs: &'a mut [OpInput<'b>],
    pub progress: &'a mut OpProgress,
    pub out: &'a mut Vec<f64>,
    pub kernel: Option<&'a dyn Kernel<f64>>,
    pub fft: &'a FftCache,
    pub scratch: &'a mut Scratch,
    pub cpu: Cpu,
}

impl<'b> OpCall<'_, 'b> {
    pub(super) fn ended(&self) -> bool {
        self.inputs.iter().all(|input| input.ended)
    }

    pub(super) fn status(&self) -> Status {
        if self.ended() { Status::Done } else { Status::NeedsInput }
    }

    /// How many numbers every input has ready.
    pub(super) fn ready(&self) -> usize {
        self.inputs.iter().map(|input| input.values.len()).min().unwrap_or(0)
    }

    /// The next numbers of the first input and of the last, which may be the same one.
    #[inline(always)]
    pub(super) fn take_pair(&mut self, count: usize) -> (&'b [f64], &'b [f64]) {
        let first = self.inputs[0].take(count);
        (first, self.inputs.get_mut(1).map_or(first, |input| input.take(count)))
    }

    /// The next segment of both inputs, if it has arrived.
    pub(super) fn next_segment(
        &mut self,
        width: usize,
        segments: Segments,
    ) -> Option<(&'b [f64], &'b [f64])> {
        let start = self.progress.given.saturating_mul(segments.hop);
        let skipped = (start - self.progress.seen).min(self.ready() / width);
        self.take_pair(skipped * width);
        self.progress.seen += skipped;
        let size = segments.length * width;
        if self.progress.seen != start || self.ready() < size {
            return None;
        }
        self.progress.given += 1;
        Some((&self.inputs[0].values[..size], &self.inputs[self.inputs.len() - 1].values[..size]))
    }
}
