//! A stage's loss and gradient, for an optimiser of the caller's own.

use std::ops::ControlFlow;

use ndarray::ArrayD;
use saltate_study::fit as study;

use crate::error::{Error, Result, Warning};
use crate::fit::Optimization;
use crate::progress::{Progress, Watcher};
use crate::settings::Settings;
use crate::spec::Spec;

/// The loss as a function of one vector: the free parameters in their order, each by mode, then by node or by
/// connection. Only connections that exist have a place, by target and then by source.
pub struct Objective(study::Objective);

impl Spec {
    /// Compiles the loss of the chosen stage, or else of the first, with its gradient.
    pub fn objective(&self, optimization: &Optimization, settings: &Settings) -> Result<Objective> {
        study::Objective::new(&self.0, &optimization.0, &settings.0).map(Objective).map_err(Error::of)
    }
}

impl Objective {
    /// What there was to say when it was compiled.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all_of(&self.0.warnings)
    }

    /// The vector at the spec's start.
    pub fn start(&self) -> Vec<f64> {
        self.0.start()
    }

    /// For each place of the vector. They are for the caller to keep.
    pub fn bounds(&self) -> Vec<(f64, f64)> {
        self.0.bounds()
    }

    /// A vector as the values of each path, shaped as in [`crate::FitResults::parameters`].
    pub fn parameters(&self, x: &[f64]) -> Result<Vec<(String, ArrayD<f64>)>> {
        self.0.parameters(x).map_err(Error::of)
    }

    /// The loss and its gradient. If either is not finite, the error is [`crate::ErrorKind::Diverged`].
    pub fn value_and_grad(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        self.value_and_grad_with(x, |_| ControlFlow::Continue(()))
    }

    /// The same, with a callback on this thread many times a second; `Break` stops it.
    pub fn value_and_grad_with(
        &self,
        x: &[f64],
        progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<(f64, Vec<f64>)> {
        self.0.value_and_gradient(x, &mut Watcher::new(progress).0).map_err(Error::of)
    }
}
