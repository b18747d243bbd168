//! Sine, cosine and tangent, from one reduction by quarter turns.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use super::coefficients::{COS, SIN};
use super::{Library, Number, Primitives};

impl<P: Primitives> Number<P> {
    /// `π/2` as a sum. All parts are positive, which keeps the sign of a zero argument.
    const QUARTER_TURN: [f64; 3] = Self::by_precision(
        [FRAC_PI_2, 6.123233995736765e-17, 1.082856673921914e-32],
        [1.570796251296997, 7.549789415861596e-8, 5.390302953474238e-15],
    );
    /// The size of argument up to which three parts are enough.
    const REDUCIBLE: f64 = Self::by_precision(1e12, 1e6);

    #[inline(always)]
    pub fn sin(self) -> Self {
        self.library_if_huge(Library::Sin, self.reduced_sin_cos().0)
    }

    #[inline(always)]
    pub fn cos(self) -> Self {
        self.library_if_huge(Library::Cos, self.reduced_sin_cos().1)
    }

    #[inline(always)]
    pub fn sin_cos(self) -> (Self, Self) {
        let (sine, cosine) = self.reduced_sin_cos();
        (self.library_if_huge(Library::Sin, sine), self.library_if_huge(Library::Cos, cosine))
    }

    #[inline(always)]
    pub fn tan(self) -> Self {
        let (sine, cosine) = self.sin_cos();
        sine / cosine
    }

    /// [`Number::sin_cos`] without its branch, for arguments known to be below a million in size.
    #[inline(always)]
    pub fn reduced_sin_cos(self) -> (Self, Self) {
        let rounded = self.mul_add(self.constant(FRAC_2_PI), self.constant(Self::ROUNDER));
        let quarters = rounded - Self::ROUNDER;
        let mut r = self;
        for part in Self::QUARTER_TURN {
            r = quarters.mul_add(self.constant(-part), r);
        }
        let square = r * r;
        // Adding +0 makes the factor +0 at zero, so that the sine of -0 is -0.
        let sine = r.mul_add(square.mul_add(square.polynomial(SIN), self.constant(0.0)), r);
        let cosine = square.mul_add(square.polynomial(COS), self.constant(1.0));

        let odd = self.word(0).int_sub(rounded.bit_and(self.word(1)));
        let swap = sine.bit_xor(cosine).bit_and(odd);
        let sine_sign = rounded.shift_left(Self::WIDTH - 2).sign_bit();
        let cosine_sign = sine_sign.bit_xor(rounded.shift_left(Self::WIDTH - 1));
        (sine.bit_xor(sine_sign).bit_xor(swap), cosine.bit_xor(cosine_sign).bit_xor(swap))
    }

    /// `reduced`, except in lanes too large for the reduction, where the library computes the function.
    #[inline(always)]
    fn library_if_huge(self, function: Library, reduced: Self) -> Self {
        let huge = self.constant(Self::REDUCIBLE).less(self.abs());
        Self(huge.0.call_where(function, self.0, reduced.0))
    }
}
