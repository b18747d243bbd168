//! Sums over connections. A target adds its connections in an order that the wiring alone decides, one fused
//! multiply-add each, so its sum has the same bits however lanes are split among vectors, lane blocks and threads.

mod cells;
mod delayed;
mod dense;
mod history;
mod instant;
mod pages;
mod pairwise;
mod sparse;
mod sums;
mod units;
mod weightings;
mod wiring;

pub(crate) use cells::{Column, Feeds};
pub(crate) use delayed::{BLOCK, span_of_delay};
pub(crate) use history::{History, Reach};
pub use pairwise::GATHERED_TILES;
pub(crate) use sums::{Connections, Sums};
pub(crate) use weightings::scaled_weights;
pub(crate) use wiring::BatchWiring;
