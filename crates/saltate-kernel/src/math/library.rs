//! The functions that are called lane by lane, rather than expanded.

use crate::Real;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum Library {
    Sin,
    Cos,
    Asin,
    Acos,
    Atan,
    Atan2,
    Asinh,
    Acosh,
    Atanh,
    Erf,
    Gamma,
}

impl Library {
    /// The function's value, computed in double precision. Only `Atan2` reads `second`.
    pub fn apply<T: Real>(self, first: T, second: T) -> T {
        let x = first.to_f64();
        T::from_f64(match self {
            Library::Sin => libm::sin(x),
            Library::Cos => libm::cos(x),
            Library::Asin => libm::asin(x),
            Library::Acos => libm::acos(x),
            Library::Atan => libm::atan(x),
            Library::Atan2 => libm::atan2(x, second.to_f64()),
            Library::Asinh => libm::asinh(x),
            Library::Acosh => libm::acosh(x),
            Library::Atanh => libm::atanh(x),
            Library::Erf => libm::erf(x),
            Library::Gamma => libm::tgamma(x),
        })
    }
}
