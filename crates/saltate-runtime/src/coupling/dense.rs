//! The dense product. A panel of targets lies in a few vectors, and its sums for several members stay in registers while
//! the sources pass, so each weight is loaded once for all of those members.

use std::ops::Range;

use saltate_kernel::{Cpu, LANES, Real, Vector, VectorLoop};

use super::cells::Feeds;
use super::pages::Pages;
use super::units::Units;

/// The vectors in a panel for several members. With their sums and one source they fill the registers.
const SHARED_PANEL: usize = 3;
/// The tiles in a panel for one member: enough to hide the latency of a multiply-add, and little enough for the cache.
const SINGLE_PANEL_TILES: usize = 6;
const WIDEST_VECTOR: usize = 2 * LANES;

pub(super) struct DenseWeights<T> {
    panels: Vec<Panel>,
    /// `[panel][source][target]`
    weights: Pages<T>,
}

struct Panel {
    first_target: usize,
    vectors: usize,
    weights: Range<usize>,
}

/// Finds the width of the vectors that a processor uses for `T`.
struct Width<'a>(&'a mut usize);

impl<T: Real> VectorLoop<T> for Width<'_> {
    fn run<V: Vector<Lane = T>>(self, _: V) {
        *self.0 = V::WIDTH;
    }
}

impl<T: Real> DenseWeights<T> {
    /// `rows` lists the sources and weights of each target. `None` if the memory cannot be had.
    pub(super) fn new(cpu: Cpu, rows: &[Vec<(u32, T)>], units: &Units) -> Option<Self> {
        let mut width = 0;
        cpu.run_vectors::<T>(Width(&mut width));
        let most = if units.count > 1 { SHARED_PANEL } else { SINGLE_PANEL_TILES * (LANES / width).max(1) };
        let all = rows.len().div_ceil(width);
        let mut weights = Pages::zeroed(all * width * units.sources)?;
        let mut panels = Vec::new();
        let mut done = 0;
        for remaining in (1..=all.div_ceil(most)).rev() {
            // A panel of half tiles is of an even size, which halves the loops that must be compiled for it.
            let even = if most > SINGLE_PANEL_TILES { 2 } else { 1 };
            let vectors = (all - done).div_ceil(remaining).next_multiple_of(even);
            let own = done * width * units.sources..(done + vectors) * width * units.sources;
            for (target, row) in rows[done * width..].iter().take(vectors * width).enumerate() {
                for &(source, weight) in row {
                    weights[own.start + source as usize * vectors * width + target] = weight;
                }
            }
            panels.push(Panel { first_target: done * width, vectors, weights: own });
            done += vectors;
        }
        Some(Self { panels, weights })
    }

    /// `values` starts at the first source of the first unit.
    pub(super) fn sum(
        &self,
        cpu: Cpu,
        values: &[T],
        units: &Units,
        backwards: bool,
        feeds: &mut Feeds<T>,
        feed: usize,
    ) {
        for turn in 0..self.panels.len() {
            let panel = &self.panels[if backwards { self.panels.len() - 1 - turn } else { turn }];
            let weights = &self.weights[panel.weights.clone()];
            cpu.run_vectors(Product { panel, weights, values, units, feeds, feed });
        }
    }
}

/// One panel, for all units.
struct Product<'a, 'b, T: Real> {
    panel: &'a Panel,
    weights: &'a [T],
    values: &'a [T],
    units: &'a Units,
    feeds: &'a mut Feeds<'b, T>,
    feed: usize,
}

impl<T: Real> VectorLoop<T> for Product<'_, '_, T> {
    #[inline(always)]
    fn run<V: Vector<Lane = T>>(mut self, zero: V) {
        match self.panel.vectors {
            1 => self.for_all_units::<V, 1>(zero),
            2 => self.for_all_units::<V, 2>(zero),
            3 => self.for_all_units::<V, 3>(zero),
            4 => self.multiply::<V, 4, 1>(zero, 0),
            5 => self.multiply::<V, 5, 1>(zero, 0),
            6 => self.multiply::<V, 6, 1>(zero, 0),
            8 if V::WIDTH < LANES => self.multiply::<V, 8, 1>(zero, 0),
            10 if V::WIDTH < LANES => self.multiply::<V, 10, 1>(zero, 0),
            12 if V::WIDTH < LANES => self.multiply::<V, 12, 1>(zero, 0),
            other => unreachable!("no panel has {other} vectors"),
        }
    }
}

impl<T: Real> Product<'_, '_, T> {
    #[inline(always)]
    fn for_all_units<V: Vector<Lane = T>, const VECTORS: usize>(&mut self, zero: V) {
        let mut first = 0;
        while first < self.units.count {
            let together = 1 << (self.units.count - first).min(V::REGISTERS / (SHARED_PANEL + 1)).ilog2();
            match together {
                8 if V::REGISTERS >= 32 => self.multiply::<V, VECTORS, 8>(zero, first),
                4 if V::REGISTERS >= 16 => self.multiply::<V, VECTORS, 4>(zero, first),
                2 => self.multiply::<V, VECTORS, 2>(zero, first),
                _ => self.multiply::<V, VECTORS, 1>(zero, first),
            }
            first += together;
        }
    }

    /// Sums for `UNITS` units from the `first` on.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "plain indices into small arrays become registers")]
    fn multiply<V: Vector<Lane = T>, const VECTORS: usize, const UNITS: usize>(
        &mut self,
        zero: V,
        first: usize,
    ) {
        let sources = self.units.sources;
        let mut values = [&[][..]; UNITS];
        for unit in 0..UNITS {
            values[unit] = &self.values[(first + unit) * self.units.targets.len()..][..sources];
        }
        let mut sums = [[zero; VECTORS]; UNITS];
        for (source, row) in (0..sources).zip(self.weights.chunks_exact(VECTORS * V::WIDTH)) {
            let mut weights = [zero; VECTORS];
            for vector in 0..VECTORS {
                weights[vector] = zero.load(&row[vector * V::WIDTH..]);
            }
            for unit in 0..UNITS {
                let value = zero.splat(values[unit][source]);
                for vector in 0..VECTORS {
                    sums[unit][vector] = weights[vector].mul_add(value, sums[unit][vector]);
                }
            }
        }
        for unit in 0..UNITS {
            for vector in 0..VECTORS {
                self.put(sums[unit][vector], first + unit, self.panel.first_target + vector * V::WIDTH);
            }
        }
    }

    /// A vector is half a tile, a whole one, or two, of which the second may lie past the unit.
    #[inline(always)]
    fn put<V: Vector<Lane = T>>(&mut self, sums: V, unit: usize, target: usize) {
        let tiles = self.units.tiles();
        let mut lanes = [T::ZERO; WIDEST_VECTOR];
        sums.store(&mut lanes);
        let size = V::WIDTH.min(LANES);
        for part in 0..V::WIDTH / size {
            let tile = target / LANES + part;
            if part == 0 || tile < tiles {
                let cell = self.feeds.at(0, unit * tiles + tile, self.feed);
                cell.lanes[target % LANES / size * size..][..size]
                    .copy_from_slice(&lanes[part * size..][..size]);
            }
        }
    }
}
