//! A MATLAB file enters; its one numeric matrix leaves.

mod v5;
mod v73;

use crate::error::list;
use crate::limits::count_values;
use crate::{Array, Error, Matrix, Result};
use std::path::Path;

pub(crate) enum Numbers {
    Dense(Array),
    Sparse(Matrix),
}

impl Numbers {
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

/// What is known of a variable before it is read.
struct Variable {
    name: String,
    /// `None` for text, cells, structs and objects.
    shape: Option<Vec<usize>>,
}

/// Reads the one array for which `fits(shape)` holds, or else the only numeric one.
pub(crate) fn read(path: &Path, is_hdf5: bool, fits: fn(&[usize]) -> bool) -> Result<Numbers> {
    let choose = |variables: &[Variable]| choose(variables, fits);
    if is_hdf5 { v73::read(path, choose) } else { v5::read(path, choose) }
}

fn choose(variables: &[Variable], fits: fn(&[usize]) -> bool) -> Result<usize> {
    let those = |test: fn(&[usize]) -> bool| -> Vec<usize> {
        (0..variables.len()).filter(|&at| variables[at].shape.as_deref().is_some_and(test)).collect()
    };
    let names = |indices: &[usize]| indices.iter().map(|&at| &variables[at].name).collect::<Vec<_>>();
    let fitting = Some(those(fits)).filter(|fitting| !fitting.is_empty()).unwrap_or_else(|| those(|_| true));
    match fitting[..] {
        [only] => Ok(only),
        [] => Err(Error::lacks(
            "numeric matrix (cells and structs are not searched)",
            &variables.iter().map(|variable| &variable.name).collect::<Vec<_>>(),
        )),
        _ => Err(Error::new(format!("it holds several matrices: {}", list(&names(&fitting))))
            .with_help("save the one that you mean alone: save('file.mat', 'NAME')")),
    }
}

fn dense(shape: Vec<usize>, column_major: Vec<f64>) -> Result<Numbers> {
    if column_major.len() != count_values(&shape)? {
        return Err(Error::damaged(format!("{} values for the shape {shape:?}", column_major.len())));
    }
    Ok(Numbers::Dense(Array::from_column_major(shape, column_major)))
}
