//! What each operation does with the input that has arrived so far.

mod convolve;
mod elementwise;
mod moments;
mod reduce;
mod select;
mod spectral;
mod sums;

use std::sync::OnceLock;

use realfft::num_complex::Complex64;
use saltate_kernel::{Cpu, Kernel, Tile};
use serde::{Deserialize, Serialize};

use crate::{Op, Segments};
pub(crate) use select::keep_last;

/// The result of one operation on whole inputs.
pub fn evaluate(op: &Op, inputs: &[&[f64]], kernel: Option<&dyn Kernel<f64>>) -> Vec<f64> {
    let mut inputs: Vec<Input> = inputs.iter().map(|values| Input::constant(values)).collect();
    let (mut progress, mut out, shared, mut scratch) = Default::default();
    loop {
        let progress = &mut progress;
        let scratch = &mut scratch;
        let cpu = Cpu::detect();
        let call =
            Call { inputs: &mut inputs, progress, out: &mut out, kernel, shared: &shared, scratch, cpu };
        if !call.run(op).has_more() {
            return out;
        }
    }
}

/// The unread part of an input.
pub(crate) struct Input<'a> {
    values: &'a [f64],
    /// Whether nothing follows `values`.
    ended: bool,
    /// Whether it is the same in every run.
    constant: bool,
    taken: usize,
}

impl<'a> Input<'a> {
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
    fn take(&mut self, count: usize) -> &'a [f64] {
        let (taken, rest) = self.values.split_at(count);
        self.values = rest;
        self.taken += count;
        taken
    }

    fn take_rows(&mut self, width: usize) -> &'a [f64] {
        self.take(self.values.len() / width * width)
    }

    fn whole(&self) -> Option<&'a [f64]> {
        self.ended.then_some(self.values)
    }
}

/// All that an operation remembers between calls.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Progress {
    /// Rows taken; in an operation on groups, those of the current group.
    seen: usize,
    /// Rows given.
    given: usize,
    pub memory: Vec<f64>,
}

/// What all runs of a node share; the first to need it makes it.
#[derive(Default)]
pub(crate) struct Shared {
    transform: OnceLock<spectral::Transform>,
    spectrum: OnceLock<Vec<Complex64>>,
}

/// Room to work in, which holds nothing between calls.
#[derive(Clone, Default)]
pub(crate) struct Scratch {
    tiles: Vec<Tile<f64>>,
    numbers: Vec<f64>,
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

pub(crate) struct Call<'a, 'b> {
    pub inputs: &'a mut [Input<'b>],
    pub progress: &'a mut Progress,
    pub out: &'a mut Vec<f64>,
    pub kernel: Option<&'a dyn Kernel<f64>>,
    pub shared: &'a Shared,
    pub scratch: &'a mut Scratch,
    pub cpu: Cpu,
}

impl<'b> Call<'_, 'b> {
    pub(crate) fn run(mut self, op: &Op) -> Status {
        match *op {
            Op::Source(_) | Op::Constant(_) => unreachable!("it has no input to work on"),
            Op::View(ref view) => return self.view(view),
            Op::Pick { width, stride } => return self.pick(width, stride),
            Op::Gather { rows, width } => self.gather(rows, width),
            Op::Tail { width, rows } => self.tail(width.saturating_mul(rows)),
            Op::Trim { width, rows } => self.trim(width.saturating_mul(rows)),
            Op::Resample { width, from, to } => self.resample(width, from, to),
            Op::Pace => self.pace(),
            Op::Chain => self.chain(),
            Op::Interleave { ref widths } => self.interleave(widths),
            Op::Map { ref repeated } => self.map(repeated),
            Op::Scan { width, ref initial } => self.scan(width, initial),
            Op::Reduce { kind, length, width } => self.reduce(kind, length, width),
            Op::Comoment { width, outer, segments } => self.comoment(width, outer, segments),
            Op::Product { inner, columns } => self.product(inner, columns),
            Op::Convolve(ref convolution) => self.convolve(convolution),
            Op::Spectra { width, segments, nfft, ref window, detrend } => {
                self.spectra(width, segments, nfft, window, detrend);
            }
            Op::Hilbert { width } => self.hilbert(width),
        }
        self.status()
    }

    fn ended(&self) -> bool {
        self.inputs.iter().all(|input| input.ended)
    }

    fn status(&self) -> Status {
        if self.ended() { Status::Done } else { Status::NeedsInput }
    }

    /// The numbers that every input has ready.
    fn ready(&self) -> usize {
        self.inputs.iter().map(|input| input.values.len()).min().unwrap_or(0)
    }

    /// The next numbers of the first input and of the last, which may be the same one.
    #[inline(always)]
    fn take_pair(&mut self, count: usize) -> (&'b [f64], &'b [f64]) {
        let first = self.inputs[0].take(count);
        (first, self.inputs.get_mut(1).map_or(first, |input| input.take(count)))
    }

    /// The next segment of both inputs, if it has arrived.
    fn next_segment(&mut self, width: usize, segments: Segments) -> Option<(&'b [f64], &'b [f64])> {
        let start = self.progress.given.saturating_mul(segments.hop);
        let skipped = (start - self.progress.seen).min(self.ready() / width);
        self.take_pair(skipped * width);
        self.progress.seen += skipped;
        let size = segments.length * width;
        (self.progress.seen == start && self.ready() >= size).then(|| {
            self.progress.given += 1;
            (&self.inputs[0].values[..size], &self.inputs[self.inputs.len() - 1].values[..size])
        })
    }
}
