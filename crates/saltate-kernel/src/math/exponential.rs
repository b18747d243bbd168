//! The exponential and what is made from it: `expm1`, the hyperbolic functions and `erfc`.

use std::f64::consts::{LN_2, LOG2_E};

use super::coefficients::{ERFC, EXP, EXPM1, SINH};
use super::{Number, Primitives};

/// `exp(x) = 2ⁿ (1 + head + tail)`, where `head` is exact and `tail` is small.
struct Reduced<P> {
    n: Number<P>,
    head: Number<P>,
    tail: Number<P>,
}

impl<P: Primitives> Number<P> {
    /// Beyond this size of argument, the exponential has long overflowed or vanished.
    pub(super) const EXP_RANGE: f64 = Self::by_precision(1000.0, 128.0);
    /// What rounding takes from `LN_2`.
    const LN_2_REST: f64 = Self::by_precision(2.3190468138462996e-17, -1.904654299957768e-9);

    #[inline(always)]
    pub fn exp(self) -> Self {
        let (fraction, root) = self.within_exp_range().exp_factors();
        fraction * root
    }

    #[inline(always)]
    pub fn expm1(self) -> Self {
        let Reduced { n, head, tail } =
            self.at_least(self.constant(-50.0)).at_most(self.either(710.0, 89.0)).reduce();
        // Half of the result is computed first, because 2ⁿ alone may overflow.
        let scale = n.power_of_two(-1.0);
        let half = scale.mul_add(tail, scale.mul_add(head, scale - 0.5));
        self.abs().less(self.constant(1e-20)).pick(self, half + half)
    }

    #[inline(always)]
    pub fn tanh(self) -> Self {
        let size = self.abs();
        let Reduced { n, head, tail } = (size + size).at_most(self.constant(40.0)).reduce();
        let scale = n.power_of_two(0.0);
        let head = scale.mul_add(head, scale - 1.0);
        // e/(e + 2) for e = expm1(2|x|), corrected for the rounding of both terms and of the quotient.
        let above = scale.mul_add(tail, head);
        let above_rest = scale.mul_add(tail, head - above);
        let below = above + 2.0;
        let below_rest = ((2.0 - below) + above) + above_rest;
        let inverse = 1.0 / below;
        let quotient = above * inverse;
        let remainder = (-quotient).mul_add(below_rest, (-quotient).mul_add(below, above) + above_rest);
        remainder.mul_add(inverse, quotient).bit_or(self.sign_bit())
    }

    #[inline(always)]
    pub fn sinh(self) -> Self {
        let size = self.abs();
        let square = self * self;
        let small = (size * square).mul_add(square.polynomial(SINH), size);
        let half = size.half_exp();
        size.less(self.constant(1.0)).pick(small, half - 0.25 / half).bit_or(self.sign_bit())
    }

    #[inline(always)]
    pub fn cosh(self) -> Self {
        let half = self.abs().half_exp();
        half + 0.25 / half
    }

    #[inline(always)]
    pub fn erfc(self) -> Self {
        let size = self.abs().at_most(self.either(28.0, 11.0));
        let inverse = 1.0 / (size + 4.0);
        let rough = (size - 4.0) * inverse;
        let remainder = (-rough).mul_add(size, (rough + 1.0).mul_add(self.constant(-4.0), size));
        let scaled = (remainder.mul_add(inverse, rough).split_polynomial(ERFC) + 1.0)
            / size.mul_add(self.constant(2.0), self.constant(1.0));
        let square = size * size;
        let (fraction, root) = (-square).exp_factors();
        let corrected = scaled.mul_add((-size).mul_add(size, square), scaled);
        let positive = corrected * fraction * root;
        self.less(self.constant(0.0)).pick(2.0 - positive, positive)
    }

    /// `exp(self + rest)` for a tiny `rest`, to little more than half a unit in the last place.
    #[inline(always)]
    pub(super) fn exp_of_sum(self, rest: Self) -> Self {
        let Reduced { n, head, tail } = self.within_exp_range().reduce();
        let sum = head + 1.0;
        let fraction = sum + (((1.0 - sum) + head) + rest.mul_add(sum + tail, tail));
        let half = (n * 0.5).floor();
        fraction * half.power_of_two(0.0) * (n - half).power_of_two(0.0)
    }

    #[inline(always)]
    fn within_exp_range(self) -> Self {
        self.at_least(self.constant(-Self::EXP_RANGE)).at_most(self.constant(Self::EXP_RANGE))
    }

    #[inline(always)]
    fn half_exp(self) -> Self {
        let (fraction, root) = self.at_most(self.constant(Self::EXP_RANGE)).exp_factors();
        fraction * (root * 0.5)
    }

    /// Two normal numbers whose product is the exponential, so that only that product can overflow or become
    /// subnormal. Reducing by powers of four makes one power of two serve both.
    #[inline(always)]
    fn exp_factors(self) -> (Self, Self) {
        let rounder = self.constant(Self::ROUNDER + Self::BIAS);
        let rounded = self.mul_add(self.constant(LOG2_E / 2.0), rounder);
        let n = rounded - rounder;
        let r = n.mul_add(self.constant(-2.0 * LN_2), self);
        let r = n.mul_add(self.constant(-2.0 * Self::LN_2_REST), r);
        let root = rounded.shift_left(Self::FRACTION_BITS);
        let slope = r.split_polynomial(EXP).mul_add(r, self.constant(1.0));
        (slope.mul_add(r * root, root), root)
    }

    #[inline(always)]
    fn reduce(self) -> Reduced<P> {
        let n = self.mul_add(self.constant(LOG2_E), self.constant(Self::ROUNDER)) - Self::ROUNDER;
        let head = n.mul_add(self.constant(-LN_2), self);
        let rest = n * -Self::LN_2_REST;
        let r = head + rest;
        Reduced { n, head, tail: (r * r).mul_add(r.split_polynomial(EXPM1), rest) }
    }

    /// `2^(self + offset)`, for whole numbers that give a normal result.
    #[inline(always)]
    fn power_of_two(self, offset: f64) -> Self {
        (self + (Self::ROUNDER + Self::BIAS + offset)).shift_left(Self::FRACTION_BITS)
    }
}
