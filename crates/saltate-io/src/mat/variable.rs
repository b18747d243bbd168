//! The variables of a MATLAB file of any version, and the choice of the one to read.

use crate::error::list;
use crate::limits::count_values;
use crate::{Array, Error, Matrix, Result};

/// What is known of a variable before it is read.
pub(super) struct MatVariable {
    pub name: String,
    /// The shape is `None` for text, cells, structs and objects.
    pub shape: Option<Vec<usize>>,
}

/// The numbers of a variable.
pub(crate) enum MatValue {
    Dense(Array),
    Sparse(Matrix),
}

impl MatValue {
    pub(super) fn from_column_major(shape: Vec<usize>, column_major: Vec<f64>) -> Result<Self> {
        if column_major.len() != count_values(&shape)? {
            return Err(Error::damaged(format!("{} values for the shape {shape:?}", column_major.len())));
        }
        Ok(Self::Dense(Array::from_column_major(shape, column_major)))
    }

    pub(crate) fn into_matrix(self) -> Result<Matrix> {
        match self {
            Self::Dense(array) => array.to_matrix(),
            Self::Sparse(matrix) => Ok(matrix),
        }
    }

    pub(crate) fn into_array(self) -> Result<Array> {
        match self {
            Self::Dense(array) => Ok(array),
            Self::Sparse(matrix) => {
                Ok(Array { shape: vec![matrix.rows(), matrix.columns()], values: matrix.to_dense()? })
            }
        }
    }
}

/// Returns the index of the one variable whose shape `fits`, or else of the only numeric one.
pub(super) fn choose(variables: &[MatVariable], fits: fn(&[usize]) -> bool) -> Result<usize> {
    let all = 0..variables.len();
    let mut candidates: Vec<usize> =
        all.clone().filter(|&index| variables[index].shape.as_deref().is_some_and(fits)).collect();
    if candidates.is_empty() {
        candidates = all.filter(|&index| variables[index].shape.is_some()).collect();
    }
    match candidates[..] {
        [only] => Ok(only),
        [] => {
            let names: Vec<_> = variables.iter().map(|variable| &variable.name).collect();
            Err(Error::lacks("numeric matrix (cells and structs are not searched)", &names))
        }
        _ => {
            let names: Vec<_> = candidates.iter().map(|&index| &variables[index].name).collect();
            Err(Error::new(format!("it holds several matrices: {}", list(&names)))
                .with_help("save the one that you mean alone: save('file.mat', 'NAME')"))
        }
    }
}
