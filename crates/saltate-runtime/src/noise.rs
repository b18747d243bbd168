//! Fills the inputs of a step kernel with random numbers, a vector at a time.

use std::array::from_fn;
use std::ops::Range;

use saltate_kernel::{Cpu, LANES, Real, Tile};
use saltate_plan::{LaneIds, Seed, Stream};

/// One input of a kernel, within cells that are `[step][tile][width]`.
pub(crate) struct FeedColumn<'a, T: Real> {
    pub cells: &'a mut [Tile<T>],
    pub width: usize,
    pub column: usize,
}

/// The lanes that get numbers.
#[derive(Clone, Copy)]
pub(crate) struct NoisyLanes<'a> {
    pub tiles: &'a [LaneIds],
    /// The lanes after these are padding, and need not be written.
    pub count: usize,
}

pub(crate) fn fill<T: Real>(
    cpu: Cpu,
    stream: Stream,
    seed: Seed,
    lanes: NoisyLanes,
    steps: Range<u64>,
    into: FeedColumn<T>,
) {
    let NoisyLanes { tiles, count } = lanes;
    let FeedColumn { cells, width, column } = into;
    let key = stream.key(seed);
    let pairs = steps.start / 2..steps.end.div_ceil(2);
    let cell = |step: u64, tile: usize| {
        steps.contains(&step).then(|| ((step - steps.start) as usize * tiles.len() + tile) * width + column)
    };
    cpu.run(
        #[inline(always)]
        || {
            if count > LANES / 2 {
                for pair in pairs {
                    for (tile, ids) in tiles.iter().enumerate() {
                        for (step, numbers) in (2 * pair..).zip(stream.pair(key, [pair; LANES], ids)) {
                            if let Some(at) = cell(step, tile) {
                                cells[at] = Tile::new(numbers.map(T::from_f64));
                            }
                        }
                    }
                }
                return;
            }
            // There are too few lanes to fill a vector, so steps fill it.
            for (lane, &node) in tiles[0].nodes[..count].iter().enumerate() {
                let ids = LaneIds { nodes: [node; LANES], trials: [tiles[0].trials[lane]; LANES] };
                for first in pairs.clone().step_by(LANES) {
                    let numbers = stream.pair(key, from_fn(|k| first + k as u64), &ids);
                    for k in 0..2 * LANES {
                        if let Some(at) = cell(2 * first + k as u64, 0) {
                            cells[at][lane] = T::from_f64(numbers[k % 2][k / 2]);
                        }
                    }
                }
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use saltate_plan::{Law, Seeding};

    use super::*;

    fn normals(cpu: Cpu, count: usize, steps: Range<u64>) -> Vec<Tile<f64>> {
        let tiles = &[LaneIds { nodes: from_fn(|node| node as u64), trials: [3; LANES] }];
        let mut cells = vec![Tile::default(); (steps.end - steps.start) as usize];
        let stream = Stream::named("x", Law::Normal, Seeding::FromRun);
        let into = FeedColumn { cells: &mut cells, width: 1, column: 0 };
        fill(cpu, stream, Seed { value: 9, explicit: true }, NoisyLanes { tiles, count }, steps, into);
        cells
    }

    #[test]
    fn numbers_do_not_depend_on_how_they_are_drawn() {
        let whole = normals(Cpu::PORTABLE, 8, 0..60);
        for cpu in Cpu::available() {
            for lanes in [2, 8] {
                let part = normals(cpu, lanes, 7..41);
                assert!(part.iter().zip(&whole[7..]).all(|(a, b)| a.lanes[..lanes] == b.lanes[..lanes]));
            }
        }
    }

    #[test]
    fn normals_have_the_right_moments_and_no_memory() {
        let cells = normals(Cpu::detect(), 8, 0..5000);
        let x = Tile::flatten(&cells);
        let mean = |f: &dyn Fn(usize) -> f64| (8..x.len()).map(f).sum::<f64>() / (x.len() - 8) as f64;
        assert!(mean(&|i| x[i]).abs() < 0.02);
        assert!((mean(&|i| x[i].powi(2)) - 1.0).abs() < 0.03);
        assert!((mean(&|i| x[i].powi(4)) - 3.0).abs() < 0.2);
        assert!(mean(&|i| x[i] * x[i - 1]).abs() < 0.02 && mean(&|i| x[i] * x[i - 8]).abs() < 0.02);
    }
}
