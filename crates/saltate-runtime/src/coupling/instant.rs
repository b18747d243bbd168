//! Sums without delays: a product of the weights with the newest values, dense or sparse by density. The members of a
//! lane block share their weights, so for several it is a product of two matrices.
//!
//! Every form adds a target's sources in ascending order, and a zero weight adds nothing, so they agree to the bit.

use std::ops::Range;

use saltate_kernel::{Cpu, LANES, Real};

use super::cells::{Channel, Feeds};
use super::dense::DenseWeights;
use super::history::History;
use super::sparse::SparseWeights;
use super::units::Units;
use super::wiring::BatchWiring;

/// A dense product does about this many entries in the time of one sparse entry.
const DENSE_ADVANTAGE: usize = 5;

/// The undelayed connections into the lanes of one lane block.
pub(crate) struct InstantSums<T: Real> {
    channels: Vec<Channel>,
    units: Units,
    sparse: SparseWeights<T>,
    dense: Option<DenseWeights<T>>,
}

impl<T: Real> InstantSums<T> {
    pub(crate) fn new(cpu: Cpu, wiring: BatchWiring, lanes: Range<usize>, channels: Vec<Channel>) -> Self {
        let units = Units::of(wiring.map, lanes);
        let row_of = |lane: usize| {
            let links = wiring
                .incoming(lane)
                .map(|link| ((link.source_lane - units.first_source) as u32, T::from_f64(link.weight)));
            links.filter(|&(_, weight)| weight != T::ZERO).collect()
        };
        let rows: Vec<Vec<(u32, T)>> = units.targets.clone().map(row_of).collect();
        let links: usize = rows.iter().map(Vec::len).sum();
        let is_dense =
            wiring.map.is_aligned() && rows.len() * units.sources <= DENSE_ADVANTAGE * links.max(LANES);
        let dense = is_dense.then(|| DenseWeights::new(cpu, &rows, &units)).flatten();
        Self { channels, sparse: SparseWeights::new(&rows, &units), units, dense }
    }

    /// `backwards` should alternate from step to step: the weights read last are still in the cache. `has_diverged`
    /// tells of a member whether its numbers no longer matter.
    pub(crate) fn sum(
        &mut self,
        cpu: Cpu,
        history: &History<T>,
        backwards: bool,
        has_diverged: &dyn Fn(usize) -> bool,
        feeds: &mut Feeds<T>,
    ) {
        let units = &self.units;
        for channel in &self.channels {
            let values = &history.newest(channel.slot)[units.first_source..];
            let Some(dense) = &self.dense else {
                self.sparse.sum(cpu, values, units, feeds, channel.feed);
                continue;
            };
            dense.sum(cpu, values, units, backwards, feeds, channel.feed);
            // Zero times NaN is NaN: a lane that diverges must not reach those that it is not connected to. Any one sum
            // shows that, since each reads all sources.
            let unit_cells = units.tiles() * feeds.width;
            for unit in 0..units.count {
                let is_finite = feeds.cells[unit * unit_cells + channel.feed][0].is_finite();
                if !is_finite && !has_diverged(units.first_member + unit) {
                    self.sparse.sum_one(cpu, values, units, unit, feeds, channel.feed);
                }
            }
        }
    }
}
