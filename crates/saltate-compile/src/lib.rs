//! A spec becomes a [`Model`], in which names are resolved and checked; that becomes one [`Step`] of a node, by
//! factoring the couplings and applying an integrator; and that is split by how often each value changes into the
//! [`Programs`] of a [`saltate_runtime::Plan`]. Knows nothing of machine code.

mod build;
mod hoist;
mod influence;
mod model;
mod step;

pub use build::{Extras, build, node_dynamics};
pub use hoist::{Programs, Variation, hoist};
pub use influence::Influence;
pub use model::*;
pub use step::{CouplingForm, Outline, PairwiseSum, Source, Step, tangent_name};
