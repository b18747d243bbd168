//! The sparse product. Eight targets with about as many connections take them side by side, so that no sum waits for
//! its own last term.

use std::array::from_fn;
use std::cmp::Reverse;
use std::ops::Range;

use saltate_kernel::{Cpu, LANES, Real, Tile, Vector, VectorLoop};

use super::cells::Feeds;
use super::units::Units;

/// With fewer units than this, it does not pay to turn them into the lanes of a tile.
const FEWEST_ACROSS: usize = 3;

pub(super) struct SparseWeights<T: Real> {
    groups: Vec<Group>,
    /// A target with fewer connections than others of its group is padded with the weight 0, from a source past the last.
    sources: Vec<[u32; LANES]>,
    weights: Vec<Tile<T>>,
    /// The value of each source of one unit, then zeros up to a power of two: a masked index needs no bounds check.
    values: Vec<T>,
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
        Self {
            groups,
            sources,
            weights,
            values: Vec::new(),
            values_across: Vec::new(),
            sums_across: Vec::new(),
        }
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
        self.values.resize((units.sources.next_multiple_of(LANES) + 1).next_power_of_two(), T::ZERO);
        self.values[..units.sources].copy_from_slice(&values[unit * units.targets.len()..][..units.sources]);
        // With AVX-512 the compiler would choose its gather instruction, which is slower than single loads.
        cpu.up_to(32).run_vectors(OneUnit { sparse: self, first_tile: unit * units.tiles(), feeds, feed });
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

/// The sums of the unit whose values the weights hold.
struct OneUnit<'a, 'b, T: Real> {
    sparse: &'a SparseWeights<T>,
    first_tile: usize,
    feeds: &'a mut Feeds<'b, T>,
    feed: usize,
}

impl<T: Real> VectorLoop<T> for OneUnit<'_, '_, T> {
    #[inline(always)]
    fn run<V: Vector<Lane = T>>(self, zero: V) {
        let SparseWeights { groups, sources, weights, values, .. } = self.sparse;
        let mask = values.len() - 1;
        let values = &values[..=mask];
        for Group { targets, links } in groups {
            let mut sums = [zero; 2];
            for (sources, weights) in sources[links.clone()].iter().zip(&weights[links.clone()]) {
                let mut gathered = [T::ZERO; LANES];
                for lane in 0..LANES {
                    gathered[lane] = values[sources[lane] as usize & mask];
                }
                for (sum, lane) in sums.iter_mut().zip((0..LANES).step_by(V::WIDTH)) {
                    *sum = zero.load(&weights.lanes[lane..]).mul_add(zero.load(&gathered[lane..]), *sum);
                }
            }
            let mut results = [T::ZERO; LANES];
            for (sum, lane) in sums.iter().zip((0..LANES).step_by(V::WIDTH)) {
                sum.store(&mut results[lane..]);
            }
            for (target, sum) in targets.iter().zip(results) {
                self.feeds.at(0, self.first_tile + target / LANES, self.feed)[target % LANES] = sum;
            }
        }
    }
}
