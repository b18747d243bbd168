//! What every optimiser is given, and how it can end.

/// What is minimised. A loss or a gradient that cannot be had is NaN; an error ends the search at once.
pub(crate) trait LossFunction {
    type Error;

    fn gradient(&mut self, x: &[f64]) -> Result<(f64, Vec<f64>), Self::Error>;

    fn losses(&mut self, candidates: &[Vec<f64>]) -> Result<Vec<f64>, Self::Error>;

    /// Called with the start, then once an iteration, but only where the loss is finite.
    fn reached(&mut self, x: &[f64], loss: f64) -> Result<(), Self::Error>;
}

/// The range of one coordinate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub lo: f64,
    pub hi: f64,
    /// A distance over which it is worth looking.
    pub scale: f64,
}

impl Range {
    pub(crate) fn clip(self, value: f64) -> f64 {
        value.clamp(self.lo, self.hi)
    }
}

/// Where a search begins, and how far it may go.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    pub start: Vec<f64>,
    pub ranges: Vec<Range>,
    pub iterations: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    OutOfIterations,
    Converged,
    /// The loss or its gradient was NaN or infinite, with no way around.
    NotFinite,
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn is_finite(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}
