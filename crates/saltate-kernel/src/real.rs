//! The two floating-point types, and the tile of eight lanes in which kernels see them.

use std::fmt::Debug;
use std::ops::{Add, Div, Index, IndexMut, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

#[cfg(target_arch = "x86_64")]
use crate::vector::x86;

/// Lanes in a [`Tile`]. A lane is a node, or a node of one point in a batch.
pub const LANES: usize = 8;

/// Stored files hold the position of each variant, so new variants go last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Precision {
    #[default]
    F64,
    F32,
}

/// `f64` or `f32`.
pub trait Real:
    Copy
    + Debug
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Send
    + Sync
    + sealed::Sealed
    + 'static
{
    const PRECISION: Precision;
    const ZERO: Self;
    /// An empty type with the alignment of a whole tile, so that no vector straddles a cache line.
    type Alignment: Copy + Debug + Default + Send + Sync;
    #[cfg(target_arch = "x86_64")]
    type Avx2: x86::Zero<Lane = Self>;
    #[cfg(target_arch = "x86_64")]
    type Avx512: x86::Zero<Lane = Self>;

    fn from_f64(value: f64) -> Self;
    fn to_f64(self) -> f64;
    /// The number whose bits are the low bits of `bits`.
    fn from_word(bits: u64) -> Self;
    fn to_word(self) -> u64;
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    fn is_finite(self) -> bool;
}

mod sealed {
    pub trait Sealed {}

    #[derive(Clone, Copy, Debug, Default)]
    #[repr(align(64))]
    pub struct Align64;

    #[derive(Clone, Copy, Debug, Default)]
    #[repr(align(32))]
    pub struct Align32;
}

macro_rules! real {
    ($float:ty, $precision:ident, $alignment:ident, $avx2:ident, $avx512:ident) => {
        impl sealed::Sealed for $float {}

        impl Real for $float {
            const PRECISION: Precision = Precision::$precision;
            const ZERO: Self = 0.0;
            type Alignment = sealed::$alignment;
            #[cfg(target_arch = "x86_64")]
            type Avx2 = x86::$avx2;
            #[cfg(target_arch = "x86_64")]
            type Avx512 = x86::$avx512;

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as $float
            }
            #[inline(always)]
            fn to_f64(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn from_word(bits: u64) -> Self {
                <$float>::from_bits(bits as _)
            }
            #[inline(always)]
            fn to_word(self) -> u64 {
                self.to_bits().into()
            }
            #[inline(always)]
            fn mul_add(self, factor: Self, addend: Self) -> Self {
                <$float>::mul_add(self, factor, addend)
            }
            #[inline(always)]
            fn is_finite(self) -> bool {
                <$float>::is_finite(self)
            }
        }
    };
}

real!(f64, F64, Align64, Avx2Double, Avx512Double);
real!(f32, F32, Align32, Avx2Single, Avx512Single);

/// One value for each of [`LANES`] lanes, aligned to its own size and without padding.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Tile<T: Real> {
    alignment: [T::Alignment; 0],
    pub lanes: [T; LANES],
}

impl<T: Real> Tile<T> {
    #[inline(always)]
    pub fn new(lanes: [T; LANES]) -> Self {
        Self { alignment: [], lanes }
    }

    #[inline(always)]
    pub fn splat(value: T) -> Self {
        Self::new([value; LANES])
    }

    /// The lanes of consecutive tiles as one slice.
    #[inline(always)]
    pub fn flatten(tiles: &[Self]) -> &[T] {
        // SAFETY: a tile is `repr(C)` and exactly `LANES` values of `T` long.
        unsafe { std::slice::from_raw_parts(tiles.as_ptr().cast(), tiles.len() * LANES) }
    }

    #[inline(always)]
    pub fn flatten_mut(tiles: &mut [Self]) -> &mut [T] {
        // SAFETY: as in `flatten`, and the borrow is unique.
        unsafe { std::slice::from_raw_parts_mut(tiles.as_mut_ptr().cast(), tiles.len() * LANES) }
    }
}

const _: () = assert!(size_of::<Tile<f64>>() == LANES * 8 && size_of::<Tile<f32>>() == LANES * 4);

impl<T: Real> Index<usize> for Tile<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, lane: usize) -> &T {
        &self.lanes[lane]
    }
}

impl<T: Real> IndexMut<usize> for Tile<T> {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut T {
        &mut self.lanes[lane]
    }
}

impl Precision {
    /// The bytes of one number.
    pub fn size(self) -> usize {
        if self == Precision::F64 { 8 } else { 4 }
    }

    pub fn name(self) -> &'static str {
        if self == Precision::F64 { "float64" } else { "float32" }
    }
}
