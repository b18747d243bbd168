//! Counter-based random numbers: each is a function of the seed, its stream, the trial, the node and the step,
//! so none depends on the order in which they are drawn. Philox 4x32-10 (Salmon et al. 2011), then Box-Muller.

use std::f64::consts::TAU;

use saltate_base::stable_hash;
use saltate_kernel::math::Number;
use saltate_kernel::{Cpu, Tile, Words};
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

/// What a number is a function of, beside its step. Each is a whole number in the bits of a lane.
#[derive(Clone, Copy)]
pub struct DrawIds<W> {
    /// See [`Stream::key`].
    pub key: W,
    pub node: W,
    pub trial: W,
}

impl Stream {
    /// Streams go by name, so that adding a variable to a model leaves the noise of the others as it was.
    pub fn named(name: &str, law: Law, seeding: Seeding) -> Self {
        Self { id: stable_hash(name.as_bytes()), law, seeding, shared: false }
    }

    /// The number for a node, in a stream that does not change with time.
    pub fn draw(&self, seed: Seed, trial: u32, node: usize) -> f64 {
        let word = |bits: u64| Tile::splat(f64::from_bits(bits));
        let node = if self.shared { 0 } else { node as u64 };
        let ids = DrawIds { key: word(self.key(seed)), node: word(node), trial: word(trial.into()) };
        Cpu::detect().run(
            #[inline(always)]
            || self.law.pair(word(0), ids)[0][0],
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
}

impl Law {
    /// The numbers of steps `2*pair` and `2*pair + 1`.
    #[inline(always)]
    pub fn pair<W: Words>(self, pair: W, ids: DrawIds<W>) -> [W; 2] {
        let [a, b, c, d] = philox([pair, pair.shift_right(32), ids.node, ids.trial], ids.key);
        let first = unit_interval(a, b);
        let second = unit_interval(c, d);
        if self == Law::Uniform {
            return [first.0, second.0];
        }
        let radius = (-2.0 * (1.0 - first).log_of_normal()).sqrt();
        let (sin, cos) = (TAU * second).reduced_sin_cos();
        [(radius * cos).0, (radius * sin).0]
    }
}

const LOW: u64 = 0xffff_ffff;

#[inline(always)]
fn word<W: Words>(like: W, bits: u64) -> W {
    like.constant(f64::from_bits(bits))
}

/// Words are 32 bits in the low half of a lane, as vector multiplications take them; the high half is junk.
#[inline(always)]
fn philox<W: Words>(mut counter: [W; 4], key: W) -> [W; 4] {
    let mut keys = [key, key.shift_right(32)];
    for _ in 0..10 {
        let a = counter[0].mul_halves(word(key, 0xD251_1F53));
        let b = counter[2].mul_halves(word(key, 0xCD9E_8D57));
        counter = [
            b.shift_right(32).xor(counter[1].xor(keys[0])),
            b,
            a.shift_right(32).xor(counter[3].xor(keys[1])),
            a,
        ];
        keys = [keys[0].int_add(word(key, 0x9E37_79B9)), keys[1].int_add(word(key, 0xBB67_AE85))];
    }
    counter
}

#[inline(always)]
fn unit_interval<W: Words>(high: W, low: W) -> Number<W> {
    let fraction = high.shift_left(32).or(low.and(word(low, LOW))).shift_right(12);
    Number(fraction.or(fraction.constant(1.0))) - 1.0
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
        let word = |bits| Tile::splat(f64::from_bits(bits));
        let of = |counter, key| philox([word(counter); 4], word(key)).map(|tile| tile[0].to_bits() as u32);
        assert_eq!(of(0, 0), [0x6627_e8d5, 0xe169_c58d, 0xbc57_ac4c, 0x9b00_dbd8]);
        assert_eq!(of(LOW, u64::MAX), [0x408f_276d, 0x41c8_3b0e, 0xa20b_c7c6, 0x6d54_51fd]);
    }
}
