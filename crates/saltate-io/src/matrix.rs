//! The one form that every matrix takes once it is read: compressed rows.

use crate::limits::MAX_SIDE;
use crate::{Error, Result};

/// A matrix that stores only what is not zero, row by row, with the columns of a row ascending.
#[derive(Debug, Clone, PartialEq)]
pub struct Matrix {
    columns: usize,
    row_starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Matrix {
    /// A matrix of zeros. With no rows, it is the start for [`push_row`](Self::push_row).
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { columns, row_starts: vec![0; rows + 1], indices: Vec::new(), values: Vec::new() }
    }

    /// From all values, row by row.
    pub fn from_dense(rows: usize, columns: usize, values: &[f64]) -> Self {
        assert_eq!(values.len(), rows * columns, "the values fill the matrix");
        let mut matrix = Self::zeros(0, columns);
        for row in 0..rows {
            matrix.push_row(values[row * columns..][..columns].iter().copied().enumerate());
        }
        matrix
    }

    /// From (row, column, value) in any order. `merge(earlier, later)` settles two at the same place.
    pub fn from_entries(
        rows: usize,
        columns: usize,
        mut entries: Vec<(u32, u32, f64)>,
        merge: impl Fn(f64, f64) -> f64,
    ) -> Self {
        entries.sort_by_key(|&(row, column, _)| (row, column));
        let mut places = entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).peekable();
        let mut matrix = Self::zeros(0, columns);
        for row in 0..rows {
            let in_row = std::iter::from_fn(|| places.next_if(|place| place[0].0 as usize == row));
            matrix.push_row(in_row.map(|place| {
                (place[0].1 as usize, place[1..].iter().fold(place[0].2, |sum, entry| merge(sum, entry.2)))
            }));
        }
        matrix
    }

    /// Adds a row of (column, value), with the columns ascending. Zeros are dropped.
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (column, value) in entries {
            if value != 0.0 {
                debug_assert!(column < self.columns);
                self.indices.push(column as u32);
                self.values.push(value);
            }
        }
        self.row_starts.push(self.values.len());
    }

    pub fn rows(&self) -> usize {
        self.row_starts.len() - 1
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Row `i` is `row_starts[i]..row_starts[i + 1]` of [`indices`](Self::indices) and [`values`](Self::values).
    pub fn row_starts(&self) -> &[usize] {
        &self.row_starts
    }

    /// The column of each stored value.
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// The values that are not zero.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The stored (column, value) of a row.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        (self.row_starts[row]..self.row_starts[row + 1])
            .map(|at| (self.indices[at] as usize, self.values[at]))
    }

    /// The stored (row, column, value), row by row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.rows()).flat_map(|row| self.row(row).map(move |(column, value)| (row, column, value)))
    }

    pub fn get(&self, row: usize, column: usize) -> f64 {
        let start = self.row_starts[row];
        let found = self.indices[start..self.row_starts[row + 1]].binary_search(&(column as u32));
        found.map_or(0.0, |at| self.values[start + at])
    }

    /// All values, row by row. Refused past [`MAX_VALUES`](crate::limits::MAX_VALUES).
    pub fn to_dense(&self) -> Result<Vec<f64>> {
        let mut dense = vec![0.0; crate::limits::count_values(&[self.rows(), self.columns])?];
        self.entries().for_each(|(row, column, value)| dense[row * self.columns + column] = value);
        Ok(dense)
    }

    /// From one of the sparse layouts of SciPy and MATLAB, unchecked as it comes from a file. Repeats add up.
    pub(crate) fn from_sparse(shape: &[f64], layout: Sparse<'_>, values: &[f64]) -> Result<Self> {
        let &[rows, columns] = shape else { return Err(Error::damaged("its shape does not have two sizes")) };
        if rows.max(columns) > MAX_SIDE as f64 {
            return Err(Error::new(format!("it is {rows} x {columns}, past the limit of {MAX_SIDE} rows")));
        }
        let [rows, columns] = [index(rows, MAX_SIDE + 1)? as usize, index(columns, MAX_SIDE + 1)? as usize];
        let checked =
            |indices: &[f64], bound| indices.iter().map(|&at| index(at, bound)).collect::<Result<Vec<_>>>();
        let (row_of, column_of) = match layout {
            Sparse::Rows { starts, indices } => {
                (expand(starts, rows, values.len())?, checked(indices, columns)?)
            }
            Sparse::Columns { starts, indices } => {
                (checked(indices, rows)?, expand(starts, columns, values.len())?)
            }
            Sparse::Coordinates { row, column } => (checked(row, rows)?, checked(column, columns)?),
        };
        if row_of.len() != values.len() || column_of.len() != values.len() {
            return Err(Error::damaged("its values and their indices differ in number"));
        }
        let entries = (0..values.len()).map(|at| (row_of[at], column_of[at], values[at])).collect();
        Ok(Self::from_entries(rows, columns, entries, |earlier, later| earlier + later))
    }

    /// From a sparse matrix whose parts have the names that SciPy gives them.
    pub(crate) fn from_scipy(
        format: &str,
        shape: &[f64],
        mut part: impl FnMut(&str) -> Result<Vec<f64>>,
    ) -> Result<Self> {
        let layout = match format {
            "csr" => Sparse::Rows { starts: &part("indptr")?, indices: &part("indices")? },
            "csc" => Sparse::Columns { starts: &part("indptr")?, indices: &part("indices")? },
            "coo" => Sparse::Coordinates { row: &part("row")?, column: &part("col")? },
            _ => {
                let message = format!("the format {} is not supported", crate::error::quote(format));
                return Err(Error::new(message).with_help("store the matrix dense, or as csr, csc or coo"));
            }
        };
        Self::from_sparse(shape, layout, &part("data")?)
    }
}

/// Where the values of a sparse matrix lie.
pub(crate) enum Sparse<'a> {
    Rows { starts: &'a [f64], indices: &'a [f64] },
    Columns { starts: &'a [f64], indices: &'a [f64] },
    Coordinates { row: &'a [f64], column: &'a [f64] },
}

fn index(value: f64, bound: usize) -> Result<u32> {
    if value >= 0.0 && value < bound as f64 && value.fract() == 0.0 {
        return Ok(value as u32);
    }
    Err(Error::damaged(format!("the index {value} is outside 0..{bound}")))
}

/// The row of each value, from where each of `rows` rows starts.
fn expand(starts: &[f64], rows: usize, n_values: usize) -> Result<Vec<u32>> {
    if starts.len() != rows + 1 || starts[0] != 0.0 || !starts.is_sorted() {
        return Err(Error::damaged("its index pointers do not fit its shape"));
    }
    let mut row_of = Vec::with_capacity(n_values);
    for (row, &end) in starts[1..].iter().enumerate() {
        row_of.resize(index(end, n_values + 1)? as usize, row as u32);
    }
    Ok(row_of)
}
