//! Values enter in any order; the least, the mean and the greatest of each bin of each panel stay.

use super::choose::{DimensionUse, Picture, PictureChoice};
use super::dimension::Dimension;

const MAX_CURVE_POINTS: usize = 1400;
const MAX_MAP_COLUMNS: usize = 720;
const MAX_MAP_ROWS: usize = 300;

#[derive(Clone, Copy)]
pub(super) struct Bin {
    /// The least finite value, or NaN if there is none. `high` is likewise the greatest.
    pub low: f64,
    pub high: f64,
    sum: f64,
    count: f64,
    /// The index of `high` along [`DimensionUse::Peak`].
    pub peak: usize,
}

/// Indices in groups of one size; the last may be smaller.
#[derive(Clone, Copy)]
pub(super) struct Groups {
    pub len: usize,
    pub size: usize,
    pub count: usize,
}

/// A position among the bins, summed from the indices of the dimensions.
#[derive(Clone, Copy, Default)]
struct BinIndex {
    x: usize,
    y: usize,
    panel: usize,
    peak: usize,
}

/// A dimension, and how far one index moves within all dimensions of the same use.
struct DimensionStride {
    len: usize,
    used: DimensionUse,
    step: usize,
}

pub(super) struct Bins {
    pub columns: Groups,
    pub rows: Groups,
    strides: Vec<DimensionStride>,
    /// The bins of each panel. They lie column by column, since values mostly come in the order of x.
    bins: Vec<Vec<Bin>>,
    /// For each panel, the number of values that were NaN or infinite.
    pub not_finite: Vec<usize>,
}

impl Bin {
    const EMPTY: Self = Self { low: f64::NAN, high: f64::NAN, sum: 0.0, count: 0.0, peak: 0 };
    /// This factor keeps the sum of huge values finite. It is a power of two, so it rounds nothing.
    const SHRINK: f64 = 1.0 / (1u64 << 48) as f64;

    fn add(&mut self, value: f64, peak: usize) {
        if self.count == 0.0 || value > self.high {
            self.high = value;
            self.peak = peak;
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

impl DimensionStride {
    /// Moves `position` to `index` along this dimension. Returns `None` if no panel shows that index.
    fn moved(&self, mut position: BinIndex, index: usize) -> Option<BinIndex> {
        match &self.used {
            DimensionUse::X => position.x = index,
            DimensionUse::Y => position.y += index * self.step,
            DimensionUse::Panels(shown) => {
                position.panel += shown.iter().position(|&own| own == index)? * self.step
            }
            DimensionUse::Peak => position.peak = index,
            DimensionUse::Pooled => {}
        }
        Some(position)
    }
}

impl Bins {
    pub(super) fn new(dimensions: &[Dimension], choice: &PictureChoice) -> Self {
        let mut columns = 1;
        let mut rows = 1;
        let mut panels = 1;
        let mut strides = Vec::new();
        for (&Dimension { len, .. }, used) in dimensions.iter().zip(&choice.uses).rev() {
            let step = match used {
                DimensionUse::X => columns,
                DimensionUse::Y => rows,
                DimensionUse::Panels(_) => panels,
                DimensionUse::Pooled | DimensionUse::Peak => 1,
            };
            if len > 1 {
                strides.push(DimensionStride { len, used: used.clone(), step });
            }
            match used {
                DimensionUse::X => columns *= len,
                DimensionUse::Y => rows *= len,
                DimensionUse::Panels(shown) => panels *= shown.len(),
                DimensionUse::Pooled | DimensionUse::Peak => {}
            }
        }
        strides.reverse();
        let most = match choice.picture {
            Picture::Curves | Picture::Extremes => MAX_CURVE_POINTS,
            Picture::Matrix => MAX_MAP_ROWS,
            _ => MAX_MAP_COLUMNS,
        };
        let columns = Groups::new(columns, most);
        let rows = Groups::new(rows, MAX_MAP_ROWS);
        let bins = vec![vec![Bin::EMPTY; columns.count * rows.count]; panels];
        Self { columns, rows, strides, bins, not_finite: vec![0; panels] }
    }

    pub(super) fn add(&mut self, offset: usize, values: &[f64]) {
        let strides = std::mem::take(&mut self.strides);
        if !values.is_empty() {
            self.add_block(&strides, BinIndex::default(), offset, values);
        }
        self.strides = strides;
    }

    /// `values` lie at `offset` in a block of the dimensions `strides`, which starts at `position`.
    fn add_block(
        &mut self,
        strides: &[DimensionStride],
        position: BinIndex,
        offset: usize,
        mut values: &[f64],
    ) {
        let Some((outer, inner)) = strides.split_first() else { return self.add_value(position, values[0]) };
        if inner.is_empty() {
            for (index, &value) in (offset..).zip(values) {
                if let Some(position) = outer.moved(position, index) {
                    self.add_value(position, value);
                }
            }
            return;
        }
        let size: usize = inner.iter().map(|stride| stride.len).product();
        let mut index = offset / size;
        let mut offset = offset % size;
        while !values.is_empty() {
            let (part, rest) = values.split_at(values.len().min(size - offset));
            if let Some(position) = outer.moved(position, index) {
                self.add_block(inner, position, offset, part);
            }
            index += 1;
            offset = 0;
            values = rest;
        }
    }

    #[inline]
    fn add_value(&mut self, position: BinIndex, value: f64) {
        let BinIndex { x, y, panel, peak } = position;
        let bins = &mut self.bins[panel];
        if value.is_finite() {
            bins[self.columns.of(x) * self.rows.count + self.rows.of(y)].add(value, peak);
        } else {
            self.not_finite[panel] += 1;
        }
    }

    pub(super) fn panel_count(&self) -> usize {
        self.bins.len()
    }

    pub(super) fn bin(&self, panel: usize, row: usize, column: usize) -> &Bin {
        &self.bins[panel][column * self.rows.count + row]
    }
}
