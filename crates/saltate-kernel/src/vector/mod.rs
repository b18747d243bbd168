//! Vectors of the processor's own width, for loops whose registers must not be left to the compiler's choice.

mod interleaved;
#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

pub use interleaved::Interleaved;

use crate::math::Primitives;
use crate::{LANES, Real, Tile};

/// To hold one is proof that the processor has its instructions, which is why all its methods take `self`.
pub trait Vector: Copy {
    type Lane: Real;
    const WIDTH: usize;
    /// How many of them the processor holds.
    const REGISTERS: usize;

    fn splat(self, value: Self::Lane) -> Self;
    /// A vector like `self` with the first [`Self::WIDTH`] of the `values`.
    fn load(self, values: &[Self::Lane]) -> Self;
    fn store(self, into: &mut [Self::Lane]);
    /// `self*factor + addend`, rounded once.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
}

/// Double precision, with what random numbers need beside the elementary functions.
pub trait Words: Primitives<Real = f64> {
    /// The whole product of the low 32 bits of each lane.
    fn mul_halves(self, other: Self) -> Self;
}

/// A loop that is written once for vectors of any width. Mark `run`, and all that it calls, `#[inline(always)]`.
pub trait VectorLoop<T: Real> {
    fn run<V: Vector<Lane = T>>(self, zero: V);
}

/// The same for a loop that needs [`Words`].
pub trait WordLoop {
    fn run<V: Vector<Lane = f64> + Words>(self, zero: V);
}

/// On any other processor, the compiler makes what it can of a tile.
impl<T: Real> Vector for Tile<T> {
    type Lane = T;
    const WIDTH: usize = LANES;
    const REGISTERS: usize = if cfg!(target_arch = "aarch64") { 32 } else { 16 } * 16 / size_of::<Self>();

    #[inline(always)]
    fn splat(self, value: T) -> Self {
        Tile::splat(value)
    }

    #[inline(always)]
    fn load(self, values: &[T]) -> Self {
        Tile::new(*values.first_chunk().expect("there are enough values"))
    }

    #[inline(always)]
    fn store(self, into: &mut [T]) {
        into[..LANES].copy_from_slice(&self.lanes);
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.fma(factor, addend)
    }
}

impl Words for Tile<f64> {
    #[inline(always)]
    fn mul_halves(mut self, other: Self) -> Self {
        let low = |word: f64| u64::from(word.to_bits() as u32);
        for lane in 0..LANES {
            self[lane] = f64::from_bits(low(self[lane]) * low(other[lane]));
        }
        self
    }
}
