//! What every lane has sent: its newest values, and for delayed sources a ring of the earlier ones.

use saltate_kernel::{Cpu, LANES, Real, Tile, prefetch};
use saltate_plan::{Source, SourceId, TiSlice, TiVec};

use super::cells::Column;
use super::pages::Pages;

/// The most values that are read from a ring in one go.
pub(super) const WINDOW: usize = 128;

/// Where the values of a source are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Newest(usize),
    Ring(usize),
}

/// A ring is contiguous in time, so that a block of steps is a plain run of loads. Its first [`WINDOW`]
/// values are repeated after its end, so that no block wraps.
#[derive(Debug)]
pub(crate) struct History<T: Real> {
    pub reach: TiVec<SourceId, Reach>,
    pub ring: Ring,
    /// `[lane][slot][stride]`
    pub rings: Pages<T>,
    /// `[slot][tile]`
    newest: Vec<Tile<T>>,
    tiles: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ring {
    pub slots: usize,
    pub length: usize,
    pub stride: usize,
    /// Where the newest value is.
    pub head: usize,
}

impl Ring {
    pub(crate) fn new(slots: usize, longest_delay: usize) -> Self {
        let length = (longest_delay + 1).max(WINDOW).next_multiple_of(LANES);
        // An odd number of cache lines, so that the rings of neighbouring lanes fall into different sets.
        Self { slots, length, stride: ((length + WINDOW).div_ceil(16) | 1) * 16, head: length - 1 }
    }

    /// The place of the value `delay` steps before the newest.
    #[inline(always)]
    pub(crate) fn back(self, delay: usize) -> usize {
        let place = self.head.wrapping_sub(delay);
        place.min(place.wrapping_add(self.length))
    }

    pub(crate) fn start(self, lane: usize, slot: usize) -> usize {
        (lane * self.slots + slot) * self.stride
    }

    /// Appends `steps` steps of a lane block's outputs, `[step][tile][width]`, to the rings of that lane block's lanes.
    pub(crate) fn append<T: Real>(
        self,
        cpu: Cpu,
        rings: &mut [T],
        reach: &TiSlice<SourceId, Reach>,
        outputs: &[Tile<T>],
        width: usize,
        steps: usize,
    ) {
        let lanes = rings.len() / self.start(1, 0);
        let step_width = lanes.div_ceil(LANES) * width;
        cpu.run(
            #[inline(always)]
            || {
                for (source, reach) in reach.iter().enumerate() {
                    let Reach::Ring(slot) = *reach else { continue };
                    for first in (0..lanes).step_by(LANES) {
                        let column =
                            Column { cells: &outputs[first / LANES * width + source..], stride: step_width };
                        let rings = &mut rings[self.start(first, slot)..];
                        self.append_tile(cpu, rings, LANES.min(lanes - first), column, steps);
                    }
                }
            },
        );
    }

    /// Whole cache lines where the steps allow it, else single values.
    #[inline(always)]
    fn append_tile<T: Real>(self, cpu: Cpu, rings: &mut [T], lanes: usize, column: Column<T>, steps: usize) {
        let lane_size = self.start(1, 0);
        let mut step = 0;
        while step < steps {
            let place = self.wrapped(self.head + 1 + step);
            if place.is_multiple_of(LANES) && step + LANES <= steps {
                let mut rows = [column.at(0); LANES];
                for (later, row) in rows.iter_mut().enumerate() {
                    *row = column.at(step + later);
                }
                for (lane, values) in cpu.transpose(rows)[..lanes].iter().enumerate() {
                    self.put(&mut rings[lane * lane_size..], place, values.lanes);
                }
                step += LANES;
            } else {
                for (lane, &value) in column.at(step).lanes[..lanes].iter().enumerate() {
                    self.put(&mut rings[lane * lane_size..], place, [value]);
                }
                step += 1;
            }
        }
    }

    /// For a place that is up to one turn too far.
    #[inline(always)]
    fn wrapped(self, place: usize) -> usize {
        place.min(place.wrapping_sub(self.length))
    }

