//! Dense numbers of any number of dimensions.

use crate::{Error, Matrix, Result};

/// Numbers in row-major order; `values` has as many as `shape` says.
#[derive(Debug, Clone, PartialEq)]
pub struct Array {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

impl Array {
    /// Reorders numbers whose first index runs fastest.
    pub(crate) fn from_column_major(shape: Vec<usize>, stored: Vec<f64>) -> Self {
        if shape.iter().filter(|&&axis| axis > 1).count() < 2 {
            return Self { shape, values: stored };
        }
        let strides: Vec<usize> = (0..shape.len()).map(|axis| shape[..axis].iter().product()).collect();
        let mut index = vec![0; shape.len()];
        let mut offset = 0;
        let mut values = Vec::with_capacity(stored.len());
        for _ in 0..stored.len() {
            values.push(stored[offset]);
            for axis in (0..shape.len()).rev() {
                index[axis] += 1;
                offset += strides[axis];
                if index[axis] < shape[axis] {
                    break;
                }
                offset -= strides[axis] * index[axis];
                index[axis] = 0;
            }
        }
        Self { shape, values }
    }

    /// The rows of a matrix of character codes, as MATLAB stores text.
    pub(crate) fn rows_as_text(&self) -> Vec<String> {
        let letter = |&code: &f64| char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER);
        let width = self.shape.last().map_or(1, |&width| width.max(1));
        let text =
            |row: &[f64]| row.iter().map(letter).collect::<String>().trim_end_matches([' ', '\0']).to_owned();
        self.values.chunks(width).map(text).collect()
    }

    /// Says where the first number lies that is not finite, if there is one.
    pub(crate) fn first_gap(&self) -> Option<String> {
        let at = self.values.iter().position(|value| !value.is_finite())?;
        let place = match self.shape[..] {
            [_, columns] => format!("row {}, column {} of the numbers", at / columns + 1, at % columns + 1),
            _ => format!("number {}", at + 1),
        };
        Some(format!("{place} is {}", self.values[at]))
    }

    /// Its part at one position of an axis, without that axis.
    pub(crate) fn take(mut self, axis: usize, index: usize) -> Result<Self> {
        let count = self.shape.remove(axis);
        let index = checked_index(index, count)?;
        let inner: usize = self.shape[axis..].iter().product();
        let values = self.values.chunks(inner.max(1)).skip(index).step_by(count).flatten().copied().collect();
        Ok(Self { shape: self.shape, values })
    }

    pub(crate) fn to_matrix(&self) -> Result<Matrix> {
        match self.shape[..] {
            [rows, columns] => Ok(Matrix::from_dense(rows, columns, &self.values)),
            _ => Err(Error::new(format!("its shape is {:?}, but a matrix has two dimensions", self.shape))
                .with_help("save one N x N matrix, such as one subject's")),
        }
    }
}

/// The `index` of a spec, if a stack of `count` arrays has it.
pub(crate) fn checked_index(index: usize, count: usize) -> Result<usize> {
    if index >= count {
        return Err(Error::new(format!("it is a stack of {count}, so it has no index {index}"))
            .with_help("the `index` counts from 0"));
    }
    Ok(index)
}
