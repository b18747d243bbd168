//! Sums without delays: a product of the weights with the newest values, dense or sparse by density.
//! Both add a target's sources in ascending order, and a zero weight adds nothing, so they agree to the bit.

use std::ops::Range;

use saltate_kernel::{Cpu, LANES, Real, Tile};

use super::cells::{Channel, Feeds};
use super::history::History;
use super::wiring::BatchWiring;

/// Tiles of targets whose sums stay in registers together.
const PANEL_TILES: usize = 6;
/// A dense product does about this many entries in the time of one sparse entry.
const DENSE_ADVANTAGE: usize = 6;

/// The undelayed connections into the lanes of one lane block.
#[derive(Debug)]
pub(crate) struct InstantSums<T: Real> {
    channels: Vec<Channel>,
    row_ends: Vec<usize>,
    links: Vec<(u32, T)>,
    /// Empty if the weights are sparse.
    panels: Vec<Panel<T>>,
}

#[derive(Debug)]
struct Panel<T: Real> {
    tiles: Range<usize>,
    sources: Range<usize>,
    /// `[source][tile]`
    weights: Vec<Tile<T>>,
}

impl<T: Real> InstantSums<T> {
    pub(crate) fn new(wiring: BatchWiring, lanes: Range<usize>, channels: Vec<Channel>) -> Self {
        let mut sums = Self { channels, row_ends: Vec::new(), links: Vec::new(), panels: Vec::new() };
        for lane in lanes.clone() {
            sums.links.extend(
                wiring.incoming(lane).map(|link| (link.source_lane as u32, T::from_f64(link.weight))),
            );
            sums.row_ends.push(sums.links.len());
        }
        let tiles = lanes.len().div_ceil(LANES);
        let panel_tiles = tiles.div_ceil(tiles.div_ceil(PANEL_TILES));
        let outlines =
            (0..tiles).step_by(panel_tiles).map(|first| sums.outline(first..tiles.min(first + panel_tiles)));
        let mut panels: Vec<Panel<T>> = outlines.collect();
        let entries: usize = panels.iter().map(|panel| panel.sources.len() * panel.tiles.len() * LANES).sum();
        if entries <= DENSE_ADVANTAGE * sums.links.len() {
            for panel in &mut panels {
                sums.fill(panel);
            }
            sums.panels = panels;
        }
        sums
    }

    fn row(&self, row: usize) -> &[(u32, T)] {
        let start = row.checked_sub(1).map_or(0, |earlier| self.row_ends[earlier]);
        &self.links[start..self.row_ends[row]]
    }

    fn rows(&self, tiles: &Range<usize>) -> Range<usize> {
        tiles.start * LANES..self.row_ends.len().min(tiles.end * LANES)
    }

    fn outline(&self, tiles: Range<usize>) -> Panel<T> {
        let sources = || self.rows(&tiles).flat_map(|row| self.row(row)).map(|link| link.0 as usize);
        let sources = sources().min().unwrap_or(0)..sources().max().map_or(0, |last| last + 1);
        Panel { tiles, sources, weights: Vec::new() }
    }

    fn fill(&self, panel: &mut Panel<T>) {
        panel.weights = vec![Tile::default(); panel.sources.len() * panel.tiles.len()];
        for (target, row) in self.rows(&panel.tiles).enumerate() {
            for &(source, weight) in self.row(row) {
                let at = (source as usize - panel.sources.start) * panel.tiles.len() + target / LANES;
                panel.weights[at][target % LANES] = weight;
            }
        }
    }

    /// `backwards` should alternate from step to step: the weights read last are still in the cache.
    pub(crate) fn sum(&self, cpu: Cpu, history: &History<T>, backwards: bool, feeds: &mut Feeds<T>) {
        if self.panels.is_empty() {
            return self.sparse(cpu, history, 0..self.row_ends.len(), feeds);
        }
        for turn in 0..self.panels.len() {
            let panel = &self.panels[if backwards { self.panels.len() - 1 - turn } else { turn }];
            let is_finite = self.channels.iter().all(|&channel| match panel.tiles.len() {
                1 => panel.sum::<1>(cpu, history, channel, feeds),
                2 => panel.sum::<2>(cpu, history, channel, feeds),
                3 => panel.sum::<3>(cpu, history, channel, feeds),
                4 => panel.sum::<4>(cpu, history, channel, feeds),
                5 => panel.sum::<5>(cpu, history, channel, feeds),
                _ => panel.sum::<PANEL_TILES>(cpu, history, channel, feeds),
            });
            // Zero times NaN is NaN: a lane that diverged must not reach those that it is not connected to.
            if !is_finite {
                self.sparse(cpu, history, self.rows(&panel.tiles), feeds);
            }
        }
    }

    fn sparse(&self, cpu: Cpu, history: &History<T>, rows: Range<usize>, feeds: &mut Feeds<T>) {
        cpu.run(
            #[inline(always)]
            || {
                for channel in &self.channels {
                    let values = history.newest(channel.slot);
                    for row in rows.clone() {
                        let mut sum = T::ZERO;
                        for &(source, weight) in self.row(row) {
                            sum = weight.mul_add(values[source as usize], sum);
                        }
                        feeds.at(0, row / LANES, channel.feed)[row % LANES] = sum;
                    }
                }
            },
        );
    }
}

impl<T: Real> Panel<T> {
    /// Returns whether the sources were finite, which any one sum shows, since each reads them all.
    fn sum<const TILES: usize>(
        &self,
        cpu: Cpu,
        history: &History<T>,
        channel: Channel,
        feeds: &mut Feeds<T>,
    ) -> bool {
        let values = &history.newest(channel.slot)[self.sources.clone()];
        cpu.run(
            #[inline(always)]
            || {
                let mut sums = [Tile::<T>::default(); TILES];
                for (weights, &value) in self.weights.as_chunks::<TILES>().0.iter().zip(values) {
                    for tile in 0..TILES {
                        for lane in 0..LANES {
                            sums[tile][lane] = weights[tile][lane].mul_add(value, sums[tile][lane]);
                        }
                    }
                }
                for (tile, sum) in sums.into_iter().enumerate() {
                    *feeds.at(0, self.tiles.start + tile, channel.feed) = sum;
                }
            },
        );
        feeds.at(0, self.tiles.start, channel.feed)[0].is_finite()
    }
}
