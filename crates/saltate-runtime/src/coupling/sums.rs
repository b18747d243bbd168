//! All that the connections bring to the lanes of one lane block.

use std::array::from_fn;
use std::ops::Range;

use saltate_kernel::{Cpu, LANES, Real, Tile};
use saltate_plan::{Feed, ParameterValues};

use super::cells::{Channel, Feeds};
use super::delayed::DelayedSums;
use super::history::{History, Reach};
use super::instant::InstantSums;
use super::pairwise::PairwiseSums;
use super::wiring::BatchWiring;
use crate::kernels::KernelSet;

/// There are delayed and instant sums for each table of weights that has any.
#[derive(Default)]
pub(crate) struct Sums<T: Real> {
    delayed: Vec<DelayedSums<T>>,
    instant: Vec<InstantSums<T>>,
    pairwise: Vec<PairwiseSums<T>>,
    /// A feed, and its tiles, which are the same at every step.
    total_weights: Vec<(usize, Vec<Tile<T>>)>,
}

/// What the sums of a batch are made from.
#[derive(Clone, Copy)]
pub(crate) struct Connections<'a, T: Real> {
    pub cpu: Cpu,
    pub wiring: BatchWiring<'a>,
    /// The weights of each of the plan's weightings.
    pub scaled_weights: &'a [Vec<f64>],
    pub values: &'a [ParameterValues],
    pub kernels: &'a KernelSet<T>,
    pub history: &'a History<T>,
}

impl<T: Real> Sums<T> {
    pub(crate) fn new(connections: Connections<T>, lanes: Range<usize>) -> Self {
        let Connections { cpu, wiring, scaled_weights, values, kernels, history } = connections;
        let mut sums = Self::default();
        for table in [None].into_iter().chain((0..scaled_weights.len()).map(Some)) {
            let wiring = BatchWiring {
                weights: table.map_or(wiring.weights, |table| &scaled_weights[table]),
                ..wiring
            };
            let mut delayed = Vec::new();
            let mut instant = Vec::new();
            for (feed, kind) in wiring.plan.feeds.iter().enumerate() {
                match *kind {
                    Feed::Sum { source, weighting } if weighting == table => match history.reach[source] {
                        Reach::Ring(slot) => delayed.push(Channel { feed, slot }),
                        Reach::Newest(slot) => instant.push(Channel { feed, slot }),
                    },
                    Feed::TotalWeight(own) if Some(own) == table => {
                        sums.total_weights.push((feed, total_weights(wiring, &lanes)))
                    }
                    _ => {}
                }
            }
            if !delayed.is_empty() {
                sums.delayed.push(DelayedSums::new(wiring, lanes.clone(), delayed));
            }
            if !instant.is_empty() {
                sums.instant.push(InstantSums::new(cpu, wiring, lanes.clone(), instant));
            }
        }
        for (index, kernel) in kernels.pairwise.iter().enumerate() {
            sums.pairwise.push(PairwiseSums::new(wiring, values, lanes.clone(), index, kernel.clone()));
        }
        sums
    }

    /// To be called when the history is rewritten.
    pub(crate) fn forget(&mut self) {
        self.delayed.iter_mut().for_each(DelayedSums::forget);
    }

    /// How many steps can be taken before the sums need new history.
    pub(crate) fn span(&self) -> usize {
        let longest = if self.instant.is_empty() && self.pairwise.is_empty() { usize::MAX } else { 1 };
        self.delayed.iter().map(DelayedSums::span).fold(longest, usize::min)
    }

    /// Fills the feeds that no step changes, for so many steps.
    pub(crate) fn fill_constant(&self, steps: usize, feeds: &mut Feeds<T>) {
        for (feed, tiles) in &self.total_weights {
            for step in 0..steps {
                for (tile, total) in tiles.iter().enumerate() {
                    *feeds.at(step, tile, *feed) = *total;
                }
            }
        }
    }

    /// Fills the feeds of the span that starts `offset` steps into a chunk, at `step`. `feeds` begins there.
    pub(crate) fn fill(
        &mut self,
        cpu: Cpu,
        history: &History<T>,
        step: u64,
        offset: usize,
        has_diverged: &dyn Fn(usize) -> bool,
        feeds: &mut Feeds<T>,
    ) {
        for delayed in &mut self.delayed {
            delayed.sum(cpu, history, step, offset, feeds);
        }
        for instant in &mut self.instant {
            instant.sum(cpu, history, offset % 2 == 1, has_diverged, feeds);
        }
        for pairwise in &mut self.pairwise {
            pairwise.sum(cpu, history, feeds);
        }
    }
}

fn total_weights<T: Real>(wiring: BatchWiring, lanes: &Range<usize>) -> Vec<Tile<T>> {
    let total = |lane: usize| T::from_f64(wiring.incoming(lane).map(|link| link.weight).sum());
    lanes.clone().step_by(LANES).map(|first| Tile::new(from_fn(|lane| total(first + lane)))).collect()
}
