//! The logarithm, and powers through a logarithm of nearly twice the precision.

use std::f64::consts::FRAC_1_SQRT_2;

use super::coefficients::{LOG, LOG_TAIL};
use super::{Number, Primitives};

impl<P: Primitives> Number<P> {
    /// `ln 2` in two parts. The first is short enough to be multiplied exactly by any exponent.
    const LN_2_SHORT: f64 = Self::by_precision(0.6931471805592082, 0.693145751953125);
    const LN_2_SHORT_REST: f64 = Self::by_precision(7.371002565167799e-13, 1.4286068203094173e-6);

    /// The natural logarithm.
    #[inline(always)]
    pub fn log(self) -> Self {
        let logarithm = Self::log_of_parts(self.exponent_and_mantissa());
        self.log_at_ends(logarithm).nan_where(self.less(self.constant(0.0)))
    }

    /// [`Number::log`] without its special cases, for numbers that are known to be positive, finite and not subnormal.
    #[inline(always)]
    pub fn log_of_normal(self) -> Self {
        Self::log_of_parts(self.parts_of_normal(self.constant(0.0)))
    }

    #[inline(always)]
    fn log_of_parts((exponent, mantissa): (Self, Self)) -> Self {
        let f = mantissa - 1.0;
        let s = f / (mantissa + 1.0);
        let square = s * s;
        // log(1 + f) = 2 atanh(s), and 2s = f - s f.
        let rest = s.mul_add(square.mul_add(square.polynomial(LOG), -f), exponent * Self::LN_2_SHORT_REST);
        exponent.mul_add(f.constant(Self::LN_2_SHORT), f + rest)
    }

    /// The power follows C: a negative base has a real power only if the exponent is whole.
    #[inline(always)]
    pub fn pow(self, exponent: Self) -> Self {
        // Where the exponent is known at compile time, one of these remains and the general case vanishes.
        let square = self * self;
        let mut power = self.general_power(exponent);
        for (whole, product) in [(1.0, self), (2.0, square), (3.0, square * self), (4.0, square * square)] {
            power = exponent.equal(self.constant(whole)).pick(product, power);
        }
        power
    }

    #[inline(always)]
    fn general_power(self, y: Self) -> Self {
        let size = self.abs();
        let zero = self.constant(0.0);
        let (high, low) = size.long_log();
        let high = size.log_at_ends(high);
        let product = y * high;
        let rest = y.mul_add(low, y.mul_add(high, -product));
        let rest = product.abs().less(self.constant(Self::EXP_RANGE)).pick(rest, zero);
        let gives_one = y.equal(zero).bit_or(size.equal(self.constant(1.0)));
        let power = gives_one.pick(zero, product).exp_of_sum(rest);

        let half = y * 0.5;
        let odd = y.floor().equal(y).bit_and(half.floor().not_equal(half));
        let negative = self.less(zero).bit_and(self.constant(f64::NEG_INFINITY).less(self));
        power.bit_or(odd.bit_and(self.sign_bit())).nan_where(negative.bit_and(y.floor().not_equal(y)))
    }

    /// The logarithm of a positive number, as the sum of a rounded value and its error.
    #[inline(always)]
    fn long_log(self) -> (Self, Self) {
        let (exponent, mantissa) = self.exponent_and_mantissa();
        let f = mantissa - 1.0;
        let below = mantissa + 1.0;
        let inverse = 1.0 / below;
        let s = f * inverse;
        let s_rest = (-s).mul_add((1.0 - below) + mantissa, (-s).mul_add(below, f)) * inverse;

        // 2 atanh(s) = 2s + 2s³/3 + …, where the rounding of the first two terms matters.
        let square = s * s;
        let cube = square * s;
        let cube_rest = s.mul_add(s, -square).mul_add(s, square.mul_add(s, -cube));
        let two_thirds = self.constant(2.0 / 3.0);
        let second = cube * two_thirds;
        let second_rest = cube_rest.mul_add(two_thirds, cube.mul_add(two_thirds, -second));
        let two_thirds_rest = self.either(3.700743415417188e-17, -1.9868214925130207e-8);
        let rest = exponent.mul_add(self.constant(Self::LN_2_SHORT_REST), second_rest);
        let rest = (s_rest + s_rest).mul_add(square.mul_add(square, square) + 1.0, rest);
        let tail = square.mul_add(square.polynomial(LOG_TAIL), two_thirds_rest);

        let (sum, first_error) = (exponent * Self::LN_2_SHORT).exact_sum(s + s);
        let (sum, second_error) = sum.exact_sum(second);
        sum.exact_sum(cube.mul_add(tail, rest + (first_error + second_error)))
    }

    /// The rounded sum and its error, if `self` is zero or the larger.
    #[inline(always)]
    fn exact_sum(self, smaller: Self) -> (Self, Self) {
        let sum = self + smaller;
        (sum, (self - sum) + smaller)
    }

    /// Corrects `logarithm` where `self` is zero, infinite or NaN.
    #[inline(always)]
    fn log_at_ends(self, logarithm: Self) -> Self {
        let logarithm = self.less(self.constant(f64::INFINITY)).pick(logarithm, self);
        self.equal(self.constant(0.0)).pick(self.constant(f64::NEG_INFINITY), logarithm)
    }

    /// A positive number as `2^exponent * mantissa`, with the mantissa between `√½` and `√2`.
    #[inline(always)]
    fn exponent_and_mantissa(self) -> (Self, Self) {
        let subnormal = self.less(self.either(f64::MIN_POSITIVE, f32::MIN_POSITIVE.into()));
        let normal = subnormal.pick(self * Self::WHOLE, self);
        normal.parts_of_normal(subnormal.bit_and(self.constant(Self::FRACTION_BITS.into())))
    }

    /// The same for a normal number, which has been scaled by `2^scaling`.
    #[inline(always)]
    fn parts_of_normal(self, scaling: Self) -> (Self, Self) {
        let lowest = self.constant(FRAC_1_SQRT_2);
        let shifted = self.int_add(self.constant(1.0).int_sub(lowest));
        let mantissa = shifted.bit_and(self.word((1 << Self::FRACTION_BITS) - 1)).int_add(lowest);
        let biased = shifted.shift_right(Self::FRACTION_BITS).bit_or(self.constant(Self::WHOLE));
        (biased - (scaling + (Self::WHOLE + Self::BIAS)), mantissa)
    }
}
