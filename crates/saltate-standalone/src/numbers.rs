//! The functions of a model's equations that take several arguments, any of which may be a plain number.
//! Truth is a number too: 1 or 0, and anything but 0 is true.

pub use saltate_kernel::Lanes;
use saltate_kernel::{LANES, Real, Tile};

macro_rules! functions {
    ($($(#[$doc:meta])* $name:ident($($argument:ident),*) = $value:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name<T: Real>($($argument: impl Into<Lanes<T>>),*) -> Lanes<T> {
            $(let $argument: Lanes<T> = $argument.into();)*
            $value
        }
    )*};
}

functions! {
    /// `a*b + c`, rounded once.
    fma(a, b, c) = a.mul_add(b, c);
    /// `yes` where the condition holds, else `no`.
    select(condition, yes, no) = condition.select(yes, no);
    /// NaN stays NaN.
    at_least(value, limit) = value.lt(limit).select(limit, value);
    /// NaN stays NaN.
    at_most(value, limit) = limit.lt(value).select(limit, value);
    pow(base, exponent) = base.pow(exponent);
    /// Takes the sign of the divisor.
    modulo(value, divisor) = value.modulo(divisor);
    atan2(y, x) = y.atan2(x);
    min(a, b) = a.min(b);
    max(a, b) = a.max(b);
    less(a, b) = a.lt(b);
    less_equal(a, b) = a.le(b);
    equal(a, b) = a.eq(b);
    not_equal(a, b) = a.ne(b);
    and(a, b) = a.and(b);
    or(a, b) = a.or(b);
}

/// Rounds to single precision.
#[inline(always)]
pub fn single(value: impl Into<Lanes<f64>>) -> Lanes<f32> {
    convert(value.into())
}

#[inline(always)]
pub(crate) fn convert<A: Real, B: Real>(value: Lanes<A>) -> Lanes<B> {
    let mut converted = Tile::default();
    for lane in 0..LANES {
        converted[lane] = B::from_f64(value.0[lane].to_f64());
    }
    converted.into()
}
