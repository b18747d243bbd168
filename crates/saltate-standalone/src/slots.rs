//! A model's structs as rows of the runtime's memory, field after field.

use saltate_kernel::{Lanes, Real, Tile};

use crate::numbers::convert;

/// Numbers, or a struct of them. [`slots!`](crate::slots) implements it.
pub trait Slots<T: Real>: Copy {
    const COUNT: usize = size_of::<Self>() / size_of::<Lanes<T>>();

    /// `get` gives the number at each position, of which this value's first is `at`.
    fn read(get: impl Fn(usize) -> Lanes<T> + Copy, at: &mut usize) -> Self;

    fn write<U: Real>(self, row: &mut [Tile<U>], at: &mut usize);

    #[inline(always)]
    fn load(row: &[Tile<T>]) -> Self {
        let row = &row[..Self::COUNT];
        Self::read(
            #[inline(always)]
            |at| row[at].into(),
            &mut 0,
        )
    }

    #[inline(always)]
    fn splat(row: &[T]) -> Self {
        let row = &row[..Self::COUNT];
        Self::read(
            #[inline(always)]
            |at| Lanes::splat(row[at]),
            &mut 0,
        )
    }

    #[inline(always)]
    fn store<U: Real>(self, row: &mut [Tile<U>]) {
        self.write(&mut row[..Self::COUNT], &mut 0);
    }
}

impl<T: Real> Slots<T> for Lanes<T> {
    #[inline(always)]
    fn read(get: impl Fn(usize) -> Self + Copy, at: &mut usize) -> Self {
        *at += 1;
        get(*at - 1)
    }

    #[inline(always)]
    fn write<U: Real>(self, row: &mut [Tile<U>], at: &mut usize) {
        row[*at] = convert(self).tile();
        *at += 1;
    }
}

/// Stands for a struct that the model does not have.
impl<T: Real> Slots<T> for () {
    fn read(_: impl Fn(usize) -> Lanes<T> + Copy, _: &mut usize) {}

    fn write<U: Real>(self, _: &mut [Tile<U>], _: &mut usize) {}
}

impl<T: Real, const N: usize> Slots<T> for [Lanes<T>; N] {
    #[inline(always)]
    fn read(get: impl Fn(usize) -> Lanes<T> + Copy, at: &mut usize) -> Self {
        let mut values = [Lanes::default(); N];
        for value in &mut values {
            *value = Slots::read(get, at);
        }
        values
    }

    #[inline(always)]
    fn write<U: Real>(self, row: &mut [Tile<U>], at: &mut usize) {
        for value in self {
            value.write(row, at);
        }
    }
}

/// Lists the fields of a struct in the order in which they lie in memory.
#[macro_export]
macro_rules! slots {
    ($name:ident<$real:ty>: $($field:ident),*) => {
        #[allow(unused_variables)]
        impl $crate::Slots<$real> for $name {
            #[inline(always)]
            fn read(get: impl Fn(usize) -> $crate::numbers::Lanes<$real> + Copy, at: &mut usize) -> Self {
                Self { $($field: $crate::Slots::read(get, at)),* }
            }

            #[inline(always)]
            fn write<U: $crate::Real>(self, row: &mut [$crate::Tile<U>], at: &mut usize) {
                $($crate::Slots::write(self.$field, row, at);)*
            }
        }
    };
}
