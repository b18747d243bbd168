//! Several vectors that take each operation in turn, so that one computes while the others wait for their operands.

use super::Words;
use crate::math::{Library, Primitives};

#[derive(Clone, Copy)]
pub struct Interleaved<P, const N: usize>(pub [P; N]);

macro_rules! each {
    ($($name:ident($($vector:ident),* $(; $other:ident: $type:ty)?);)*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $name(mut self, $($other: $type,)? $($vector: Self),*) -> Self {
            for way in 0..N {
                self.0[way] = self.0[way].$name($($other,)? $($vector.0[way]),*);
            }
            self
        }
    )*};
}

impl<P: Primitives, const N: usize> Primitives for Interleaved<P, N> {
    type Real = P::Real;

    each! {
        constant(; value: P::Real);
        add(other); sub(other); mul(other); div(other); fma(factor, addend);
        negate(); sqrt(); floor();
        less(other); less_equal(other); equal(other); not_equal(other); select(yes, no);
        and(other); or(other); xor(other); int_add(other); int_sub(other);
        shift_left(; count: u8); shift_right(; count: u8);
        call(second; function: Library);
        call_where(argument, otherwise; function: Library);
    }
}

impl<P: Words, const N: usize> Words for Interleaved<P, N> {
    each! {
        mul_halves(other);
    }
}
