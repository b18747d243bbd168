//! Fourier transforms of columns: the spectra of segments, and the Hilbert transform.

use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::Call;
use crate::{Detrend, Segments};

pub(super) struct Transform {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Transform {
    pub(super) fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(size), inverse: planner.plan_fft_inverse(size) }
    }

    pub(super) fn workspace(&self) -> Workspace<'_> {
        let scratch = self.forward.get_scratch_len().max(self.inverse.get_scratch_len());
        Workspace {
            transform: self,
            samples: self.forward.make_input_vec(),
            spectrum: self.forward.make_output_vec(),
            scratch: vec![Complex64::ZERO; scratch],
        }
    }
}

pub(super) struct Workspace<'a> {
    transform: &'a Transform,
    samples: Vec<f64>,
    spectrum: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Workspace<'_> {
    /// The spectrum of `samples`, padded with zeros.
    pub(super) fn forward(&mut self, samples: impl Iterator<Item = f64>) -> &mut [Complex64] {
        self.samples.fill(0.0);
        self.samples.iter_mut().zip(samples).for_each(|(slot, sample)| *slot = sample);
        let done = self.transform.forward.process_with_scratch(
            &mut self.samples,
            &mut self.spectrum,
            &mut self.scratch,
        );
        done.expect("the buffers were made for this transform");
        &mut self.spectrum
    }

    /// The samples of the last spectrum, times their number.
    pub(super) fn inverse(&mut self) -> &[f64] {
        self.spectrum[0].im = 0.0;
        if self.samples.len().is_multiple_of(2) {
            self.spectrum[self.samples.len() / 2].im = 0.0;
        }
        let done = self.transform.inverse.process_with_scratch(
            &mut self.spectrum,
            &mut self.samples,
            &mut self.scratch,
        );
        done.expect("the buffers were made for this transform, and the outer bins are real");
        &self.samples
    }
}

impl Call<'_, '_> {
    pub(super) fn spectra(
        &mut self,
        width: usize,
        segments: Segments,
        nfft: usize,
        window: &[f64],
        detrend: Detrend,
    ) {
        let shared = self.shared;
        let mut workspaces = None;
        let mut column = Vec::new();
        while let Some((first, second)) = self.next_segment(width, segments) {
            let transform = shared.transform.get_or_init(|| Transform::new(nfft));
            let (one, other) =
                workspaces.get_or_insert_with(|| (transform.workspace(), transform.workspace()));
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
                if self.inputs.len() > 1 {
                    analyse(second, other);
                }
                let bins = one.spectrum.iter().zip(if self.inputs.len() > 1 {
                    &other.spectrum
                } else {
                    &one.spectrum
                });
                for (power, (a, b)) in self.out[start + index..].iter_mut().step_by(width).zip(bins) {
                    *power = a.re * b.re + a.im * b.im;
                }
            }
        }
    }

    pub(super) fn hilbert(&mut self, width: usize) {
        let Some(values) = self.inputs[0].whole() else { return };
        let rows = values.len() / width;
        let mut work = self.shared.transform.get_or_init(|| Transform::new(rows)).workspace();
        self.out.resize(values.len(), 0.0);
        for column in 0..width {
            // A quarter turn. The outer bins become imaginary, and so drop out of the inverse.
            let spectrum = work.forward(values[column..].iter().step_by(width).copied());
            spectrum.iter_mut().for_each(|bin| *bin = Complex64::new(bin.im, -bin.re) / rows as f64);
            self.out[column..]
                .iter_mut()
                .step_by(width)
                .zip(work.inverse())
                .for_each(|(out, value)| *out = *value);
        }
    }
}

fn remove_trend(samples: &mut [f64], detrend: Detrend) {
    if detrend == Detrend::None {
        return;
    }
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    samples.iter_mut().for_each(|sample| *sample -= mean);
    if detrend == Detrend::Linear && samples.len() > 1 {
        let position = |index: usize| index as f64 - (count - 1.0) / 2.0;
        let moment: f64 = samples.iter().enumerate().map(|(index, sample)| position(index) * sample).sum();
        let slope = moment / (count * (count * count - 1.0) / 12.0);
        samples.iter_mut().enumerate().for_each(|(index, sample)| *sample -= slope * position(index));
    }
}
