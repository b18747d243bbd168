//! Values enter in any order; the least, the mean and the greatest of each cell of each panel stay.

use super::Dimension;
use super::choose::{Choice, Picture, Use};

const MAX_CURVE_POINTS: usize = 1400;
const MAX_MAP_COLUMNS: usize = 720;
const MAX_MAP_ROWS: usize = 300;

#[derive(Clone, Copy)]
pub(super) struct Cell {
    /// This and `high` are of the finite values, and NaN if there are none.
    pub low: f64,
    pub high: f64,
    sum: f64,
    count: f64,
    /// The index of `high` along [`Use::Peak`].
    pub peak: usize,
}

/// Indices in groups of one size; the last may be smaller.
#[derive(Clone, Copy)]
pub(super) struct Groups {
    pub len: usize,
    pub size: usize,
    pub count: usize,
}

/// What the indices of some dimensions add up to.
#[derive(Clone, Copy, Default)]
struct Place {
    x: usize,
    y: usize,
    panel: usize,
    peak: usize,
}

/// A dimension, and how far one index moves within all dimensions of the same use.
struct Stride {
    len: usize,
    used: Use,
    step: usize,
}

pub(super) struct Bins {
    pub columns: Groups,
    pub rows: Groups,
    strides: Vec<Stride>,
    /// For each panel, column by column, since values mostly come in the order of x.
    cells: Vec<Vec<Cell>>,
    /// For each panel, the values that were NaN or infinite.
    pub not_finite: Vec<usize>,
}

impl Cell {
    const EMPTY: Self = Self { low: f64::NAN, high: f64::NAN, sum: 0.0, count: 0.0, peak: 0 };
    /// Keeps the sum of huge values finite, and as a power of two rounds nothing.
    const SHRINK: f64 = 1.0 / (1u64 << 48) as f64;

    fn add(&mut self, value: f64, peak: usize) {
        if self.count == 0.0 || value > self.high {
            (self.high, self.peak) = (value, peak);
        }
        self.low = self.low.min(value);
        self.sum += value * Self::SHRINK;
        self.count += 1.0;
    }

    pub(super) fn mean(&self) -> f64 {
        (self.sum / self.count / Self::SHRINK).max(self.low).min(self.high)
    }
}

impl Groups {
    fn new(len: usize, most: usize) -> Self {
        let size = len.div_ceil(most).max(1);
        Self { len, size, count: len.div_ceil(size) }
    }

    /// The first and the last index of a group.
    pub(super) fn ends(self, group: usize) -> [usize; 2] {
        [group * self.size, ((group + 1) * self.size).min(self.len) - 1]
    }

    fn of(self, index: usize) -> usize {
        if self.size == 1 { index } else { index / self.size }
    }
}

impl Stride {
    /// `None` if the index is left out.
    fn moved(&self, mut place: Place, index: usize) -> Option<Place> {
        match &self.used {
            Use::X => place.x = index,
            Use::Y => place.y += index * self.step,
            Use::Panels(shown) => place.panel += shown.iter().position(|&own| own == index)? * self.step,
            Use::Peak => place.peak = index,
            Use::Pooled => {}
        }
        Some(place)
    }
}

impl Bins {
    pub(super) fn new(dimensions: &[Dimension], choice: &Choice) -> Self {
        let mut columns = 1;
        let mut rows = 1;
        let mut panels = 1;
        let mut strides = Vec::new();
        for (&Dimension { len, .. }, used) in dimensions.iter().zip(&choice.uses).rev() {
            let (total, count) = match used {
                Use::X => (&mut columns, len),
                Use::Y => (&mut rows, len),
                Use::Panels(shown) => (&mut panels, shown.len()),
                Use::Pooled | Use::Peak => (&mut 1, 1),
            };
            strides.extend((len > 1).then(|| Stride { len, used: used.clone(), step: *total }));
            *total *= count;
        }
        strides.reverse();
        let most = match choice.picture {
            Picture::Curves | Picture::Extremes => MAX_CURVE_POINTS,
            Picture::Matrix => MAX_MAP_ROWS,
            _ => MAX_MAP_COLUMNS,
        };
        let columns = Groups::new(columns, most);
        let rows = Groups::new(rows, MAX_MAP_ROWS);
        let cells = vec![vec![Cell::EMPTY; columns.count * rows.count]; panels];
        Self { columns, rows, strides, cells, not_finite: vec![0; panels] }
    }

    pub(super) fn add(&mut self, offset: usize, values: &[f64]) {
        let strides = std::mem::take(&mut self.strides);
        if !values.is_empty() {
            self.add_block(&strides, Place::default(), offset, values);
        }
        self.strides = strides;
    }

    /// `values` lie at `offset` in a block of the dimensions `strides`, which starts at `place`.
    fn add_block(&mut self, strides: &[Stride], place: Place, offset: usize, mut values: &[f64]) {
        let Some((outer, inner)) = strides.split_first() else { return self.add_value(place, values[0]) };
        if inner.is_empty() {
            for (index, &value) in (offset..).zip(values) {
                outer.moved(place, index).into_iter().for_each(|place| self.add_value(place, value));
            }
            return;
        }
        let size: usize = inner.iter().map(|stride| stride.len).product();
        let mut index = offset / size;
        let mut offset = offset % size;
        while !values.is_empty() {
            let (part, rest) = values.split_at(values.len().min(size - offset));
            outer
                .moved(place, index)
                .into_iter()
                .for_each(|place| self.add_block(inner, place, offset, part));
            (index, offset, values) = (index + 1, 0, rest);
        }
    }

    #[inline]
    fn add_value(&mut self, Place { x, y, panel, peak }: Place, value: f64) {
        let cells = &mut self.cells[panel];
        if value.is_finite() {
            cells[self.columns.of(x) * self.rows.count + self.rows.of(y)].add(value, peak);
        } else {
            self.not_finite[panel] += 1;
        }
    }

    pub(super) fn cell(&self, panel: usize, row: usize, column: usize) -> &Cell {
        &self.cells[panel][column * self.rows.count + row]
    }
}
