//! Fourier transforms of columns: the spectra of segments, and the Hilbert transform.

use realfft::num_complex::Complex64;

use super::call::OpCall;
use super::fft::Workspace;
use crate::{Detrend, Segments};

impl OpCall<'_, '_> {
    pub(super) fn spectra(
        &mut self,
        width: usize,
        segments: Segments,
        nfft: usize,
        window: &[f64],
        detrend: Detrend,
    ) {
        let fft = self.fft;
        let mut workspaces = None;
        let mut column = Vec::new();
        while let Some((first, second)) = self.next_segment(width, segments) {
            let (one, other) = workspaces.get_or_insert_with(|| (fft.workspace(nfft), fft.workspace(nfft)));
            let start = self.out.len();
            self.out.resize(start + (nfft / 2 + 1) * width, 0.0);
            for index in 0..width {
                let mut analyse = |segment: &[f64], work: &mut Workspace| {
                    column.clear();
                    column.extend(segment[index..].iter().step_by(width));
                    remove_trend(&mut column, detrend);
                    work.forward(column.iter().zip(window).map(|(sample, weight)| sample * weight));
                };
                analyse(first, one);
                let second_spectrum = if self.inputs.len() > 1 {
                    analyse(second, other);
                    other.spectrum()
                } else {
                    one.spectrum()
                };
                let bins = one.spectrum().iter().zip(second_spectrum);
                for (power, (a, b)) in self.out[start + index..].iter_mut().step_by(width).zip(bins) {
                    *power = a.re * b.re + a.im * b.im;
                }
            }
        }
    }

    pub(super) fn hilbert(&mut self, width: usize) {
        let Some(values) = self.inputs[0].whole() else { return };
        let rows = values.len() / width;
        let mut work = self.fft.workspace(rows);
        self.out.resize(values.len(), 0.0);
        for column in 0..width {
            // Each bin is turned by a quarter. The outer bins become imaginary, and so drop out of the inverse.
            let spectrum = work.forward(values[column..].iter().step_by(width).copied());
            for bin in spectrum {
                *bin = Complex64::new(bin.im, -bin.re) / rows as f64;
            }
            for (out, value) in self.out[column..].iter_mut().step_by(width).zip(work.inverse()) {
                *out = *value;
            }
        }
    }
}

fn remove_trend(samples: &mut [f64], detrend: Detrend) {
    if detrend == Detrend::None {
        return;
    }
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    for sample in samples.iter_mut() {
        *sample -= mean;
    }
    if detrend == Detrend::Linear && samples.len() > 1 {
        let position = |index: usize| index as f64 - (count - 1.0) / 2.0;
        let moment: f64 = samples.iter().enumerate().map(|(index, sample)| position(index) * sample).sum();
        let slope = moment / (count * (count * count - 1.0) / 12.0);
        for (index, sample) in samples.iter_mut().enumerate() {
            *sample -= slope * position(index);
        }
    }
}
