//! An array's dimensions and values enter; the panels that show it leave.

mod arrange;
mod array;
mod axes;
mod bins;
mod choose;
mod dimension;
mod panels;

pub(crate) use arrange::arrange;
pub use array::BinnedArray;
pub use dimension::{Dimension, Marks, Quantity, Role};
