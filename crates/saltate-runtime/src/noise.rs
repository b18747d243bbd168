//! Fills the inputs of a step kernel with random numbers. Tiles that would get the same numbers draw them once.

use std::array::from_fn;
use std::collections::HashMap;
use std::ops::Range;

use saltate_kernel::{Cpu, Interleaved, LANES, Real, Tile, Vector, WordLoop, Words};
use saltate_plan::{DrawIds, Law, Seed, Stream};

use crate::coupling::Feeds;

/// All that tells the random numbers of one lane from those of another.
#[derive(Clone, Copy)]
pub(crate) struct LaneSeed {
    pub seed: Seed,
    pub trial: u32,
    pub node: usize,
}

/// One feed of random numbers, for the tiles of one lane block.
pub(crate) struct Noise {
    feed: usize,
    law: Law,
    /// The tiles that draw, each with its position.
    drawing: Vec<(usize, DrawIds<Tile<f64>>)>,
    repeats: Vec<Repeat>,
    /// The lanes after these are idle, and need not be written.
    lanes: usize,
}

/// A tile that gets the numbers of an earlier one.
struct Repeat {
    tile: usize,
    original: usize,
}

impl Noise {
    /// There is a seed for each lane of each tile.
    pub(crate) fn new(feed: usize, stream: Stream, seeds: &[LaneSeed], lanes: usize) -> Self {
        let mut noise = Self { feed, law: stream.law, drawing: Vec::new(), repeats: Vec::new(), lanes };
        let mut known = HashMap::new();
        let ids_of = |own: LaneSeed| {
            [stream.key(own.seed), if stream.shared { 0 } else { own.node as u64 }, own.trial.into()]
        };
        for (tile, seeds) in seeds.as_chunks::<LANES>().0.iter().enumerate() {
            let ids = seeds.map(ids_of);
            let first = *known.entry(ids).or_insert(tile);
            if first == tile {
                let [key, node, trial] = from_fn(|kind| Tile::new(ids.map(|own| f64::from_bits(own[kind]))));
                noise.drawing.push((tile, DrawIds { key, node, trial }));
            } else {
                noise.repeats.push(Repeat { tile, original: first });
            }
        }
        noise
    }

    /// Fills the tiles that draw. `feeds` begins at the first of the `steps`.
    pub(crate) fn draw<T: Real>(&self, cpu: Cpu, steps: Range<u64>, feeds: &mut Feeds<T>) {
        cpu.run_words(Drawing { noise: self, steps, feeds });
    }

    /// Fills the other tiles, for so many steps. It is best done just before they are used, while they stay in the cache.
    pub(crate) fn repeat<T: Real>(&self, cpu: Cpu, steps: usize, feeds: &mut Feeds<T>) {
        if self.repeats.is_empty() {
            return;
        }
        let width = feeds.width;
        cpu.run(
            #[inline(always)]
            || {
                for step in 0..steps {
                    let column = feeds.column(step, self.feed);
                    for &Repeat { tile, original } in self.repeats.as_slice() {
                        column[tile * width] = column[original * width];
                    }
                }
            },
        );
    }
}

struct Drawing<'a, 'b, T: Real> {
    noise: &'a Noise,
    steps: Range<u64>,
    feeds: &'a mut Feeds<'b, T>,
}

impl<T: Real> WordLoop for Drawing<'_, '_, T> {
    /// A number takes long from its counter to its value, so as many are under way as the registers hold.
    #[inline(always)]
    fn run<V: Vector<Lane = f64> + Words>(self, zero: V) {
        match V::REGISTERS {
            32.. => self.draw::<V, 4>(zero),
            16.. => self.draw::<V, 2>(zero),
            _ => self.draw::<V, 1>(zero),
        }
    }
}

