//! Delayed sums, in blocks of steps. A connection with a delay of at least `B - 1` steps already knows its
//! next `B` inputs. Each goes into the tier of the largest block that it allows, so that a few short delays
//! do not slow the rest.
//!
//! The sums are bound by how fast history comes from the caches. So the longest delays are summed several chunks
//! ahead: the old end of the history then passes through the cache once for all of those chunks.

use std::ops::Range;

use saltate_kernel::{Cpu, LANES, Real, Tile, prefetch};

use super::cells::{Channel, Feeds};
use super::history::{History, Ring, WINDOW};
use super::wiring::BatchWiring;

/// The largest block within a chunk.
pub(crate) const BLOCK: usize = 32;
/// The block of the longest delays.
const FAR: usize = WINDOW;
const BLOCKS: [usize; 6] = [FAR, BLOCK, 16, 8, 4, 1];
/// About how many values are asked for ahead of their use.
const PREFETCHED: usize = 512;
/// Links of weight 0 after the last row, so that looking ahead needs no test.
const PADDING: usize = 16;

/// How many steps can be taken at once if no delay is shorter than this.
pub(crate) fn span_of_delay(delay: usize) -> usize {
    BLOCKS[1..].iter().copied().find(|&block| block - 1 <= delay).unwrap_or(1)
}

#[derive(Clone, Copy, Debug)]
struct Link<T> {
    source_lane: u32,
    delay: u32,
    weight: T,
}

#[derive(Debug)]
struct Tier<T> {
    block: usize,
    /// A lane of the lane block, and its links. The tier of [`BLOCK`] lists every lane, since it sets the sums to which
    /// the shorter ones add.
    rows: Vec<(usize, Range<usize>)>,
    links: Vec<Link<T>>,
}

/// The delayed connections into the lanes of one lane block.
#[derive(Debug)]
pub(crate) struct DelayedSums<T> {
    channels: Vec<Channel>,
    far: Tier<T>,
    near: Vec<Tier<T>>,
    /// `[channel][lane]`, for the steps from `far_from` on.
    far_sums: Vec<[T; FAR]>,
    far_from: Option<u64>,
}

impl<T: Real> DelayedSums<T> {
    pub(crate) fn new(wiring: BatchWiring, lanes: Range<usize>, channels: Vec<Channel>) -> Self {
        let mut tiers: Vec<_> =
            BLOCKS.map(|block| Tier { block, rows: Vec::new(), links: Vec::new() }).into();
        for (row, lane) in lanes.clone().enumerate() {
            for connection in wiring.incoming(lane) {
                let tier = tiers.iter_mut().find(|tier| tier.block <= connection.delay + 1);
                tier.expect("the last block is one step").links.push(Link {
                    source_lane: connection.source_lane as u32,
                    delay: connection.delay as u32,
                    weight: T::from_f64(connection.weight),
                });
            }
            for tier in &mut tiers {
                let links = tier.rows.last().map_or(0, |row| row.1.end)..tier.links.len();
                if tier.block == BLOCK || !links.is_empty() {
                    tier.rows.push((row, links));
                }
            }
        }
        for tier in &mut tiers {
            tier.links.extend([Link { source_lane: 0, delay: 0, weight: T::ZERO }; PADDING]);
            tier.links.shrink_to_fit();
        }
        let far = tiers.remove(0);
        tiers.retain(|tier| !tier.rows.is_empty());
        let far_sums =
            vec![[T::ZERO; FAR]; if far.rows.is_empty() { 0 } else { channels.len() * lanes.len() }];
        Self { channels, far, near: tiers, far_sums, far_from: None }
    }

    /// How many steps can be taken before the sums need new history.
    pub(crate) fn span(&self) -> usize {
        self.near.last().map_or(BLOCK, |tier| tier.block)
    }

    /// To be called when the history is rewritten.
    pub(crate) fn forget(&mut self) {
        self.far_from = None;
    }

    /// Adds up the tiers whose block starts `offset` steps into a chunk, at `step`. `feeds` begins there.
    pub(crate) fn sum(
        &mut self,
        cpu: Cpu,
        history: &History<T>,
        step: u64,
        offset: usize,
        feeds: &mut Feeds<T>,
    ) {
        let far_offset = if offset.is_multiple_of(BLOCK) { self.look_ahead(cpu, history, step) } else { 0 };
        let lanes = self.far_sums.len() / self.channels.len();
        for tier in self.near.iter().filter(|tier| offset.is_multiple_of(tier.block)) {
            for (index, &channel) in self.channels.iter().enumerate() {
                let past = Past::of(history, channel);
                let far_sums = &self.far_sums[index * lanes..][..lanes];
                match tier.block {
                    BLOCK => tier.set(cpu, past, far_sums, far_offset, feeds, channel.feed),
                    16 => tier.add::<16>(cpu, past, feeds, channel.feed),
                    8 => tier.add::<8>(cpu, past, feeds, channel.feed),
                    4 => tier.add::<4>(cpu, past, feeds, channel.feed),
                    _ => tier.add::<1>(cpu, past, feeds, channel.feed),
                }
            }
        }
    }

