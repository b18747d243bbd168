//! A spec becomes a [`Model`], in which names are resolved and checked; that becomes one [`Step`] of a node, by
//! factoring the couplings and applying an integrator; and that is split by how often each value changes into the
//! [`Programs`] of a [`saltate_plan::Plan`]. Knows nothing of machine code, or of how a plan is run.

mod hoist;
mod influence;
mod model;
mod resolve;
mod step;

pub use hoist::{Programs, Variation, hoist};
pub use influence::{Influence, influences};
pub use model::*;
pub use resolve::{Extras, node_dynamics, resolve_model};
pub use step::{
    CouplingForm, Grouping, HistoryLayout, Integrator, PairwiseSum, Source, Stages, StateVector, Step,
    tangent_name,
};
