//! The sparse product. Eight targets with about as many connections take them side by side, so that no sum waits for
//! its own last term.

use std::array::from_fn;
use std::cmp::Reverse;
use std::ops::Range;

use saltate_kernel::{Cpu, LANES, Real, Tile};

use super::cells::Feeds;
use super::units::Units;

/// With fewer units than this, it does not pay to turn them into the lanes of a tile.
const FEWEST_ACROSS: usize = 3;

pub(super) struct SparseWeights<T: Real> {
    groups: Vec<Group>,
    /// A target with fewer connections than others of its group is padded with the weight 0, from a source past the last.
    sources: Vec<[u32; LANES]>,
    weights: Vec<Tile<T>>,
    /// With members in the lanes: the value of each source, then a zero; and the sum of each target.
    values_across: Vec<Tile<T>>,
    sums_across: Vec<Tile<T>>,
}

struct Group {
    targets: [usize; LANES],
    links: Range<usize>,
}

impl<T: Real> SparseWeights<T> {
    /// `rows` lists the sources and weights of each target.
    pub(super) fn new(rows: &[Vec<(u32, T)>], units: &Units) -> Self {
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by_key(|&target| Reverse(rows[target].len()));
        let padding = (units.sources.next_multiple_of(LANES) as u32, T::ZERO);
        let mut groups = Vec::new();
        let mut sources = Vec::new();
        let mut weights = Vec::new();
        for &targets in order.as_chunks::<LANES>().0 {
            let first = sources.len();
            for nth in 0..rows[targets[0]].len() {
                let links = targets.map(|target| rows[target].get(nth).copied().unwrap_or(padding));
                sources.push(links.map(|(source, _)| source));
                weights.push(Tile::new(links.map(|(_, weight)| weight)));
            }
            groups.push(Group { targets, links: first..sources.len() });
        }
        Self { groups, sources, weights, values_across: Vec::new(), sums_across: Vec::new() }
    }

    /// `values` starts at the first source of the first unit.
    pub(super) fn sum(&mut self, cpu: Cpu, values: &[T], units: &Units, feeds: &mut Feeds<T>, feed: usize) {
        for first in (0..units.count).step_by(LANES) {
            let together = first..units.count.min(first + LANES);
            if together.len() >= FEWEST_ACROSS {
                self.sum_across(cpu, values, units, together, feeds, feed);
            } else {
                together.for_each(|unit| self.sum_one(cpu, values, units, unit, feeds, feed));
            }
        }
    }

    pub(super) fn sum_one(
        &mut self,
        cpu: Cpu,
        values: &[T],
        units: &Units,
        unit: usize,
        feeds: &mut Feeds<T>,
        feed: usize,
    ) {
        let values = &values[unit * units.targets.len()..][..units.sources];
        let last = values.len() - 1;
        cpu.run(
            #[inline(always)]
            || {
                for Group { targets, links } in &self.groups {
                    let mut sums = [T::ZERO; LANES];
                    for (sources, weights) in
                        self.sources[links.clone()].iter().zip(&self.weights[links.clone()])
                    {
                        for lane in 0..LANES {
                            let added =
                                weights[lane].mul_add(values[last.min(sources[lane] as usize)], sums[lane]);
                            sums[lane] = if weights[lane] == T::ZERO { sums[lane] } else { added };
                        }
                    }
                    for (target, sum) in targets.iter().zip(sums) {
                        feeds.at(0, unit * units.tiles() + target / LANES, feed)[target % LANES] = sum;
                    }
                }
            },
        );
    }

    /// For up to a tile of whole members.
    fn sum_across(
        &mut self,
        cpu: Cpu,
        values: &[T],
        units: &Units,
        members: Range<usize>,
        feeds: &mut Feeds<T>,
        feed: usize,
    ) {
        let tiles = units.tiles();
        self.values_across.resize(tiles * LANES + 1, Tile::default());
        self.sums_across.resize(tiles * LANES, Tile::default());
        let Self { groups, sources, weights, values_across, sums_across, .. } = self;
        cpu.run(
            #[inline(always)]
            || {
                for (tile, across) in values_across.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                    let of_member = |lane: usize| {
                        let member = (members.start + lane).min(members.end - 1);
                        Tile::new(
                            *values[(member * tiles + tile) * LANES..]
                                .first_chunk()
                                .expect("members are whole tiles"),
                        )
                    };
                    *across = cpu.transpose(from_fn(of_member).each_ref());
                }
                for Group { targets, links } in groups.iter() {
                    let mut sums = [Tile::<T>::default(); LANES];
                    for (sources, weights) in sources[links.clone()].iter().zip(&weights[links.clone()]) {
                        for row in 0..LANES {
                            let values = &values_across[sources[row] as usize];
                            for lane in 0..LANES {
                                sums[row][lane] = weights[row].mul_add(values[lane], sums[row][lane]);
                            }
                        }
                    }
                    for row in 0..LANES {
                        sums_across[targets[row]] = sums[row];
                    }
                }
                for (tile, across) in sums_across.as_chunks::<LANES>().0.iter().enumerate() {
                    for (member, sums) in members.clone().zip(cpu.transpose(across.each_ref())) {
                        *feeds.at(0, member * tiles + tile, feed) = sums;
                    }
                }
            },
        );
    }
}
