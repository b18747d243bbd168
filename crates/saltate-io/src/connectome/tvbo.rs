//! TVBO's HDF5: a group for each matrix under `/edges`, and `/nodes/coordinates`.

use std::path::Path;

use hdf5_pure::Group;

use crate::{Error, Matrix, Result, hdf5};

pub(super) fn names(path: &Path) -> Result<Vec<String>> {
    match subgroup(path, "edges")? {
        Some(edges) => Ok(edges.groups()?),
        None => Ok(Vec::new()),
    }
}

pub(super) fn matrix(path: &Path, name: &str) -> Result<Matrix> {
    let location = format!("/edges/{name}");
    read_matrix(&hdf5::open(path)?.group(&location)?).map_err(|error| error.within(&location))
}

pub(super) fn positions(path: &Path) -> Result<Vec<[f64; 3]>> {
    match subgroup(path, "nodes")? {
        Some(nodes) if nodes.datasets()?.iter().any(|name| name == "coordinates") => {
            let coordinates = hdf5::numbers(&nodes.dataset("coordinates")?)?;
            match coordinates.shape[..] {
                [_, 3] => Ok(coordinates.values.as_chunks().0.to_vec()),
                _ => Err(Error::new(format!(
                    "`/nodes/coordinates` has the shape {:?}, not N x 3",
                    coordinates.shape
                ))),
            }
        }
        _ => Ok(Vec::new()),
    }
}

pub(super) fn mesh_vertices(path: &Path) -> Option<usize> {
    let mesh = subgroup(path, "mesh").ok()??;
    let shape = mesh.dataset("vertices").ok()?.shape().ok()?;
    shape.first().and_then(|&count| count.try_into().ok())
}

fn subgroup(path: &Path, name: &str) -> Result<Option<Group>> {
    let root = hdf5::open(path)?.root();
    if root.groups()?.iter().any(|group| group == name) { Ok(Some(root.group(name)?)) } else { Ok(None) }
}

fn read_matrix(group: &Group) -> Result<Matrix> {
    let attributes = group.attrs()?;
    let part = |name: &str| hdf5::numbers(&group.dataset(name)?).map_err(|error| error.within(name));
    match hdf5::text(&attributes, "format").unwrap_or("dense") {
        "dense" => part("data")?.to_matrix(),
        sparse => {
            let shape = attributes.get("shape").and_then(|shape| shape.to_i64s());
            let shape =
                shape.ok_or_else(|| Error::new("it has no attribute `shape` of two whole numbers"))?;
            let shape: Vec<f64> = shape.iter().map(|&axis| axis as f64).collect();
            Matrix::from_scipy(sparse, &shape, &mut |name| Ok(part(name)?.values))
        }
    }
}
