//! Sums over connections. A target adds its connections in an order that the wiring alone decides, one fused
//! multiply-add each, so its sum has the same bits however lanes are split among vectors, lane blocks and threads.

mod cells;
mod delayed;
mod history;
mod instant;
mod pages;
mod pairwise;
mod wiring;

pub(crate) use cells::{Channel, Column, Feeds};
pub(crate) use delayed::{BLOCK, DelayedSums, span_of_delay};
pub(crate) use history::{History, Reach};
pub(crate) use instant::InstantSums;
pub(crate) use pairwise::PairwiseSums;
pub(crate) use wiring::BatchWiring;
