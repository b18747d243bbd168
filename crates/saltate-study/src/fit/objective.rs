//! A stage's loss and gradient, for an optimiser of the caller's own.

use ndarray::ArrayD;
use saltate_experiment::{self as experiment, LoadedSpec, Settings};
use saltate_runtime::{Error, OnProgress};
use saltate_spec::Problems;

use super::fitted::FittedValues;
use super::loss::Loss;
use super::prepare::{Purpose, prepare};
use super::selection::Selection;

pub struct Objective {
    loss: Loss,
    pub warnings: Problems,
}

impl Objective {
    pub fn new(
        spec: &LoadedSpec,
        selection: &Selection,
        settings: &Settings,
    ) -> Result<Self, experiment::Error> {
        let (mut stages, warnings) = prepare(spec, selection, settings, Purpose::Objective)?;
        let (_, loss) = stages.remove(0);
        Ok(Self { loss: loss.compile()?, warnings })
    }

    pub fn start(&self) -> Vec<f64> {
        self.loss.free.iter().flat_map(|free| free.start.clone()).collect()
    }

    pub fn bounds(&self) -> Vec<(f64, f64)> {
        self.loss
            .free
            .iter()
            .flat_map(|free| vec![(free.range.lo, free.range.hi); free.start.len()])
            .collect()
    }

    pub fn parameters(&self, x: &[f64]) -> Result<Vec<(String, ArrayD<f64>)>, Error> {
        Ok(self.at(x)?.arrays())
    }

    pub fn value_and_gradient(
        &self,
        x: &[f64],
        on_progress: &mut OnProgress,
    ) -> Result<(f64, Vec<f64>), Error> {
        let found = self.loss.gradient(&self.at(x)?, on_progress)?;
        match found.fault {
            Some(fault) => Err(Error::Diverged(fault.into())),
            None => Ok((found.losses[0], found.gradient)),
        }
    }

    fn at(&self, x: &[f64]) -> Result<FittedValues, Error> {
        let count: usize = self.loss.free.iter().map(|free| free.start.len()).sum();
        if x.len() != count {
            return Err(Error::refused(format!("expected {count} free values, not {}", x.len())));
        }
        if let Some(value) = x.iter().find(|value| !value.is_finite()) {
            return Err(Error::refused(format!("a free value must be finite, not {value}")));
        }
        Ok(FittedValues::default().with(&self.loss.free, x))
    }
}
