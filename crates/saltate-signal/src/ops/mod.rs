//! What each operation does with the input that has arrived so far.

mod call;
mod convolve;
mod elementwise;
mod fft;
mod moments;
mod reduce;
mod select;
mod spectral;
mod sums;

use saltate_kernel::{Cpu, Kernel};

use self::call::Status;
pub(crate) use self::call::{OpCall, OpInput, OpProgress, Scratch};
pub(crate) use self::fft::FftCache;
pub(crate) use self::reduce::GroupSum;
pub(crate) use self::select::keep_last;
use crate::Op;

/// The result of one operation on whole inputs.
pub fn evaluate(op: &Op, inputs: &[&[f64]], kernel: Option<&dyn Kernel<f64>>) -> Vec<f64> {
    let mut inputs: Vec<OpInput> = inputs.iter().map(|values| OpInput::constant(values)).collect();
    let mut progress = OpProgress::default();
    let mut out = Vec::new();
    let fft = FftCache::default();
    let mut scratch = Scratch::default();
    let cpu = Cpu::detect();
    loop {
        let call = OpCall {
            inputs: &mut inputs,
            progress: &mut progress,
            out: &mut out,
            kernel,
            fft: &fft,
            scratch: &mut scratch,
            cpu,
        };
        if !call.run(op).has_more() {
            return out;
        }
    }
}

impl OpCall<'_, '_> {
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
            Op::Sort { width } => self.sort(width),
        }
        self.status()
    }
}
