//! A stage's loss and gradient, for an optimiser of the caller's own.

use std::ops::ControlFlow;

use ndarray::ArrayD;
use saltate_spec::Problems;

use super::free::Reached;
use super::loss::Loss;
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::launch::Progress;

/// The loss as a function of one vector: the free parameters in their order, each by mode, then by node or by
/// connection. Only connections that exist have a place, by target and then by source.
pub struct Objective {
    pub(super) loss: Loss,
    pub(super) warnings: Problems,
}

impl Objective {
    /// What there was to say when it was compiled.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all_of(&self.warnings)
    }

    /// The vector at the spec's start.
    pub fn start(&self) -> Vec<f64> {
        self.loss.free().iter().flat_map(|free| free.start.clone()).collect()
    }

    /// For each place of the vector. They are for the caller to keep.
    pub fn bounds(&self) -> Vec<(f64, f64)> {
        self.loss
            .free()
            .iter()
            .flat_map(|free| vec![(free.range.lo, free.range.hi); free.start.len()])
            .collect()
    }

    /// A vector as the values of each path, shaped as in [`super::FitResults::parameters`].
    pub fn parameters(&self, x: &[f64]) -> Result<Vec<(String, ArrayD<f64>)>> {
        Ok(self.at(x)?.arrays())
    }

    /// The loss and its gradient. If either is not finite, the error is [`ErrorKind::Diverged`].
    pub fn value_and_grad(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        self.value_and_grad_with(x, |_| ControlFlow::Continue(()))
    }

    /// The same, with a callback on this thread many times a second; `Break` stops it.
    pub fn value_and_grad_with(
        &self,
        x: &[f64],
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<(f64, Vec<f64>)> {
        let found = self.loss.gradient(&self.at(x)?, &mut progress)?;
        match found.fault {
            Some(fault) => Err(Error::new(ErrorKind::Diverged, fault)),
            None => Ok((found.losses[0], found.gradient)),
        }
    }

    fn at(&self, x: &[f64]) -> Result<Reached> {
        let count: usize = self.loss.free().iter().map(|free| free.start.len()).sum();
        match x.iter().find(|value| !value.is_finite()) {
            _ if x.len() != count => {
                Err(Error::invalid(format!("expected {count} free values, not {}", x.len())))
            }
            Some(value) => Err(Error::invalid(format!("a free value must be finite, not {value}"))),
            None => Ok(Reached::default().with(self.loss.free(), x)),
        }
    }
}
