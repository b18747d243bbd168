//! Runs a plain Rust loop with the widest vectors that this processor has.

use std::array::from_fn;

#[cfg(target_arch = "x86_64")]
use crate::vector::x86::Zero;
use crate::{LANES, Real, Tile, VectorLoop, WordLoop};

/// A set of instructions that this processor is known to have. All give the same bits, as long as a loop
/// spells out its `mul_add`s and its order of summation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cpu(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// Calls `work.run` with the first vector of a processor.
macro_rules! with_zero {
    ($cpu:expr, $real:ty, $work:expr) => {
        match $cpu.0 {
            Level::Portable => $work.run(Tile::<$real>::default()),
            // SAFETY: `available` makes this level only where the processor has these features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe {
                with_avx2(
                    #[inline(always)]
                    || $work.run(<$real as Real>::Avx2::zero()),
                )
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe {
                with_avx512(
                    #[inline(always)]
                    || $work.run(<$real as Real>::Avx512::zero()),
                )
            },
        }
    };
}

impl Cpu {
    pub const PORTABLE: Cpu = Cpu(Level::Portable);

    /// The widest set of instructions that this processor has.
    pub fn detect() -> Self {
        Self::available().last().unwrap_or(Self::PORTABLE)
    }

    /// Every set that can run here, the narrowest first.
    pub fn available() -> impl Iterator<Item = Cpu> {
        #[cfg(target_arch = "x86_64")]
        let wider = {
            use std::arch::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("fma");
            // VBMI2 marks Ice Lake and later; earlier processors slow their clock for wide vectors.
            let avx512 = avx2 && has!("avx512dq") && has!("avx512vl") && has!("avx512vbmi2");
            [avx2.then_some(Level::Avx2), avx512.then_some(Level::Avx512)]
        };
        #[cfg(not(target_arch = "x86_64"))]
        let wider: [Option<Level>; 0] = [];
        [Level::Portable].into_iter().chain(wider.into_iter().flatten()).map(Cpu)
    }

    /// The widest set that this one includes whose vectors have no more than so many bytes.
    pub fn up_to(self, bytes: usize) -> Self {
        let allowed = Self::available().filter(|cpu| cpu.vector_bytes() <= bytes.min(self.vector_bytes()));
        allowed.last().unwrap_or(Self::PORTABLE)
    }

    /// The size of a vector register.
    pub fn vector_bytes(self) -> usize {
        match self.0 {
            Level::Portable => 16,
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => 32,
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => 64,
        }
    }

    /// Swaps the rows and columns of a square of tiles. Compilers do not find the shuffles for this.
    #[inline(always)]
    pub fn transpose<T: Real>(self, rows: [&Tile<T>; LANES]) -> [Tile<T>; LANES] {
        #[cfg(target_arch = "x86_64")]
        if self.0 != Level::Portable {
            // SAFETY: every level but the portable one has AVX2.
            return unsafe { crate::transpose::with_avx2(rows) };
        }
        from_fn(|column| Tile::new(rows.map(|row| row[column])))
    }

    /// Runs `work` with these instructions. Only code that is inlined into `work` uses them, so mark the
    /// closure, and all that it calls, `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        match self.0 {
            Level::Portable => work(),
            // SAFETY: `available` makes this level only where the processor has these features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { with_avx2(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { with_avx512(work) },
        }
    }

    /// Runs a loop with the vectors of these instructions.
    #[inline(always)]
    pub fn run_vectors<T: Real>(self, work: impl VectorLoop<T>) {
        with_zero!(self, T, work)
    }

    #[inline(always)]
    pub fn run_words(self, work: impl WordLoop) {
        with_zero!(self, f64, work)
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512vl")]
fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Asks for the cache lines of `count` values from `first` on. This is only a hint, so the range need
/// not be in the slice.
#[inline(always)]
pub fn prefetch<T>(values: &[T], first: usize, count: usize) {
    #[cfg(target_arch = "x86_64")]
    for byte in (0..count * size_of::<T>()).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch reads nothing and cannot fault, whatever its address; every x86-64 has it.
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(values.as_ptr().wrapping_add(first).cast::<i8>().wrapping_add(byte))
        };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (values, first, count);
}
