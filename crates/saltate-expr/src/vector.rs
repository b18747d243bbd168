//! What each operation of the graph computes on vectors, with the bits of every back end.

use saltate_kernel::math::{Number, Primitives};

use crate::op::{Binary, Unary};

/// Computes a unary operation of the graph on [`Lanes`](saltate_kernel::Lanes) or any other numbers.
pub fn apply_unary<P: Primitives>(op: Unary, x: Number<P>) -> Number<P> {
    let function = match op {
        Unary::Neg => std::ops::Neg::neg,
        Unary::Not => Number::not,
        Unary::Abs => Number::abs,
        Unary::Sign => Number::sign,
        Unary::Floor => Number::floor,
        Unary::Ceil => Number::ceil,
        Unary::Sqrt => Number::sqrt,
        Unary::Exp => Number::exp,
        Unary::Expm1 => Number::expm1,
        Unary::Log => Number::log,
        Unary::Sin => Number::sin,
        Unary::Cos => Number::cos,
        Unary::Tan => Number::tan,
        Unary::Asin => Number::asin,
        Unary::Acos => Number::acos,
        Unary::Atan => Number::atan,
        Unary::Sinh => Number::sinh,
        Unary::Cosh => Number::cosh,
        Unary::Tanh => Number::tanh,
        Unary::Asinh => Number::asinh,
        Unary::Acosh => Number::acosh,
        Unary::Atanh => Number::atanh,
        Unary::Erf => Number::erf,
        Unary::Erfc => Number::erfc,
        Unary::Gamma => Number::gamma,
    };
    function(x)
}

/// Computes a binary operation of the graph, as [`apply_unary`] does a unary one.
pub fn apply_binary<P: Primitives>(op: Binary, a: Number<P>, b: Number<P>) -> Number<P> {
    match op {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        Binary::Div => a / b,
        Binary::Pow => a.pow(b),
        Binary::Mod => a.modulo(b),
        Binary::Atan2 => a.atan2(b),
        Binary::Min => a.min(b),
        Binary::Max => a.max(b),
        Binary::Less => a.lt(b),
        Binary::LessEqual => a.le(b),
        Binary::Equal => a.eq(b),
        Binary::NotEqual => a.ne(b),
        Binary::And => a.and(b),
        Binary::Or => a.or(b),
    }
}
