//! Counter-based random numbers: each is a function of the seed, its stream, the trial, the node and the step,
//! so none depends on the order in which they are drawn. Philox 4x32-10 (Salmon et al. 2011), then Box-Muller.

use std::array::from_fn;
use std::f64::consts::TAU;

use saltate_kernel::{Cpu, LANES, Lanes, Real, Tile};
use saltate_signal::checksum;
use serde::{Deserialize, Serialize};

/// The seed of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Seed {
    pub value: u64,
    /// Given for this run, rather than found in the spec.
    pub explicit: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stream {
    /// A hash of what the numbers are for; see [`Stream::named`].
    pub id: u64,
    pub law: Law,
    pub seeding: Seeding,
    /// Whether all nodes get the same numbers.
    pub shared: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Law {
    /// On [0, 1).
    Uniform,
    /// Mean 0, deviation 1.
    Normal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Seeding {
    FromRun,
    /// Its own seed, unless the run is given one.
    Default(u64),
    Fixed(u64),
}

type Words = [u64; LANES];

/// Who the lanes of a tile are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Identities {
    pub nodes: Words,
    pub trials: Words,
}

impl Stream {
    /// Streams go by name, so that adding a variable to a model leaves the noise of the others as it was.
    pub fn named(name: &str, law: Law, seeding: Seeding) -> Self {
        Self { id: checksum(name.as_bytes()), law, seeding, shared: false }
    }

    /// The number for a node, in a stream that does not change with time.
    pub fn draw(&self, seed: Seed, trial: u32, node: usize) -> f64 {
        let who = Identities { nodes: [node as u64; LANES], trials: [trial.into(); LANES] };
        let key = self.key(seed);
        Cpu::detect().run(
            #[inline(always)]
            || self.pair(key, [0; LANES], &who)[0][0],
        )
    }

    fn key(&self, seed: Seed) -> u64 {
        let value = match self.seeding {
            Seeding::Default(own) if !seed.explicit => own,
            Seeding::Fixed(own) => own,
            _ => seed.value,
        };
        scramble(scramble(value) ^ self.id)
    }

    /// Writes the numbers of `steps` into column `column` of `cells`, which is `[step][tile][width]`.
    /// Only the first `lanes` lanes are sure to be written.
    pub(crate) fn fill<T: Real>(
        &self,
        (cpu, seed): (Cpu, Seed),
        (tiles, lanes): (&[Identities], usize),
        steps: std::ops::Range<u64>,
        (cells, width, column): (&mut [Tile<T>], usize, usize),
    ) {
        let key = self.key(seed);
        let pairs = steps.start / 2..steps.end.div_ceil(2);
        let cell = |step: u64, tile: usize| {
            steps
                .contains(&step)
                .then(|| ((step - steps.start) as usize * tiles.len() + tile) * width + column)
        };
        cpu.run(
            #[inline(always)]
            || {
                if lanes > LANES / 2 {
                    for pair in pairs {
                        for (tile, who) in tiles.iter().enumerate() {
                            for (step, numbers) in (2 * pair..).zip(self.pair(key, [pair; LANES], who)) {
                                if let Some(at) = cell(step, tile) {
                                    cells[at] = Tile::new(numbers.map(T::from_f64));
                                }
                            }
                        }
                    }
                    return;
                }
                // Too few lanes to fill a vector, so fill it with steps.
                for (lane, &node) in tiles[0].nodes[..lanes].iter().enumerate() {
                    let who = Identities { nodes: [node; LANES], trials: [tiles[0].trials[lane]; LANES] };
                    for first in pairs.clone().step_by(LANES) {
                        let numbers = self.pair(key, from_fn(|k| first + k as u64), &who);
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

    /// The numbers of steps `2*pair` and `2*pair + 1`.
    #[inline(always)]
    fn pair(&self, key: u64, pairs: Words, who: &Identities) -> [[f64; LANES]; 2] {
        let nodes = if self.shared { [0; LANES] } else { who.nodes };
        let mut first = [0.0; LANES];
        let mut second = [0.0; LANES];
        for lane in 0..LANES {
            let words = philox([pairs[lane], pairs[lane] >> 32, nodes[lane], who.trials[lane]], key);
            first[lane] = unit_interval(words[0], words[1]);
            second[lane] = unit_interval(words[2], words[3]);
        }
        if self.law == Law::Uniform {
            return [first, second];
        }
        let constant = Lanes::<f64>::splat;
        let radius = (constant(-2.0) * (constant(1.0) - Lanes::new(first)).log()).sqrt();
        let angle = constant(TAU) * Lanes::new(second);
        let (sin, cos) = angle.reduced_sin_cos();
        [(radius * cos).tile().lanes, (radius * sin).tile().lanes]
    }
}

const LOW: u64 = 0xffff_ffff;

/// Words are 32 bits in the low half of a `u64`, as vector multiplications take them; the high half is junk.
#[inline(always)]
fn philox(mut counter: [u64; 4], key: u64) -> [u64; 4] {
    for round in 0..10 {
        let a = (counter[0] & LOW) * 0xD251_1F53;
        let b = (counter[2] & LOW) * 0xCD9E_8D57;
        let keys = [(key & LOW) + round * 0x9E37_79B9, (key >> 32) + round * 0xBB67_AE85];
        counter = [(b >> 32) ^ counter[1] ^ keys[0], b, (a >> 32) ^ counter[3] ^ keys[1], a];
    }
    counter
}

#[inline(always)]
fn unit_interval(high: u64, low: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | (high << 32 | low & LOW) >> 12) - 1.0
}

/// The finaliser of SplitMix64.
fn scramble(mut x: u64) -> u64 {
    x = (x ^ (x >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ (x >> 31)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SEED: Seed = Seed { value: 9, explicit: true };

    #[test]
    fn philox_gives_the_published_test_vectors() {
        assert_eq!(philox([0; 4], 0).map(|w| w as u32), [0x6627_e8d5, 0xe169_c58d, 0xbc57_ac4c, 0x9b00_dbd8]);
        assert_eq!(
            philox([LOW; 4], u64::MAX).map(|w| w as u32),
            [0x408f_276d, 0x41c8_3b0e, 0xa20b_c7c6, 0x6d54_51fd]
        );
    }

    fn normals(cpu: Cpu, lanes: usize, steps: std::ops::Range<u64>) -> Vec<Tile<f64>> {
        let who = [Identities { nodes: from_fn(|node| node as u64), trials: [3; LANES] }];
        let mut cells = vec![Tile::default(); (steps.end - steps.start) as usize];
        Stream::named("x", Law::Normal, Seeding::FromRun).fill(
            (cpu, SEED),
            (&who, lanes),
            steps,
            (&mut cells, 1, 0),
        );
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
