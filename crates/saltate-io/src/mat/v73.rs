//! MAT format 7.3: HDF5, with a dataset for a dense variable, its axes reversed, and a group for a sparse one.

use std::path::Path;

use hdf5_pure::Group;

use super::variable::{MatValue, MatVariable, choose};
use crate::matrix::Sparse;
use crate::{Matrix, Result, hdf5};

pub(super) fn read(path: &Path, fits: fn(&[usize]) -> bool) -> Result<MatValue> {
    let root = hdf5::open(path)?.root();
    let mut variables = Vec::new();
    for name in root.datasets()? {
        let dataset = root.dataset(&name)?;
        let shape = hdf5::shape(&dataset)?.into_iter().rev().collect();
        variables.push(MatVariable { name, shape: is_numeric(&dataset.attrs()?).then_some(shape) });
    }
    let n_dense = variables.len();
    for name in root.groups()?.into_iter().filter(|name| !name.starts_with('#')) {
        variables.push(MatVariable { shape: sparse_shape(&root.group(&name)?)?, name });
    }
    let chosen = choose(&variables, fits)?;
    let MatVariable { name, shape } = variables.swap_remove(chosen);
    let shape = shape.unwrap_or_default();
    let numbers = if chosen < n_dense {
        hdf5::numbers(&root.dataset(&name)?)
            .and_then(|stored| MatValue::from_column_major(shape, stored.values))
    } else {
        sparse(&root.group(&name)?, &shape)
    };
    numbers.map_err(|error| error.within(&name))
}

fn is_numeric(attributes: &hdf5::Attributes) -> bool {
    let class = hdf5::text(attributes, "MATLAB_class").unwrap_or_default();
    let is_number = ["double", "single", "logical", "int", "uint"].iter().any(|kind| class.starts_with(kind));
    is_number && !attributes.contains_key("MATLAB_empty")
}

fn sparse_shape(group: &Group) -> Result<Option<Vec<usize>>> {
    let Some(rows) = group.attrs()?.get("MATLAB_sparse").and_then(|rows| rows.as_u64()) else {
        return Ok(None);
    };
    let starts = hdf5::shape(&group.dataset("jc")?)?.into_iter().max().unwrap_or(0);
    Ok(Some(vec![rows as usize, starts.saturating_sub(1)]))
}

fn sparse(group: &Group, shape: &[usize]) -> Result<MatValue> {
    let present = group.datasets()?;
    // A matrix of zeros has only `jc`.
    let part = |name: &str| {
        if present.iter().any(|part| part == name) {
            hdf5::numbers(&group.dataset(name)?).map(|part| part.values)
        } else {
            Ok(Vec::new())
        }
    };
    let shape: Vec<f64> = shape.iter().map(|&axis| axis as f64).collect();
    let layout = Sparse::Columns { starts: &part("jc")?, indices: &part("ir")? };
    Matrix::from_sparse(&shape, layout, &part("data")?).map(MatValue::Sparse)
}
