//! The vectors of AVX2 and AVX-512.
//!
//! Each `unsafe` block here is sound for the same reason: a vector is made only by `zero`, whose caller vouches for the
//! processor, or from another vector of its type. Loads and stores check their slices.

use std::arch::x86_64::{
    _mm256_castpd_si256 as as_integers_256, _mm256_castsi256_pd as as_doubles_256,
    _mm512_castpd_si512 as as_integers_512, _mm512_castsi512_pd as as_doubles_512, *,
};

use super::{Vector, Words};
use crate::math::{Library, Primitives};

/// The first vector of a type.
pub trait Zero: Vector {
    /// # Safety
    /// The processor must have the instructions of this type.
    unsafe fn zero() -> Self;
}

/// Methods that are one expression of intrinsics, in the registers of their vectors.
macro_rules! methods {
    ($($name:ident($own:ident $(, $other:ident)* $(; $plain:ident: $type:ty)?) = $value:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($other: Self,)* $($plain: $type)?) -> Self {
            let $own = self.0;
            $(let $other = $other.0;)*
            // SAFETY: see the module's comment.
            Self(unsafe { $value })
        }
    )*};
}

macro_rules! vector {
    ($name:ident($register:ty), $real:ty, $registers:literal, $splat:ident, $load:ident, $store:ident, $fma:ident) => {
        #[derive(Clone, Copy)]
        pub struct $name($register);

        impl Zero for $name {
            #[inline(always)]
            unsafe fn zero() -> Self {
                // SAFETY: the caller vouches for the processor.
                Self(unsafe { $splat(0.0) })
            }
        }

        impl Vector for $name {
            type Lane = $real;
            const WIDTH: usize = size_of::<Self>() / size_of::<$real>();
            const REGISTERS: usize = $registers;

            methods! {
                splat(_own; value: $real) = $splat(value);
                load(_own; values: &[$real]) = $load(values[..Self::WIDTH].as_ptr());
                mul_add(own, factor, addend) = $fma(own, factor, addend);
            }

            #[inline(always)]
            fn store(self, into: &mut [$real]) {
                // SAFETY: see the module's comment.
                unsafe { $store(into[..Self::WIDTH].as_mut_ptr(), self.0) }
            }
        }
    };
}

vector!(Avx2Single(__m256), f32, 16, _mm256_set1_ps, _mm256_loadu_ps, _mm256_storeu_ps, _mm256_fmadd_ps);
vector!(Avx2Double(__m256d), f64, 16, _mm256_set1_pd, _mm256_loadu_pd, _mm256_storeu_pd, _mm256_fmadd_pd);
vector!(Avx512Single(__m512), f32, 32, _mm512_set1_ps, _mm512_loadu_ps, _mm512_storeu_ps, _mm512_fmadd_ps);
vector!(Avx512Double(__m512d), f64, 32, _mm512_set1_pd, _mm512_loadu_pd, _mm512_storeu_pd, _mm512_fmadd_pd);

/// The primitives that follow from the others in the same way at each width.
macro_rules! derived_primitives {
    () => {
        type Real = f64;

        #[inline(always)]
        fn constant(self, value: f64) -> Self {
            self.splat(value)
        }

        #[inline(always)]
        fn fma(self, factor: Self, addend: Self) -> Self {
            self.mul_add(factor, addend)
        }

        #[inline(always)]
        fn negate(self) -> Self {
            self.xor(self.splat(-0.0))
        }

        fn call(self, function: Library, second: Self) -> Self {
            let mut lanes = [[0.0; Self::WIDTH]; 2];
            self.store(&mut lanes[0]);
            second.store(&mut lanes[1]);
            let results: Vec<f64> =
                lanes[0].iter().zip(lanes[1]).map(|(&a, b)| function.apply(a, b)).collect();
            self.load(&results)
        }

        fn call_where(self, function: Library, argument: Self, otherwise: Self) -> Self {
            self.select(argument.call(function, argument), otherwise)
        }
    };
}

impl Primitives for Avx2Double {
    derived_primitives!();

