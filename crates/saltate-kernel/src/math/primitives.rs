//! The operations that a back end must provide, and what they compute on a tile.

use super::Library;
use crate::{LANES, Real, Tile};

/// A vector of floating-point numbers, which may also be read as integers of the same width. A *mask* has all
/// bits of a lane set or none.
pub trait Primitives: Copy {
    type Real: Real;

    /// A vector like `self`, with `value` in every lane.
    fn constant(self, value: Self::Real) -> Self;

    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn fma(self, factor: Self, addend: Self) -> Self;
    fn negate(self) -> Self;
    fn sqrt(self) -> Self;
    fn floor(self) -> Self;

    /// Comparisons give masks. Only `not_equal` holds for NaN.
    fn less(self, other: Self) -> Self;
    fn less_equal(self, other: Self) -> Self;
    fn equal(self, other: Self) -> Self;
    fn not_equal(self, other: Self) -> Self;
    /// `self` is a mask.
    fn select(self, yes: Self, no: Self) -> Self;

    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn int_add(self, other: Self) -> Self;
    fn int_sub(self, other: Self) -> Self;
    fn shift_left(self, count: u8) -> Self;
    /// Shifts zeros in.
    fn shift_right(self, count: u8) -> Self;

    /// Functions of one argument ignore `second`.
    fn call(self, function: Library, second: Self) -> Self;
    /// `function(argument)` where the mask `self` is set, which should be rare; `otherwise` elsewhere.
    fn call_where(self, function: Library, argument: Self, otherwise: Self) -> Self;
}

// Forcing these loops inline in an unoptimised build would only make huge stack frames.
#[cfg_attr(not(debug_assertions), inline(always))]
fn map<T: Real>([a, b, c]: [&Tile<T>; 3], operation: impl Fn(T, T, T) -> T) -> Tile<T> {
    let mut result = *a;
    let mut lane = 0;
    while lane < LANES {
        result.lanes[lane] = operation(a.lanes[lane], b.lanes[lane], c.lanes[lane]);
        lane += 1;
    }
    result
}

#[inline(always)]
fn mask<T: Real>(holds: bool) -> T {
    T::from_word(if holds { u64::MAX } else { 0 })
}

#[inline(always)]
fn is_set<T: Real>(mask: T) -> bool {
    mask.to_word() != 0
}

macro_rules! lane_by_lane {
    ($($name:ident($a:ident, $b:ident) = $value:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            map([&self, &other, &other], |$a, $b, _| $value)
        }
    )*};
}

impl<T: Real> Primitives for Tile<T> {
    type Real = T;

    #[inline(always)]
    fn constant(self, value: T) -> Self {
        Tile::splat(value)
    }

    lane_by_lane! {
        add(a, b) = a + b;
        sub(a, b) = a - b;
        mul(a, b) = a * b;
        div(a, b) = a / b;
        less(a, b) = mask(a < b);
        less_equal(a, b) = mask(a <= b);
        equal(a, b) = mask(a == b);
        not_equal(a, b) = mask(a != b);
        and(a, b) = T::from_word(a.to_word() & b.to_word());
        or(a, b) = T::from_word(a.to_word() | b.to_word());
        xor(a, b) = T::from_word(a.to_word() ^ b.to_word());
        int_add(a, b) = T::from_word(a.to_word().wrapping_add(b.to_word()));
        int_sub(a, b) = T::from_word(a.to_word().wrapping_sub(b.to_word()));
    }

    #[inline(always)]
    fn fma(self, factor: Self, addend: Self) -> Self {
        map([&self, &factor, &addend], T::mul_add)
    }

    #[inline(always)]
    fn negate(self) -> Self {
        map([&self; 3], |x, _, _| -x)
    }

    // A root taken in double precision rounds to the right single, and compiles to the narrow instruction.
    #[inline(always)]
    fn sqrt(self) -> Self {
        map([&self; 3], |x, _, _| T::from_f64(x.to_f64().sqrt()))
    }

    #[inline(always)]
    fn floor(self) -> Self {
        map([&self; 3], |x, _, _| T::from_f64(x.to_f64().floor()))
    }

    #[inline(always)]
    fn select(self, yes: Self, no: Self) -> Self {
        map([&self, &yes, &no], |mask, yes, no| if is_set(mask) { yes } else { no })
    }

    #[inline(always)]
    fn shift_left(self, count: u8) -> Self {
        map([&self; 3], |x, _, _| T::from_word(x.to_word() << count))
    }

    #[inline(always)]
    fn shift_right(self, count: u8) -> Self {
        map([&self; 3], |x, _, _| T::from_word(x.to_word() >> count))
    }

    #[inline(never)]
    fn call(self, function: Library, second: Self) -> Self {
        map([&self, &second, &second], |a, b, _| function.apply(a, b))
    }

    #[inline(always)]
    fn call_where(self, function: Library, argument: Self, otherwise: Self) -> Self {
        #[cold]
        #[inline(never)]
        fn patch<T: Real>(function: Library, operands: [&Tile<T>; 3]) -> Tile<T> {
            map(operands, |mask, x, otherwise| if is_set(mask) { function.apply(x, x) } else { otherwise })
        }
        if self.lanes.iter().fold(false, |any, &mask| any | is_set(mask)) {
            patch(function, [&{ self }, &{ argument }, &{ otherwise }])
        } else {
            otherwise
        }
    }
}
