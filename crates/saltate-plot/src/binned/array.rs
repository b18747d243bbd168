//! An array's values enter, piece by piece; only the bins that its picture needs stay.

use super::bins::Bins;
use super::choose::PictureChoice;
use super::dimension::{Dimension, Quantity};

/// An array, reduced to the bins that its picture needs.
pub struct BinnedArray {
    pub(super) quantity: Quantity,
    pub(super) dimensions: Vec<Dimension>,
    pub(super) choice: PictureChoice,
    pub(super) bins: Bins,
}

impl BinnedArray {
    pub fn new(quantity: Quantity, dimensions: Vec<Dimension>) -> Self {
        let choice = PictureChoice::new(&dimensions);
        Self { bins: Bins::new(&dimensions, &choice), quantity, dimensions, choice }
    }

    /// The number of values in the whole array.
    pub fn size(&self) -> usize {
        self.dimensions.iter().map(|dimension| dimension.len).product()
    }

    /// Takes the values from `offset` on, counted in row-major order. Pieces may come in any order.
    pub fn add(&mut self, offset: usize, values: &[f64]) {
        self.bins.add(offset, values);
    }
}