impl<T: Real> Drawing<'_, '_, T> {
    #[inline(always)]
    fn draw<V: Vector<Lane = f64> + Words, const WAYS: usize>(self, zero: V) {
        let Self { noise, steps, feeds } = self;
        let pairs = steps.start / 2..steps.end.div_ceil(2);
        let word = |bits: u64| zero.splat(f64::from_bits(bits));
        // Where there are too few lanes to fill a vector, steps fill it.
        let is_along_steps = 2 * noise.lanes <= V::WIDTH;
        let pairs_in_vector = if is_along_steps { V::WIDTH } else { 1 };
        let counting: [f64; LANES] = from_fn(|lane| f64::from_bits((lane % pairs_in_vector) as u64));
        for (tile, ids) in &noise.drawing {
            for lane in (0..LANES.min(noise.lanes)).step_by(V::WIDTH / pairs_in_vector) {
                let [key, node, trial] = [&ids.key, &ids.node, &ids.trial];
                let ids = DrawIds {
                    key: spread::<V, WAYS>(zero, key, lane, is_along_steps),
                    node: spread(zero, node, lane, is_along_steps),
                    trial: spread(zero, trial, lane, is_along_steps),
                };
                for first in pairs.clone().step_by(WAYS * pairs_in_vector) {
                    let mut counters = [zero; WAYS];
                    for (way, counter) in counters.iter_mut().enumerate() {
                        *counter = word(first + (way * pairs_in_vector) as u64).int_add(zero.load(&counting));
                    }
                    let numbers = noise.law.pair(Interleaved(counters), ids);
                    for way in 0..WAYS {
                        for (half, numbers) in numbers.iter().enumerate() {
                            let mut values = [0.0; LANES];
                            numbers.0[way].store(&mut values);
                            let step = 2 * (first + (way * pairs_in_vector) as u64) + half as u64;
                            let mut put = |step: u64, values: &[f64]| {
                                if steps.contains(&step) {
                                    let cell = feeds.at((step - steps.start) as usize, *tile, noise.feed);
                                    for (place, &value) in
                                        cell.lanes[lane..][..values.len()].iter_mut().zip(values)
                                    {
                                        *place = T::from_f64(value);
                                    }
                                }
                            };
                            if is_along_steps {
                                for (later, value) in (0..).step_by(2).zip(&values[..V::WIDTH]) {
                                    put(step + later, &[*value]);
                                }
                            } else {
                                put(step, &values[..V::WIDTH]);
                            }
                        }
                    }
                }
            }
        }
    }
}

/// The ids of a tile from `lane` on, or with `is_one` those of that lane alone.
#[inline(always)]
fn spread<V: Vector<Lane = f64>, const WAYS: usize>(
    zero: V,
    ids: &Tile<f64>,
    lane: usize,
    is_one: bool,
) -> Interleaved<V, WAYS> {
    Interleaved([if is_one { zero.splat(ids[lane]) } else { zero.load(&ids.lanes[lane..]) }; WAYS])
}

#[cfg(test)]
mod tests {
    use saltate_plan::Seeding;

    use super::*;

    const SEED: Seed = Seed { value: 9, explicit: true };

    fn stream() -> Stream {
        Stream::named("x", Law::Normal, Seeding::FromRun)
    }

    /// Two tiles for the same nodes.
    fn normals(cpu: Cpu, lanes: usize, steps: Range<u64>) -> Vec<Tile<f64>> {
        let seeds: [LaneSeed; 2 * LANES] =
            from_fn(|lane| LaneSeed { seed: SEED, trial: 3, node: lane % LANES });
        let mut cells = vec![Tile::default(); 2 * (steps.end - steps.start) as usize];
        let noise = Noise::new(0, stream(), &seeds, lanes);
        let mut feeds = Feeds { cells: &mut cells, tiles: 2, width: 1 };
        noise.draw(cpu, steps.clone(), &mut feeds);
        noise.repeat(cpu, steps.count(), &mut feeds);
        cells
    }

    #[test]
    fn numbers_do_not_depend_on_how_they_are_drawn() {
        let whole = normals(Cpu::PORTABLE, 16, 0..160);
        assert_eq!(whole[1][5], stream().draw(SEED, 3, 5));
        for cpu in Cpu::available() {
            for lanes in [1, 2, 3, 8] {
                let part = normals(cpu, lanes, 7..141);
                assert!(part.iter().zip(&whole[14..]).all(|(a, b)| a.lanes[..lanes] == b.lanes[..lanes]));
            }
        }
    }

    #[test]
    fn normals_have_the_right_moments_and_no_memory() {
        let cells: Vec<_> = normals(Cpu::detect(), 8, 0..5000).into_iter().step_by(2).collect();
        let x = Tile::flatten(&cells);
        let mean = |f: &dyn Fn(usize) -> f64| (8..x.len()).map(f).sum::<f64>() / (x.len() - 8) as f64;
        assert!(mean(&|i| x[i]).abs() < 0.02);
        assert!((mean(&|i| x[i].powi(2)) - 1.0).abs() < 0.03);
        assert!((mean(&|i| x[i].powi(4)) - 3.0).abs() < 0.2);
        assert!(mean(&|i| x[i] * x[i - 1]).abs() < 0.02 && mean(&|i| x[i] * x[i - 8]).abs() < 0.02);
    }
}
