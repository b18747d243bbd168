//! Finds a state that outgrows single precision, as an unwrapped phase does.
//!
//! A state at rest loses its last tiny changes too, and that is harmless. So a state counts only if it is still growing:
//! it is looked at over spans of steps that double, and must be half as large again as in the span before.

use std::ops::Range;

use saltate_kernel::{LANES, Precision, Real, Tile};

/// If a step changes a state by less than this share of its size, rounding can be a hundredth of that change.
const LEAST_CHANGE: f64 = 50.0 * f32::EPSILON as f64;
const GROWTH: f64 = 1.5;
/// Nothing can grow so slowly, and yet by so much, in a shorter span.
const FIRST_SPAN: u64 = 1 << 13;

/// A state whose changes are lost in rounding.
#[derive(Clone, Debug, PartialEq)]
pub struct Outgrown {
    pub state: String,
    pub node: usize,
    pub value: f64,
    pub time: f64,
}

/// Each of its rows has the layout of the state.
#[derive(Default)]
pub(super) struct Growth<T: Real> {
    span: Option<Range<u64>>,
    /// The largest size in the span before, which is empty if there was none, and in this one.
    earlier_sizes: Vec<Tile<T>>,
    sizes: Vec<Tile<T>>,
    /// The largest mean change of a step in a chunk of this span.
    changes: Vec<Tile<T>>,
}

/// Where a state is outgrown: its cell, its lane within that, and its size.
pub(super) struct Found {
    pub cell: usize,
    pub lane: usize,
    pub size: f64,
}

impl<T: Real> Growth<T> {
    /// Takes in a chunk of `steps` that led from `before` to `after`, which is the state at `step`.
    #[inline(always)]
    pub(super) fn watch(
        &mut self,
        before: &[Tile<T>],
        after: &[Tile<T>],
        steps: usize,
        step: u64,
    ) -> Vec<Found> {
        if T::PRECISION == Precision::F64 {
            return Vec::new();
        }
        let Range { start, end } = *self.span.get_or_insert(step..step + FIRST_SPAN);
        self.sizes.resize(after.len(), Tile::default());
        self.changes.resize(after.len(), Tile::default());
        let per_step = T::from_f64(1.0 / steps as f64);
        let highest = self.sizes.iter_mut().zip(&mut self.changes);
        for ((size, change), (before, after)) in highest.zip(before.iter().zip(after)) {
            for lane in 0..LANES {
                size[lane] = larger_in_size(size[lane], after[lane]);
                change[lane] = larger_in_size(change[lane], (after[lane] - before[lane]) * per_step);
            }
        }
        if step < end {
            return Vec::new();
        }
        self.span = Some(step..step + 2 * (step - start));
        let found = self.outgrown();
        self.earlier_sizes = std::mem::take(&mut self.sizes);
        self.changes.clear();
        found
    }

    fn outgrown(&self) -> Vec<Found> {
        let mut found = Vec::new();
        for (cell, earlier) in self.earlier_sizes.iter().enumerate() {
            for lane in 0..LANES {
                let size = self.sizes[cell][lane].to_f64();
                let is_growing = size > GROWTH * earlier[lane].to_f64();
                if is_growing && self.changes[cell][lane].to_f64() < LEAST_CHANGE * size {
                    found.push(Found { cell, lane, size });
                }
            }
        }
        found
    }
}

#[inline(always)]
fn larger_in_size<T: Real>(size: T, value: T) -> T {
    let own = if value < T::ZERO { -value } else { value };
    if own > size { own } else { size }
}
