//! How many numbers an operation gives, and how many it must see at once.

use saltate_signal::{Op, Reduction, Segments};

use super::{Dag, Id, Item};

impl Dag {
    /// How many numbers the operation gives. The count saturates instead of overflowing.
    pub(super) fn output_len(&self, op: &Op, inputs: &[Id]) -> usize {
        let lens = || inputs.iter().map(|&input| self.len(input));
        let len = lens().next().unwrap_or(0);
        let count = |segments: Segments, width: usize| {
            (len / width + 1).saturating_sub(segments.length).div_ceil(segments.hop)
        };
        let (rows, width) = match *op {
            Op::Source(ref source) => {
                let rows =
                    source.stride.count(if source.transient { self.transient_rows } else { self.rows });
                (rows.min(source.last.unwrap_or(rows)), source.variables.len() * self.cells)
            }
            Op::Constant(ref values) => (values.len(), 1),
            Op::View(ref view) => (len / view.block, view.size()),
            Op::Gather { rows, .. } => (len / rows, self.len(inputs[1])),
            Op::Pick { width, stride } => (stride.count(len / width), width),
            Op::Tail { width, rows } => (rows.min(len / width), width),
            Op::Trim { width, rows } => ((len / width).saturating_sub(rows), width),
            Op::Resample { width, from, to } => (((len / width) as f64 * from / to + 1e-9) as usize, width),
            Op::Pace => (len.min(self.len(inputs[1])), 1),
            Op::Chain | Op::Interleave { .. } => (lens().fold(0, usize::saturating_add), 1),
            Op::Map { ref repeated } => {
                let stream = repeated.iter().position(|&repeated| !repeated);
                (stream.map_or(0, |slot| self.len(inputs[slot])), 1)
            }
            Op::Scan { .. } | Op::Hilbert { .. } | Op::Sort { .. } => (len, 1),
            Op::Reduce { length, width, .. } => (length.map_or(1, |length| len / width / length), width),
            Op::Comoment { width, outer, segments } => {
                let size = if outer { width.saturating_mul(width) } else { width };
                (segments.map_or(1, |segments| count(segments, width)), size)
            }
            Op::Product { inner, columns } => (len / inner, columns),
            Op::Convolve(convolution) => {
                (convolution.count(len / convolution.width + convolution.overhang), convolution.width)
            }
            Op::Spectra { width, segments, nfft, .. } => {
                (count(segments, width), width.saturating_mul(nfft / 2 + 1))
            }
        };
        rows.saturating_mul(width)
    }

    /// How much of its first input it must see at once.
    pub(super) fn window(&self, item: &Item) -> usize {
        let all = item.inputs.first().map_or(0, |&input| self.len(input));
        let window = match item.op {
            Op::View(ref view) => view.block,
            Op::Gather { rows, width } | Op::Tail { rows, width } | Op::Trim { rows, width } => {
                rows.saturating_mul(width)
            }
            Op::Reduce { kind: Reduction::Median, length, width } => {
                length.map_or(all, |length| length * width)
            }
            Op::Comoment { width, segments: Some(segments), .. } | Op::Spectra { width, segments, .. } => {
                segments.length * width
            }
            Op::Product { inner, .. } => inner,
            Op::Convolve(convolution) => convolution.fft.unwrap_or(0).saturating_mul(convolution.width),
            Op::Hilbert { .. } | Op::Sort { .. } => all,
            _ => 0,
        };
        window.min(all)
    }

    /// An operation on its whole input leaves that unread until the end, where a longer run can still find it.
    pub(super) fn waits(&self, item: &Item) -> bool {
        item.inputs.first().is_some_and(|&input| self.len(input) > 0 && self.window(item) == self.len(input))
    }
}
