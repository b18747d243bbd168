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

    pub(crate) fn to_matrix(&self) -> Result<Matrix> {
        match self.shape[..] {
            [rows, columns] => Ok(Matrix::from_dense(rows, columns, &self.values)),
            _ => Err(Error::new(format!("its shape is {:?}, but a matrix has two dimensions", self.shape))
                .with_help("save one N x N matrix, such as one subject's")),
        }
    }
}
