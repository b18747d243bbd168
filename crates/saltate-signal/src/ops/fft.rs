//! Real Fourier transforms. This is the only place that plans one: `realfft`'s planner is generic and very slow to
//! compile, so no other crate should instantiate it.

use std::sync::{Arc, OnceLock};

use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// The transforms that all runs of a node share. The first run that needs one makes it.
#[derive(Default)]
pub(crate) struct FftCache {
    fft: OnceLock<RealFft>,
    /// The spectrum of a convolution's taps, if they are constant.
    pub(super) taps_spectrum: OnceLock<Vec<Complex64>>,
}

impl FftCache {
    /// Buffers for a transform of `size` samples. A node always asks for the same size.
    pub(super) fn workspace(&self, size: usize) -> Workspace<'_> {
        self.fft.get_or_init(|| RealFft::new(size)).workspace()
    }
}

struct RealFft {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl RealFft {
    fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(size), inverse: planner.plan_fft_inverse(size) }
    }

    fn workspace(&self) -> Workspace<'_> {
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
    transform: &'a RealFft,
    samples: Vec<f64>,
    spectrum: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Workspace<'_> {
    /// The spectrum of `samples`, padded with zeros.
    pub(super) fn forward(&mut self, samples: impl Iterator<Item = f64>) -> &mut [Complex64] {
        self.samples.fill(0.0);
        for (slot, sample) in self.samples.iter_mut().zip(samples) {
            *slot = sample;
        }
        let done = self.transform.forward.process_with_scratch(
            &mut self.samples,
            &mut self.spectrum,
            &mut self.scratch,
        );
        done.expect("the buffers were made for this transform");
        &mut self.spectrum
    }

    /// The result of the last forward transform.
    pub(super) fn spectrum(&self) -> &[Complex64] {
        &self.spectrum
    }

    /// The samples of the last spectrum, not normalised: each is multiplied by the size of the transform.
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
