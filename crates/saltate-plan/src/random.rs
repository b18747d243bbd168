//! Counter-based random numbers: each is a function of the seed, its stream, the trial, the node and the step,
//! so none depends on the order in which they are drawn. Philox 4x32-10 (Salmon et al. 2011), then Box-Muller.

use std::f64::consts::TAU;

use saltate_base::stable_hash;
use saltate_kernel::{Cpu, LANES, Lanes};
use serde::{Deserialize, Serialize};

/// The seed of a run. Checkpoints and the fingerprints of sweeps hold it, so its fields must stay.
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

/// The node and the trial of each lane of a tile.
#[derive(Clone, Copy, Debug)]
pub struct LaneIds {
    pub nodes: Words,
    pub trials: Words,
}

impl Stream {
    /// Streams go by name, so that adding a variable to a model leaves the noise of the others as it was.
    pub fn named(name: &str, law: Law, seeding: Seeding) -> Self {
        Self { id: stable_hash(name.as_bytes()), law, seeding, shared: false }
    }

    /// The number for a node, in a stream that does not change with time.
    pub fn draw(&self, seed: Seed, trial: u32, node: usize) -> f64 {
        let lanes = LaneIds { nodes: [node as u64; LANES], trials: [trial.into(); LANES] };
        let key = self.key(seed);
        Cpu::detect().run(
            #[inline(always)]
            || self.pair(key, [0; LANES], &lanes)[0][0],
        )
    }

    /// Philox's key for this stream in a run with this seed.
    pub fn key(&self, seed: Seed) -> u64 {
        let value = match self.seeding {
            Seeding::Default(own) if !seed.explicit => own,
            Seeding::Fixed(own) => own,
            _ => seed.value,
        };
        scramble(scramble(value) ^ self.id)
    }

    /// The numbers of steps `2*pair` and `2*pair + 1`.
    #[inline(always)]
    pub fn pair(&self, key: u64, pairs: Words, lanes: &LaneIds) -> [[f64; LANES]; 2] {
        let nodes = if self.shared { [0; LANES] } else { lanes.nodes };
        let mut first = [0.0; LANES];
        let mut second = [0.0; LANES];
        for lane in 0..LANES {
            let words = philox([pairs[lane], pairs[lane] >> 32, nodes[lane], lanes.trials[lane]], key);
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

    #[test]
    fn philox_gives_the_published_test_vectors() {
        assert_eq!(philox([0; 4], 0).map(|w| w as u32), [0x6627_e8d5, 0xe169_c58d, 0xbc57_ac4c, 0x9b00_dbd8]);
        assert_eq!(
            philox([LOW; 4], u64::MAX).map(|w| w as u32),
            [0x408f_276d, 0x41c8_3b0e, 0xa20b_c7c6, 0x6d54_51fd]
        );
    }
}
