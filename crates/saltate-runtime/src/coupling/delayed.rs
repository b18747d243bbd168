//! Delayed sums, in blocks of steps. A connection with a delay of at least `B - 1` steps already knows its
//! next `B` inputs. Each goes into the tier of the largest block that it allows, so that a few short delays
//! do not slow the rest.

use std::ops::Range;

use saltate_kernel::{Cpu, LANES, Real};

use super::history::Ring;
use super::{BatchWiring, Channel, Feeds, History};

/// The largest block.
pub(crate) const BLOCK: usize = 32;
const BLOCKS: [usize; 5] = [BLOCK, 16, 8, 4, 1];

#[derive(Clone, Copy, Debug)]
struct Link<T> {
    source_lane: u32,
    delay: u32,
    weight: T,
}

#[derive(Debug)]
struct Tier<T> {
    block: usize,
    /// A lane of the part, and where its links end. The first tier lists every lane, since it sets the sums
    /// to which the others add.
    rows: Vec<(usize, usize)>,
    links: Vec<Link<T>>,
}

/// The delayed connections into the lanes of one part.
#[derive(Debug)]
pub(crate) struct DelayedSums<T> {
    channels: Vec<Channel>,
    tiers: Vec<Tier<T>>,
}

impl<T: Real> DelayedSums<T> {
    pub(crate) fn new(wiring: BatchWiring, lanes: Range<usize>, channels: Vec<Channel>) -> Self {
        let mut tiers: Vec<_> =
            BLOCKS.map(|block| Tier { block, rows: Vec::new(), links: Vec::new() }).into();
        for (row, lane) in lanes.enumerate() {
            for connection in wiring.incoming(lane) {
                let tier = tiers.iter_mut().find(|tier| tier.block <= connection.delay + 1);
                tier.expect("the last block is one step").links.push(Link {
                    source_lane: connection.source_lane as u32,
                    delay: connection.delay as u32,
                    weight: T::from_f64(connection.weight),
                });
            }
            for tier in &mut tiers {
                if tier.block == BLOCK || tier.links.len() > tier.rows.last().map_or(0, |row| row.1) {
                    tier.rows.push((row, tier.links.len()));
                }
            }
        }
        tiers.retain(|tier| !tier.rows.is_empty());
        tiers.iter_mut().for_each(|tier| tier.links.shrink_to_fit());
        Self { channels, tiers }
    }

    /// How many steps can be taken before the sums need new history.
    pub(crate) fn span(&self) -> usize {
        self.tiers.last().map_or(BLOCK, |tier| tier.block)
    }

    /// Adds up the tiers whose block starts `step` steps into a chunk. `feeds` begins at that step.
    pub(crate) fn sum(&self, cpu: Cpu, history: &History<T>, step: usize, feeds: &mut Feeds<T>) {
        for tier in self.tiers.iter().filter(|tier| step.is_multiple_of(tier.block)) {
            for &channel in &self.channels {
                match tier.block {
                    BLOCK => tier.sum::<BLOCK>(cpu, history, channel, feeds),
                    16 => tier.sum::<16>(cpu, history, channel, feeds),
                    8 => tier.sum::<8>(cpu, history, channel, feeds),
                    4 => tier.sum::<4>(cpu, history, channel, feeds),
                    _ => tier.sum::<1>(cpu, history, channel, feeds),
                }
            }
        }
    }
}

impl<T: Real> Tier<T> {
    fn sum<const B: usize>(&self, cpu: Cpu, history: &History<T>, channel: Channel, feeds: &mut Feeds<T>) {
        let rings = &history.rings[history.ring.start(0, channel.slot)..];
        cpu.run(
            #[inline(always)]
            || {
                let mut start = 0;
                for &(row, end) in &self.rows {
                    let sums = block_sum::<T, B>(&self.links[start..end], rings, history.ring);
                    for (step, sum) in sums.into_iter().enumerate() {
                        let place = &mut feeds.at(step, row / LANES, channel.feed)[row % LANES];
                        *place = if B == BLOCK { sum } else { *place + sum };
                    }
                    start = end;
                }
            },
        );
    }
}

#[inline(always)]
fn block_sum<T: Real, const B: usize>(links: &[Link<T>], rings: &[T], ring: Ring) -> [T; B] {
    let mut sums = [T::ZERO; B];
    for link in links {
        let first = ring.start(link.source_lane as usize, 0) + ring.back(link.delay as usize);
        let values = &rings[first..first + B];
        for step in 0..B {
            sums[step] = link.weight.mul_add(values[step], sums[step]);
        }
    }
    sums
}
