//! A buffer that starts on a cache line and, if it is large, lies in huge pages. History is read at scattered
//! places, and with small pages most of those reads would first have to look their page up.

use std::ops::{Deref, DerefMut};

use saltate_kernel::Real;

const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

#[derive(Debug)]
pub(crate) struct Pages<T> {
    values: Vec<T>,
    start: usize,
}

impl<T: Real> Pages<T> {
    /// `None` if the memory cannot be had.
    pub(crate) fn zeroed(length: usize) -> Option<Self> {
        let bytes = length.checked_mul(size_of::<T>())?;
        let alignment = if bytes >= HUGE_PAGE { HUGE_PAGE } else { CACHE_LINE };
        let mut values: Vec<T> = Vec::new();
        values.try_reserve_exact(length.checked_add(2 * alignment / size_of::<T>())?).ok()?;
        let start = values.as_ptr().addr().wrapping_neg() % alignment / size_of::<T>();
        #[cfg(target_os = "linux")]
        if alignment == HUGE_PAGE {
            let first = values.as_mut_ptr().wrapping_add(start).cast();
            // SAFETY: the range lies within the capacity just reserved, and the advice changes no content.
            unsafe { libc::madvise(first, bytes.next_multiple_of(HUGE_PAGE), libc::MADV_HUGEPAGE) };
        }
        values.resize(start + length, T::ZERO);
        Some(Self { values, start })
    }
}

impl<T> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.values[self.start..]
    }
}

impl<T> DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values[self.start..]
    }
}
