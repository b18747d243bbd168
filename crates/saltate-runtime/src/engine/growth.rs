//! Finds a state whose changes are too small for single precision, as those of an unwrapped phase become.
//!
//! A state at rest loses its last tiny changes too, and that is harmless. So a state counts only if it has moved a
//! good way over a span of steps, and at a steady pace.

use saltate_kernel::{LANES, Precision, Real, Tile};

/// If a step changes a state by less than this share of its size, rounding can be a hundredth of that change.
const LEAST_CHANGE: f64 = 50.0 * f32::EPSILON as f64;
/// The share of its size by which a state must have moved. Flicker in the last bits is far less.
const LEAST_WAY: f64 = 1e-4;
/// The share of its fastest pace that a state must have kept.
const STEADY: f64 = 0.75;
const SPAN_STEPS: usize = 1 << 13;
/// With fewer chunks, noise could look steady.
const SPAN_CHUNKS: usize = 16;

/// A state whose changes are lost in rounding.
#[derive(Clone, Debug, PartialEq)]
pub struct Outgrown {
    pub state: String,
    pub node: usize,
    pub value: f64,
    pub time: f64,
}

/// The span so far. Each of its rows has the layout of the state.
#[derive(Default)]
pub(super) struct Growth<T: Real> {
    steps: usize,
    chunks: usize,
    start: Vec<Tile<T>>,
    /// The largest mean change of a step in a chunk.
    fastest: Vec<Tile<T>>,
}

/// Where a state is outgrown: its cell, its lane within that, and its size.
pub(super) struct Found {
    pub cell: usize,
    pub lane: usize,
    pub size: f64,
}

impl<T: Real> Growth<T> {
    /// Takes in a chunk of `steps` that led from `before` to `after`.
    #[inline(always)]
    pub(super) fn watch(&mut self, before: &[Tile<T>], after: &[Tile<T>], steps: usize) -> Vec<Found> {
        if T::PRECISION == Precision::F64 {
            return Vec::new();
        }
        if self.chunks == 0 {
            self.start = before.to_vec();
            self.fastest = vec![Tile::default(); before.len()];
        }
        self.steps += steps;
        self.chunks += 1;
        let per_step = T::from_f64(1.0 / steps as f64);
        for (fastest, (before, after)) in self.fastest.iter_mut().zip(before.iter().zip(after)) {
            for lane in 0..LANES {
                fastest[lane] = larger_in_size(fastest[lane], (after[lane] - before[lane]) * per_step);
            }
        }
        if self.steps < SPAN_STEPS || self.chunks < SPAN_CHUNKS {
            return Vec::new();
        }
        std::mem::take(self).outgrown(after)
    }

    fn outgrown(&self, end: &[Tile<T>]) -> Vec<Found> {
        let mut found = Vec::new();
        for (cell, end) in end.iter().enumerate() {
            for lane in 0..LANES {
                let size = end[lane].to_f64().abs();
                let way = (end[lane].to_f64() - self.start[cell][lane].to_f64()).abs();
                let fastest = self.fastest[cell][lane].to_f64();
                let is_creeping = way > LEAST_WAY * size && way > STEADY * fastest * self.steps as f64;
                if is_creeping && fastest < LEAST_CHANGE * size {
                    found.push(Found { cell, lane, size });
                }
            }
        }
        found
    }
}

#[inline(always)]
fn larger_in_size<T: Real>(size: T, value: T) -> T {
    let own = if value < T::ZERO { -value } else { value };
    if own > size { own } else { size }
}
