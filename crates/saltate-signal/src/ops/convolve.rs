//! Convolution down each column. Neither method keeps past input, only the sums that are not yet complete.

use super::call::OpCall;
use super::sums::add_rows;
use crate::Convolution;

impl OpCall<'_, '_> {
    pub(super) fn convolve(&mut self, convolution: &Convolution) {
        let Some(taps) = self.inputs[1].whole() else { return };
        match convolution.fft {
            Some(size) => self.overlap_add(convolution, taps, size),
            None => self.convolve_directly(convolution, taps),
        }
    }

    /// Adds each new row to the kept rows that it reaches.
    fn convolve_directly(&mut self, convolution: &Convolution, taps: &[f64]) {
        let width = convolution.width;
        let first = self.progress.seen;
        let given = self.progress.given;
        let rows = self.inputs[0].take_rows(width);
        let end = first + rows.len() / width;
        let complete = convolution.count(if self.ended() { end + convolution.overhang } else { end });
        let open = &mut self.progress.memory;
        open.resize((convolution.count(end + taps.len() - 1) - given) * width, 0.0);
        self.cpu.run(
            #[inline(always)]
            || {
                for (index, sums) in (given..).zip(open.chunks_exact_mut(width)) {
                    let at = convolution.at(index);
                    let from = (at + 1).saturating_sub(taps.len()).max(first);
                    let to = end.min(at + 1);
                    add_rows(sums, &rows[(from - first) * width..(to - first) * width], |row| {
                        taps[at - from - row]
                    });
                }
            },
        );
        self.out.extend(open.drain(..(complete - given) * width));
        self.progress.seen = end;
        self.progress.given = complete;
    }

    /// Transforms blocks that lie at fixed rows. The memory holds what earlier blocks add to later rows.
    fn overlap_add(&mut self, convolution: &Convolution, taps: &[f64], size: usize) {
        let width = convolution.width;
        let hop = size - taps.len() + 1;
        let ended = self.ended();
        if !ended && self.inputs[0].values.len() < hop * width {
            return;
        }
        let mut work = self.fft.workspace(size);
        let mut of_taps = || work.forward(taps.iter().map(|tap| tap / size as f64)).to_vec();
        let own;
        let response = if self.inputs[1].constant {
            self.fft.taps_spectrum.get_or_init(of_taps)
        } else {
            own = of_taps();
            &own
        };
        loop {
            let rows = hop.min(self.inputs[0].values.len() / width);
            if rows < hop && !ended {
                return;
            }
            let block = self.inputs[0].take(rows * width);
            let sums = &mut self.progress.memory;
            sums.resize(size * width, 0.0);
            for column in 0..width.min(block.len()) {
                let spectrum = work.forward(block[column..].iter().step_by(width).copied());
                for (bin, gain) in spectrum.iter_mut().zip(response) {
                    *bin *= gain;
                }
                for (sum, part) in sums[column..].iter_mut().step_by(width).zip(work.inverse()) {
                    *sum += part;
                }
            }
            let first = self.progress.seen;
            let complete =
                convolution.count(first + if rows < hop { rows + convolution.overhang } else { hop });
            for index in self.progress.given..complete {
                self.out.extend_from_slice(&sums[(convolution.at(index) - first) * width..][..width]);
            }
            sums.drain(..hop * width);
            self.progress.seen = first + rows;
            self.progress.given = complete;
            if rows < hop {
                return;
            }
        }
    }
}
