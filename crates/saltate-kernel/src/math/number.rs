//! Operators, comparisons and the other simple operations, on any vector of [`Primitives`].

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::coefficients::Polynomial;
use super::{Library, Primitives};
use crate::{LANES, Precision, Real, Tile};

/// A vector of numbers. Truth is a number too: 1 or 0, and anything but 0 is true. An `f64` beside an
/// operator is rounded to the vector's precision.
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub struct Number<P>(pub P);

/// A tile to compute with. It becomes vector instructions where it is inlined into [`Cpu::run`](crate::Cpu::run).
pub type Lanes<T> = Number<Tile<T>>;

impl<T: Real> Lanes<T> {
    #[inline(always)]
    pub fn new(lanes: [T; LANES]) -> Self {
        Self(Tile::new(lanes))
    }

    #[inline(always)]
    pub fn splat(value: T) -> Self {
        Self(Tile::splat(value))
    }

    #[inline(always)]
    pub fn from_f64(value: f64) -> Self {
        Self::splat(T::from_f64(value))
    }

    #[inline(always)]
    pub fn tile(self) -> Tile<T> {
        self.0
    }
}

impl<T: Real> From<Tile<T>> for Lanes<T> {
    #[inline(always)]
    fn from(tile: Tile<T>) -> Self {
        Self(tile)
    }
}

impl<T: Real> From<f64> for Lanes<T> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::from_f64(value)
    }
}

impl<T: Real> From<Lanes<T>> for Tile<T> {
    #[inline(always)]
    fn from(lanes: Lanes<T>) -> Self {
        lanes.0
    }
}

macro_rules! operators {
    ($($operator:ident $name:ident),*) => {$(
        impl<P: Primitives> $operator for Number<P> {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(self.0.$name(other.0))
            }
        }
        impl<P: Primitives> $operator<f64> for Number<P> {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: f64) -> Self {
                self.$name(self.constant(other))
            }
        }
        impl<P: Primitives> $operator<Number<P>> for f64 {
            type Output = Number<P>;
            #[inline(always)]
            fn $name(self, other: Number<P>) -> Number<P> {
                other.constant(self).$name(other)
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<P: Primitives> Neg for Number<P> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0.negate())
    }
}

macro_rules! comparisons {
    ($($name:ident $primitive:ident),*) => {$(
        #[inline(always)]
        pub fn $name(self, other: Self) -> Self {
            self.$primitive(other).truth()
        }
    )*};
}

macro_rules! library_calls {
    ($($name:ident $function:ident),*) => {$(
        #[inline(always)]
        pub fn $name(self) -> Self {
            Self(self.0.call(Library::$function, self.0))
        }
    )*};
}

impl<P: Primitives> Number<P> {
    comparisons!(lt less, le less_equal, eq equal, ne not_equal);
    library_calls!(asin Asin, acos Acos, atan Atan, asinh Asinh, acosh Acosh, atanh Atanh, erf Erf, gamma Gamma);

    /// A vector like `self`, with `value` in every lane.
    #[inline(always)]
    pub fn constant(self, value: f64) -> Self {
        Self(self.0.constant(Real::from_f64(value)))
    }

    /// `self*factor + addend`, rounded once.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0.fma(factor.0, addend.0))
    }

    /// `yes` where `self` is not 0, else `no`.
    #[inline(always)]
    pub fn select(self, yes: Self, no: Self) -> Self {
        self.is_true().pick(yes, no)
    }

    #[inline(always)]
    #[expect(clippy::should_implement_trait, reason = "`!` would suggest an operation on bits")]
    pub fn not(self) -> Self {
        self.eq(self.constant(0.0))
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        self.is_true().bit_and(other.is_true()).truth()
    }

    #[inline(always)]
    pub fn or(self, other: Self) -> Self {
        self.is_true().bit_or(other.is_true()).truth()
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.bit_and(self.word(Self::SIGN - 1))
    }

    /// Zeros and NaN stay as they are.
    #[inline(always)]
    pub fn sign(self) -> Self {
        self.constant(0.0).less(self.abs()).pick(self.sign_bit().bit_or(self.constant(1.0)), self)
    }

    #[inline(always)]
    pub fn floor(self) -> Self {
        Self(self.0.floor())
    }

    #[inline(always)]
    pub fn ceil(self) -> Self {
        -(-self).floor()
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    /// The remainder, which has the sign of the divisor.
    #[inline(always)]
    pub fn modulo(self, divisor: Self) -> Self {
        let remainder = self - divisor * (self / divisor).floor();
        // The quotient may have been rounded up to a whole number.
        let has_wrong_sign = (remainder * divisor.sign()).lt(self.constant(0.0));
        has_wrong_sign.select(remainder + divisor, remainder)
    }

    #[inline(always)]
    pub fn atan2(self, x: Self) -> Self {
        Self(self.0.call(Library::Atan2, x.0))
    }

    /// The smaller number, or NaN if either is NaN.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        other.less(self).pick(other, self).nan_where(other.not_equal(other))
    }

    /// The larger number, or NaN if either is NaN.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.less(other).pick(other, self).nan_where(other.not_equal(other))
    }
}

