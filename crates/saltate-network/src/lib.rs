//! A spec's `network` enters; a checked [`Network`] leaves. Row = target, column = source.
//!
//! Values per node, couplings and delays in steps belong to the compiler.

mod checks;
mod doubts;
mod edges;
mod files;
mod generators;
mod geometry;
mod load;
mod network;
mod summary;
mod transform;
mod unchecked;

pub use network::{Network, default_label};
pub use saltate_io::Matrix;

/// The most nodes in a network.
pub const MAX_NODES: usize = saltate_io::limits::MAX_SIDE;
/// The most connections in a network.
pub const MAX_CONNECTIONS: usize = saltate_io::limits::MAX_VALUES;
/// The conduction speed of a spec that gives none, in length per unit of model time.
pub const DEFAULT_CONDUCTION_SPEED: f64 = 3.0;
