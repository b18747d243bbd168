//! What every lane has sent: its newest values, and for delayed sources a ring of the earlier ones.

use saltate_kernel::{LANES, Real, Tile};

use super::BLOCK;

/// Where the values of a source are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Newest(usize),
    Ring(usize),
}

/// A ring is contiguous in time, so that a block of steps is a plain run of loads. Its first [`BLOCK`]
/// values are repeated after its end, so that no block wraps.
#[derive(Debug)]
pub(crate) struct History<T: Real> {
    /// For each source.
    pub reach: Vec<Reach>,
    pub ring: Ring,
    /// `[lane][slot][stride]`
    pub rings: Vec<T>,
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
        let length = (longest_delay + 1).max(2 * BLOCK);
        // An odd number of cache lines, so that the rings of neighbouring lanes fall into different sets.
        Self { slots, length, stride: ((length + BLOCK).div_ceil(16) | 1) * 16, head: 0 }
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

    /// Appends `steps` steps of a part's outputs, `[step][tile][width]`, to the rings of that part's lanes.
    pub(crate) fn append<T: Real>(
        self,
        rings: &mut [T],
        reach: &[Reach],
        (outputs, width): (&[Tile<T>], usize),
        steps: usize,
    ) {
        let lanes = rings.len() / (self.slots * self.stride);
        let step_width = lanes.div_ceil(LANES) * width;
        let first = (self.head + 1) % self.length;
        let is_plain = first >= BLOCK && first + steps <= self.length;
        for (source, reach) in reach.iter().enumerate() {
            let Reach::Ring(slot) = *reach else { continue };
            for lane in 0..lanes {
                let ring = &mut rings[self.start(lane, slot)..][..self.stride];
                let column = &outputs[lane / LANES * width + source..];
                let values = column.chunks(step_width).take(steps).map(|step| step[0][lane % LANES]);
                if is_plain {
                    ring[first..].iter_mut().zip(values).for_each(|(place, value)| *place = value);
                } else {
                    values.enumerate().for_each(|(step, value)| self.put(ring, first + step, value));
                }
            }
        }
    }

    /// `place` may be up to one turn too far.
    #[inline(always)]
    fn put<T: Real>(self, ring: &mut [T], place: usize, value: T) {
        let place = place.min(place.wrapping_sub(self.length));
        ring[place] = value;
        if place < BLOCK {
            ring[place + self.length] = value;
        }
    }
}

impl<T: Real> History<T> {
    /// `None` if the memory cannot be had.
    pub(crate) fn new(delayed: &[bool], lanes: usize, longest_delay: usize) -> Option<Self> {
        let (mut ring_slots, mut newest_slots) = (0.., 0..);
        let reach = delayed.iter().map(|&delayed| match delayed && longest_delay > 0 {
            true => ring_slots.next().map(Reach::Ring),
            false => newest_slots.next().map(Reach::Newest),
        });
        let reach = reach.collect::<Option<_>>()?;
        let (ring, tiles) = (Ring::new(ring_slots.start, longest_delay), lanes.div_ceil(LANES));
        let size = lanes.checked_mul(ring.slots)?.checked_mul(ring.stride)?;
        let mut rings = Vec::new();
        rings.try_reserve_exact(size).ok()?;
        rings.resize(size, T::ZERO);
        Some(Self { reach, ring, rings, newest: vec![Tile::default(); newest_slots.start * tiles], tiles })
    }

    pub(crate) fn newest(&self, slot: usize) -> &[T] {
        Tile::flatten(&self.newest[slot * self.tiles..][..self.tiles])
    }

    #[inline(always)]
    pub(crate) fn read(&self, reach: Reach, lane: usize, delay: usize) -> T {
        match reach {
            Reach::Newest(slot) => self.newest[slot * self.tiles + lane / LANES][lane % LANES],
            Reach::Ring(slot) => self.rings[self.ring.start(lane, slot) + self.ring.back(delay)],
        }
    }

    /// Takes the undelayed sources from one step of a part's outputs, `[tile][width]`.
    pub(crate) fn set_newest(&mut self, first_tile: usize, outputs: &[Tile<T>], width: usize) {
        for (source, reach) in self.reach.iter().enumerate() {
            if let Reach::Newest(slot) = *reach {
                let newest = &mut self.newest[slot * self.tiles + first_tile..];
                newest
                    .iter_mut()
                    .zip(outputs.chunks_exact(width))
                    .for_each(|(place, tile)| *place = tile[source]);
            }
        }
    }

    /// Replaces the newest value of a ring, or its whole past.
    pub(crate) fn overwrite(&mut self, lane: usize, slot: usize, value: T, whole_past: bool) {
        let ring = &mut self.rings[self.ring.start(lane, slot)..][..self.ring.stride];
        if whole_past { ring.fill(value) } else { self.ring.put(ring, self.ring.head, value) }
    }

    /// The last `depth` values of every ring, the newest first.
    pub(crate) fn save(&self, depth: usize) -> Vec<f64> {
        let rings = self.rings.chunks_exact(self.ring.stride);
        rings.flat_map(|ring| (0..depth).map(|delay| ring[self.ring.back(delay)].to_f64())).collect()
    }

    pub(crate) fn restore(&mut self, saved: &[f64], depth: usize) {
        for (ring, past) in self.rings.chunks_exact_mut(self.ring.stride).zip(saved.chunks_exact(depth)) {
            for (delay, &value) in past.iter().enumerate() {
                self.ring.put(ring, self.ring.back(delay), T::from_f64(value));
            }
        }
    }
}