    /// Makes sure that the far sums cover a block from `step` on, and returns where in them it starts.
    fn look_ahead(&mut self, cpu: Cpu, history: &History<T>, step: u64) -> usize {
        if let Some(offset) =
            self.far_from.map(|from| (step - from) as usize).filter(|offset| offset + BLOCK <= FAR)
        {
            return offset;
        }
        let lanes = self.far_sums.len() / self.channels.len();
        for (index, &channel) in self.channels.iter().enumerate() {
            let past = Past::of(history, channel);
            let sums = &mut self.far_sums[index * lanes..][..lanes];
            // As many sums as fit in the registers.
            match (16 * cpu.vector_bytes() / size_of::<T>()).min(FAR) {
                FAR => self.far.store::<FAR>(cpu, past, sums),
                64 => self.far.store::<64>(cpu, past, sums),
                _ => self.far.store::<32>(cpu, past, sums),
            }
        }
        self.far_from = Some(step);
        0
    }
}

impl<T: Real> Tier<T> {
    fn store<const B: usize>(&self, cpu: Cpu, past: Past<T>, sums: &mut [[T; FAR]]) {
        cpu.run(
            #[inline(always)]
            || {
                for (row, links) in &self.rows {
                    for (window, sums) in sums[*row].as_chunks_mut::<B>().0.iter_mut().enumerate() {
                        *sums = past.sum([T::ZERO; B], &self.links, links.clone(), window * B);
                    }
                }
            },
        );
    }

    fn set(
        &self,
        cpu: Cpu,
        past: Past<T>,
        far_sums: &[[T; FAR]],
        offset: usize,
        feeds: &mut Feeds<T>,
        feed: usize,
    ) {
        cpu.run(
            #[inline(always)]
            || {
                let mut sums = [[Tile::default(); BLOCK / LANES]; LANES];
                for (tile, rows) in self.rows.chunks(LANES).enumerate() {
                    for (sums, (row, links)) in sums.iter_mut().zip(rows) {
                        prefetch(far_sums.as_flattened(), (row + 4) * FAR + offset, BLOCK);
                        let far = far_sums.get(*row).and_then(|far| far[offset..].first_chunk());
                        let sum =
                            past.sum(far.copied().unwrap_or([T::ZERO; BLOCK]), &self.links, links.clone(), 0);
                        Tile::flatten_mut(sums).copy_from_slice(&sum);
                    }
                    for group in 0..BLOCK / LANES {
                        let [a, b, c, d, e, f, g, h] = &sums;
                        let by_lane = [
                            &a[group], &b[group], &c[group], &d[group], &e[group], &f[group], &g[group],
                            &h[group],
                        ];
                        for (step, values) in cpu.transpose(by_lane).iter().enumerate() {
                            *feeds.at(group * LANES + step, tile, feed) = *values;
                        }
                    }
                }
            },
        );
    }

    fn add<const B: usize>(&self, cpu: Cpu, past: Past<T>, feeds: &mut Feeds<T>, feed: usize) {
        cpu.run(
            #[inline(always)]
            || {
                for (row, links) in &self.rows {
                    for (step, sum) in
                        past.sum([T::ZERO; B], &self.links, links.clone(), 0).into_iter().enumerate()
                    {
                        let place = &mut feeds.at(step, row / LANES, feed)[row % LANES];
                        *place = *place + sum;
                    }
                }
            },
        );
    }
}

/// The rings of one channel.
#[derive(Clone, Copy)]
struct Past<'a, T> {
    rings: &'a [T],
    ring: Ring,
}

impl<'a, T: Real> Past<'a, T> {
    fn of(history: &'a History<T>, channel: Channel) -> Self {
        Self { rings: &history.rings[history.ring.start(0, channel.slot)..], ring: history.ring }
    }

    /// Adds to `sums` what some links bring in the steps from `later` steps after the next one.
    #[inline(always)]
    fn sum<const B: usize>(
        self,
        mut sums: [T; B],
        links: &[Link<T>],
        own: Range<usize>,
        later: usize,
    ) -> [T; B] {
        let ring = Ring { head: self.ring.head + later, ..self.ring };
        let lane_size = self.ring.start(1, 0);
        let first = |link: &Link<T>| link.source_lane as usize * lane_size + ring.back(link.delay as usize);
        let ahead = if B < LANES { 0 } else { (PREFETCHED / B).min(PADDING) };
        for (link, coming) in links[own.clone()].iter().zip(&links[own.start + ahead..own.end + ahead]) {
            if ahead > 0 {
                prefetch(self.rings, first(coming), B + 1);
            }
            let start = first(link);
            let values = &self.rings[start..start + B];
            for step in 0..B {
                sums[step] = link.weight.mul_add(values[step], sums[step]);
            }
        }
        sums
    }
}
