//! Minimisers within bounds. A [`LossFunction`] gives losses and gradients, and hears of each iterate. Knows nothing of
//! models.

mod cmaes;
mod descent;
mod lbfgs;
mod search;
#[cfg(test)]
mod tests;

pub(crate) use cmaes::Cmaes;
pub(crate) use descent::{Descent, Rule};
pub(crate) use lbfgs::Lbfgs;
pub(crate) use search::{Ending, LossFunction, Range, Search};
