//! Sums over connections. A target adds its connections in an order that the wiring alone decides, one fused
//! multiply-add each, so its sum has the same bits however lanes are split among vectors, parts and threads.

mod delayed;
mod history;
mod instant;
mod pages;
mod pairwise;

use std::ops::Range;

pub(crate) use delayed::{BLOCK, DelayedSums};
pub(crate) use history::{History, Reach};
pub(crate) use instant::InstantSums;
pub(crate) use pairwise::PairwiseSums;
use saltate_kernel::{LANES, Real, Tile};

use crate::plan::Plan;

/// The wiring of a batch: one unconnected copy of the network for each point.
#[derive(Clone, Copy)]
pub(crate) struct BatchWiring<'a> {
    pub plan: &'a Plan,
    /// The conduction speed of each point.
    pub speeds: &'a [f64],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Connection {
    /// Its place in the plan's wiring.
    pub index: usize,
    pub source_lane: usize,
    pub weight: f64,
    /// In steps.
    pub delay: usize,
}

impl BatchWiring<'_> {
    pub(crate) fn lanes(&self) -> usize {
        self.speeds.len() * self.plan.nodes
    }

    pub(crate) fn incoming(&self, lane: usize) -> impl ExactSizeIterator<Item = Connection> {
        let wiring = &*self.plan.wiring;
        let dt = self.plan.dt;
        let point = lane / self.plan.nodes;
        let node = lane % self.plan.nodes;
        let speed = self.speeds[point];
        wiring.row(node).map(move |index| Connection {
            index,
            source_lane: lane - node + wiring.sources[index] as usize,
            weight: wiring.weights[index],
            delay: wiring.lags.get(index).map_or(0, |lag| lag.steps(speed, dt) as usize),
        })
    }
}

/// The inputs of a part's step kernel, from some step on: `[step][tile][feed]`.
pub(crate) struct Feeds<'a, T: Real> {
    pub cells: &'a mut [Tile<T>],
    pub tiles: usize,
    pub width: usize,
}

impl<T: Real> Feeds<'_, T> {
    #[inline(always)]
    fn at(&mut self, step: usize, tile: usize, feed: usize) -> &mut Tile<T> {
        &mut self.cells[(step * self.tiles + tile) * self.width + feed]
    }
}

/// A feed that is the sum of a source, and that source's place in the history.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    pub feed: usize,
    pub slot: usize,
}

fn tiles_of(lanes: &Range<usize>) -> impl Iterator<Item = Range<usize>> {
    lanes.clone().step_by(LANES).map(|first| first..(first + LANES).min(lanes.end))
}