macro_rules! primitives {
    ($($name:ident $primitive:ident),*) => {$(
        #[inline(always)]
        pub(super) fn $name(self, other: Self) -> Self {
            Self(self.0.$primitive(other.0))
        }
    )*};
}

/// What the elementary functions are made of.
impl<P: Primitives> Number<P> {
    const DOUBLE: bool = matches!(<P::Real>::PRECISION, Precision::F64);
    pub(super) const WIDTH: u8 = Self::by_precision(64, 32);
    pub(super) const FRACTION_BITS: u8 = Self::by_precision(52, 23);
    pub(super) const SIGN: u64 = 1 << (Self::WIDTH - 1);
    pub(super) const BIAS: f64 = Self::by_precision(1023.0, 127.0);
    /// The smallest number whose last bit is worth 1.
    pub(super) const WHOLE: f64 = (1u64 << Self::FRACTION_BITS) as f64;
    /// Adding this rounds a number to a whole one, and leaves it in the low bits.
    pub(super) const ROUNDER: f64 = 1.5 * Self::WHOLE;

    primitives!(less less, less_equal less_equal, equal equal, not_equal not_equal);
    primitives!(bit_and and, bit_or or, bit_xor xor, int_add int_add, int_sub int_sub);

    pub(super) const fn by_precision<V: Copy>(double: V, single: V) -> V {
        if Self::DOUBLE { double } else { single }
    }

    #[inline(always)]
    pub(super) fn either(self, double: f64, single: f64) -> Self {
        self.constant(Self::by_precision(double, single))
    }

    #[inline(always)]
    pub(super) fn word(self, bits: u64) -> Self {
        Self(self.0.constant(Real::from_word(bits)))
    }

    #[inline(always)]
    pub(super) fn shift_left(self, count: u8) -> Self {
        Self(self.0.shift_left(count))
    }

    #[inline(always)]
    pub(super) fn shift_right(self, count: u8) -> Self {
        Self(self.0.shift_right(count))
    }

    #[inline(always)]
    pub(super) fn sign_bit(self) -> Self {
        self.bit_and(self.word(Self::SIGN))
    }

    /// `yes` where the mask `self` is set, else `no`.
    #[inline(always)]
    pub(super) fn pick(self, yes: Self, no: Self) -> Self {
        Self(self.0.select(yes.0, no.0))
    }

    #[inline(always)]
    pub(super) fn nan_where(self, mask: Self) -> Self {
        self.bit_or(mask)
    }

    /// NaN stays NaN.
    #[inline(always)]
    pub(super) fn at_most(self, limit: Self) -> Self {
        limit.less(self).pick(limit, self)
    }

    /// NaN stays NaN.
    #[inline(always)]
    pub(super) fn at_least(self, limit: Self) -> Self {
        self.less(limit).pick(limit, self)
    }

    #[inline(always)]
    fn is_true(self) -> Self {
        self.not_equal(self.constant(0.0))
    }

    #[inline(always)]
    fn truth(self) -> Self {
        self.pick(self.constant(1.0), self.constant(0.0))
    }

    /// Horner's rule on every `stride`th coefficient, from the one at `first`.
    #[inline(always)]
    fn horner(self, coefficients: Polynomial, first: usize, stride: usize) -> Self {
        let Polynomial { double, single } = coefficients;
        let coefficient = |k: usize| if Self::DOUBLE { double[k] } else { single[k].into() };
        let terms = (Self::by_precision(double.len(), single.len()) - first).div_ceil(stride);
        let mut sum = self.constant(coefficient(first + (terms - 1) * stride));
        for term in (0..terms - 1).rev() {
            sum = sum.mul_add(self, self.constant(coefficient(first + term * stride)));
        }
        sum
    }

    #[inline(always)]
    pub(super) fn polynomial(self, coefficients: Polynomial) -> Self {
        self.horner(coefficients, 0, 1)
    }

    /// Sums the even and the odd terms separately, which halves the latency and costs one square.
    #[inline(always)]
    pub(super) fn split_polynomial(self, coefficients: Polynomial) -> Self {
        let square = self * self;
        square.horner(coefficients, 1, 2).mul_add(self, square.horner(coefficients, 0, 2))
    }
}