    /// `place` is a multiple of `N`, which divides the length.
    #[inline(always)]
    fn put<T: Real, const N: usize>(self, ring: &mut [T], place: usize, values: [T; N]) {
        ring[place..][..N].copy_from_slice(&values);
        if place < WINDOW {
            ring[place + self.length..][..N].copy_from_slice(&values);
        }
        prefetch(ring, self.wrapped(place + 2 * LANES), 1);
    }
}

impl<T: Real> History<T> {
    /// `None` if the memory cannot be had.
    pub(crate) fn new(
        sources: &TiSlice<SourceId, Source>,
        lanes: usize,
        longest_delay: usize,
    ) -> Option<Self> {
        let mut reach = TiVec::new();
        let mut ring_slots = 0;
        let mut newest_slots = 0;
        for source in sources {
            if source.delayed && longest_delay > 0 {
                reach.push(Reach::Ring(ring_slots));
                ring_slots += 1;
            } else {
                reach.push(Reach::Newest(newest_slots));
                newest_slots += 1;
            }
        }
        let ring = Ring::new(ring_slots, longest_delay);
        let rings = Pages::zeroed(lanes.checked_mul(ring.slots)?.checked_mul(ring.stride)?)?;
        let tiles = lanes.div_ceil(LANES);
        Some(Self { reach, ring, rings, newest: vec![Tile::default(); newest_slots * tiles], tiles })
    }

    pub(crate) fn newest(&self, slot: usize) -> &[T] {
        Tile::flatten(&self.newest[slot * self.tiles..][..self.tiles])
    }

    /// The values of a source that is not delayed.
    pub(super) fn newest_of(&self, source: SourceId) -> &[T] {
        let Reach::Newest(slot) = self.reach[source] else { unreachable!("{source:?} is delayed") };
        self.newest(slot)
    }

    pub(super) fn newest_tile(&self, source: SourceId, tile: usize) -> Tile<T> {
        Tile::new(self.newest_of(source).as_chunks().0[tile])
    }

    /// Reads a source at each lane and delay of the `links`, into one `column` of `cells` that are `width` wide.
    pub(super) fn gather(
        &self,
        cpu: Cpu,
        source: SourceId,
        links: &[[(u32, u32); LANES]],
        cells: &mut [Tile<T>],
        width: usize,
        column: usize,
    ) {
        let ring = self.ring;
        let rows = cells.chunks_exact_mut(width).zip(links);
        cpu.run(
            #[inline(always)]
            || match self.reach[source] {
                Reach::Newest(slot) => {
                    let values = self.newest(slot);
                    for (row, links) in rows {
                        for (place, &(lane, _)) in row[column].lanes.iter_mut().zip(links) {
                            *place = values[lane as usize];
                        }
                    }
                }
                Reach::Ring(slot) => {
                    let rings = &self.rings[ring.start(0, slot)..];
                    let lane_size = ring.start(1, 0);
                    for (row, links) in rows {
                        for (place, &(lane, delay)) in row[column].lanes.iter_mut().zip(links) {
                            *place = rings[lane as usize * lane_size + ring.back(delay as usize)];
                        }
                    }
                }
            },
        );
    }

    /// Takes the undelayed sources from one step of a lane block's outputs, `[tile][width]`.
    pub(crate) fn set_newest(&mut self, cpu: Cpu, first_tile: usize, outputs: &[Tile<T>], width: usize) {
        for (source, reach) in self.reach.iter().enumerate() {
            if let Reach::Newest(slot) = *reach {
                let newest = &mut self.newest[slot * self.tiles + first_tile..];
                cpu.run(
                    #[inline(always)]
                    || {
                        for (place, tile) in newest.iter_mut().zip(outputs.chunks_exact(width)) {
                            *place = tile[source];
                        }
                    },
                );
            }
        }
    }

    /// Replaces the newest value of a ring, or its whole past.
    pub(crate) fn overwrite(&mut self, lane: usize, slot: usize, value: T, whole_past: bool) {
        let ring = &mut self.rings[self.ring.start(lane, slot)..][..self.ring.stride];
        if whole_past { ring.fill(value) } else { self.ring.put(ring, self.ring.head, [value]) }
    }

    /// The last `depth` values of every ring of a lane, the newest first.
    pub(crate) fn save(&self, lane: usize, depth: usize) -> impl Iterator<Item = f64> {
        let rings =
            self.rings[self.ring.start(lane, 0)..self.ring.start(lane + 1, 0)].chunks_exact(self.ring.stride);
        rings.flat_map(move |ring| (0..depth).map(|delay| ring[self.ring.back(delay)].to_f64()))
    }

    pub(crate) fn restore(&mut self, lane: usize, saved: &[f64], depth: usize) {
        let rings = self.rings[self.ring.start(lane, 0)..].chunks_exact_mut(self.ring.stride);
        for (ring, past) in rings.zip(saved.chunks_exact(depth)) {
            for (delay, &value) in past.iter().enumerate() {
                self.ring.put(ring, self.ring.back(delay), [T::from_f64(value)]);
            }
        }
    }
}
