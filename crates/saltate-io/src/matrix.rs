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

    /// Builds a matrix from all its values, given row by row.
    pub fn from_dense(rows: usize, columns: usize, values: &[f64]) -> Self {
        assert_eq!(values.len(), rows * columns, "the values fill the matrix");
        let mut matrix = Self::zeros(0, columns);
        for row in 0..rows {
            matrix.push_row(values[row * columns..][..columns].iter().copied().enumerate());
        }
        matrix
    }

    /// Builds a matrix from (row, column, value) in any order. `merge(earlier, later)` combines two values at
    /// the same position.
    pub fn from_entries(
        rows: usize,
        columns: usize,
        entries: Vec<(u32, u32, f64)>,
        merge: impl Fn(f64, f64) -> f64,
    ) -> Self {
        Self::merge_entries(rows, columns, entries, &merge)
    }

    /// The body of [`from_entries`](Self::from_entries). It is not generic, so that its sort is compiled once.
    fn merge_entries(
        rows: usize,
        columns: usize,
        mut entries: Vec<(u32, u32, f64)>,
        merge: &dyn Fn(f64, f64) -> f64,
    ) -> Self {
        let position = |&(row, column, _): &(u32, u32, f64)| (row, column);
        entries.sort_by_key(position);
        let mut groups = entries.chunk_by(|a, b| position(a) == position(b)).peekable();
        let mut matrix = Self::zeros(0, columns);
        for row in 0..rows {
            let groups_in_row = std::iter::from_fn(|| groups.next_if(|group| group[0].0 as usize == row));
            matrix.push_row(groups_in_row.map(|group| {
                let (_, column, mut value) = group[0];
                for &(_, _, later) in &group[1..] {
                    value = merge(value, later);
                }
                (column as usize, value)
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

    pub fn transposed(&self) -> Self {
        let entries = self.entries().map(|(row, column, value)| (column as u32, row as u32, value));
        Self::from_entries(self.columns, self.rows(), entries.collect(), |_, later| later)
    }

    /// The matrix of `value(row, column, stored)` at the entries that this one stores.
    pub fn map(&self, value: impl Fn(usize, usize, f64) -> f64) -> Self {
        let mut mapped = Self::zeros(0, self.columns);
        for row in 0..self.rows() {
            mapped.push_row(self.row(row).map(|(column, stored)| (column, value(row, column, stored))));
        }
        mapped
    }

    /// Returns all values, row by row, or an error past [`MAX_VALUES`](crate::limits::MAX_VALUES).
    pub fn to_dense(&self) -> Result<Vec<f64>> {
        let mut dense = vec![0.0; crate::limits::count_values(&[self.rows(), self.columns])?];
        for (row, column, value) in self.entries() {
            dense[row * self.columns + column] = value;
        }
        Ok(dense)
    }

    /// Checks and converts one of the sparse layouts of SciPy and MATLAB. Repeated entries add up.
    pub(crate) fn from_sparse(shape: &[f64], layout: Sparse<'_>, values: &[f64]) -> Result<Self> {
        let &[rows, columns] = shape else { return Err(Error::damaged("its shape does not have two sizes")) };
        if rows.max(columns) > MAX_SIDE as f64 {
            return Err(Error::new(format!("it is {rows} x {columns}, past the limit of {MAX_SIDE} rows")));
        }
        let rows = checked_index(rows, MAX_SIDE + 1)? as usize;
        let columns = checked_index(columns, MAX_SIDE + 1)? as usize;
        let checked = |indices: &[f64], bound| {
            indices.iter().map(|&at| checked_index(at, bound)).collect::<Result<Vec<_>>>()
        };
        let (row_of, column_of) = match layout {
            Sparse::Rows { starts, indices } => {
                (row_of_each_value(starts, rows, values.len())?, checked(indices, columns)?)
            }
            Sparse::Columns { starts, indices } => {
                (checked(indices, rows)?, row_of_each_value(starts, columns, values.len())?)
            }
            Sparse::Coordinates { row, column } => (checked(row, rows)?, checked(column, columns)?),
        };
        if row_of.len() != values.len() || column_of.len() != values.len() {
            return Err(Error::damaged("its values and their indices differ in number"));
        }
        let entries = (0..values.len()).map(|at| (row_of[at], column_of[at], values[at])).collect();
        Ok(Self::from_entries(rows, columns, entries, |earlier, later| earlier + later))
    }

    /// Converts a sparse matrix of SciPy. `part` reads one of its arrays by name.
    pub(crate) fn from_scipy(
        format: &str,
        shape: &[f64],
        part: &mut dyn FnMut(&str) -> Result<Vec<f64>>,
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

fn checked_index(value: f64, bound: usize) -> Result<u32> {
    if value >= 0.0 && value < bound as f64 && value.fract() == 0.0 {
        return Ok(value as u32);
    }
    Err(Error::damaged(format!("the index {value} is outside 0..{bound}")))
}

/// Expands the index pointers of `rows` compressed rows into the row of each value.
fn row_of_each_value(starts: &[f64], rows: usize, n_values: usize) -> Result<Vec<u32>> {
    if starts.len() != rows + 1 || starts[0] != 0.0 || !starts.is_sorted() {
        return Err(Error::damaged("its index pointers do not fit its shape"));
    }
    let mut row_of = Vec::with_capacity(n_values);
    for (row, &end) in starts[1..].iter().enumerate() {
        row_of.resize(checked_index(end, n_values + 1)? as usize, row as u32);
    }
    Ok(row_of)
}
