//! Every operation of an equation, written once in terms of a few [`Primitives`]. On tiles they compute
//! ([`Lanes`]); on a compiler's symbols they record the same steps, so both give the same bits.

mod coefficients;
mod exponential;
mod library;
mod logarithm;
mod number;
mod primitives;
mod trigonometric;

pub use library::Library;
pub use number::{Lanes, Number};
pub use primitives::Primitives;