    methods! {
        add(a, b) = _mm256_add_pd(a, b);
        sub(a, b) = _mm256_sub_pd(a, b);
        mul(a, b) = _mm256_mul_pd(a, b);
        div(a, b) = _mm256_div_pd(a, b);
        sqrt(a) = _mm256_sqrt_pd(a);
        floor(a) = _mm256_floor_pd(a);
        less(a, b) = _mm256_cmp_pd::<_CMP_LT_OQ>(a, b);
        less_equal(a, b) = _mm256_cmp_pd::<_CMP_LE_OQ>(a, b);
        equal(a, b) = _mm256_cmp_pd::<_CMP_EQ_OQ>(a, b);
        not_equal(a, b) = _mm256_cmp_pd::<_CMP_NEQ_UQ>(a, b);
        select(mask, yes, no) = _mm256_blendv_pd(no, yes, mask);
        and(a, b) = _mm256_and_pd(a, b);
        or(a, b) = _mm256_or_pd(a, b);
        xor(a, b) = _mm256_xor_pd(a, b);
        int_add(a, b) = as_doubles_256(_mm256_add_epi64(as_integers_256(a), as_integers_256(b)));
        int_sub(a, b) = as_doubles_256(_mm256_sub_epi64(as_integers_256(a), as_integers_256(b)));
        shift_left(a; by: u8) = as_doubles_256(_mm256_sll_epi64(as_integers_256(a), _mm_cvtsi32_si128(by.into())));
        shift_right(a; by: u8) = as_doubles_256(_mm256_srl_epi64(as_integers_256(a), _mm_cvtsi32_si128(by.into())));
    }
}

impl Words for Avx2Double {
    methods! {
        mul_halves(a, b) = as_doubles_256(_mm256_mul_epu32(as_integers_256(a), as_integers_256(b)));
    }
}

impl Primitives for Avx512Double {
    derived_primitives!();

    methods! {
        add(a, b) = _mm512_add_pd(a, b);
        sub(a, b) = _mm512_sub_pd(a, b);
        mul(a, b) = _mm512_mul_pd(a, b);
        div(a, b) = _mm512_div_pd(a, b);
        sqrt(a) = _mm512_sqrt_pd(a);
        floor(a) = _mm512_roundscale_pd::<_MM_FROUND_TO_NEG_INF>(a);
        less(a, b) = as_doubles_512(_mm512_movm_epi64(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b)));
        less_equal(a, b) = as_doubles_512(_mm512_movm_epi64(_mm512_cmp_pd_mask::<_CMP_LE_OQ>(a, b)));
        equal(a, b) = as_doubles_512(_mm512_movm_epi64(_mm512_cmp_pd_mask::<_CMP_EQ_OQ>(a, b)));
        not_equal(a, b) = as_doubles_512(_mm512_movm_epi64(_mm512_cmp_pd_mask::<_CMP_NEQ_UQ>(a, b)));
        select(mask, yes, no) = _mm512_mask_blend_pd(_mm512_movepi64_mask(as_integers_512(mask)), no, yes);
        and(a, b) = _mm512_and_pd(a, b);
        or(a, b) = _mm512_or_pd(a, b);
        xor(a, b) = _mm512_xor_pd(a, b);
        int_add(a, b) = as_doubles_512(_mm512_add_epi64(as_integers_512(a), as_integers_512(b)));
        int_sub(a, b) = as_doubles_512(_mm512_sub_epi64(as_integers_512(a), as_integers_512(b)));
        shift_left(a; by: u8) = as_doubles_512(_mm512_sll_epi64(as_integers_512(a), _mm_cvtsi32_si128(by.into())));
        shift_right(a; by: u8) = as_doubles_512(_mm512_srl_epi64(as_integers_512(a), _mm_cvtsi32_si128(by.into())));
    }
}

impl Words for Avx512Double {
    methods! {
        mul_halves(a, b) = as_doubles_512(_mm512_mul_epu32(as_integers_512(a), as_integers_512(b)));
    }
}
