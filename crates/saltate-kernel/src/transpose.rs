//! The transpose of a square of tiles, in AVX2's shuffles. A vector is loaded as two halves from rows that lie
//! apart, which does the step across halves without a shuffle.

use std::arch::x86_64::*;

use crate::{LANES, Precision, Real, Tile};

/// # Safety
/// The processor must have AVX2.
#[inline(always)]
pub(crate) unsafe fn with_avx2<T: Real>(rows: [&Tile<T>; LANES]) -> [Tile<T>; LANES] {
    let mut columns = [Tile::<T>::default(); LANES];
    let out = columns.as_mut_ptr();
    // SAFETY: the caller vouches for AVX2. `T` is the type that its precision names, a tile is eight of it, and
    // every load and store stays within one tile.
    unsafe {
        if T::PRECISION == Precision::F64 {
            for first_row in [0, 4] {
                for column in [0, 2, 4, 6] {
                    let from = |row: usize| rows[first_row + row].lanes.as_ptr().cast::<f64>().add(column);
                    let even = _mm256_loadu2_m128d(from(2), from(0));
                    let odd = _mm256_loadu2_m128d(from(3), from(1));
                    _mm256_storeu_pd(
                        out.add(column).cast::<f64>().add(first_row),
                        _mm256_unpacklo_pd(even, odd),
                    );
                    _mm256_storeu_pd(
                        out.add(column + 1).cast::<f64>().add(first_row),
                        _mm256_unpackhi_pd(even, odd),
                    );
                }
            }
        } else {
            for column in [0, 4] {
                let from = |row: usize| rows[row].lanes.as_ptr().cast::<f32>().add(column);
                let a = _mm256_loadu2_m128(from(4), from(0));
                let b = _mm256_loadu2_m128(from(5), from(1));
                let c = _mm256_loadu2_m128(from(6), from(2));
                let d = _mm256_loadu2_m128(from(7), from(3));
                let ab_low = _mm256_unpacklo_ps(a, b);
                let cd_low = _mm256_unpacklo_ps(c, d);
                let ab_high = _mm256_unpackhi_ps(a, b);
                let cd_high = _mm256_unpackhi_ps(c, d);
                _mm256_storeu_ps(out.add(column).cast(), _mm256_shuffle_ps::<0x44>(ab_low, cd_low));
                _mm256_storeu_ps(out.add(column + 1).cast(), _mm256_shuffle_ps::<0xee>(ab_low, cd_low));
                _mm256_storeu_ps(out.add(column + 2).cast(), _mm256_shuffle_ps::<0x44>(ab_high, cd_high));
                _mm256_storeu_ps(out.add(column + 3).cast(), _mm256_shuffle_ps::<0xee>(ab_high, cd_high));
            }
        }
    }
    columns
}
