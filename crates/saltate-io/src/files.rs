//! A file that holds samples, a recording or values for the nodes enters, in any format; its numbers leave.

use saltate_base::ArrayFile;

use crate::container::{Container, Role};
use crate::table::TableKind;
use crate::{Array, Error, KnownNodes, Loaded, Result};

/// Reads finite numbers, in the shape that they are stored in. The labels are those of the columns.
pub fn read_samples(file: &ArrayFile) -> Result<Loaded<Array>> {
    finite(read(file, TableKind::Samples)?, file)
}

/// Does what [`read_samples`] does, but numbers may be missing. They are then NaN.
pub fn read_recording(file: &ArrayFile) -> Result<Loaded<Array>> {
    read(file, TableKind::Recording)
}

/// Reads a finite number for each node, or for each pair of nodes. The labels are those of the nodes.
pub fn read_values(file: &ArrayFile) -> Result<Loaded<Array>> {
    let mut loaded = finite(read(file, TableKind::Values)?, file)?;
    loaded.value.shape.retain(|&axis| axis != 1);
    Ok(loaded)
}

fn read(file: &ArrayFile, kind: TableKind) -> Result<Loaded<Array>> {
    let mut container = Container::open(file, kind, KnownNodes::default())?;
    let member = container.choose(Role::Numbers)?;
    let mut loaded = container.array(member, kind)?;
    if kind == TableKind::Values && loaded.labels.is_empty() {
        let count = loaded.value.shape.iter().copied().max().unwrap_or(1);
        let regions = container.regions(count);
        loaded.warnings.extend(regions.warnings);
        loaded.labels = regions.value.labels;
    }
    Ok(loaded)
}

fn finite(loaded: Loaded<Array>, file: &ArrayFile) -> Result<Loaded<Array>> {
    let Some(gap) = loaded.value.first_gap() else { return Ok(loaded) };
    Err(Error::new(gap).with_help("fill the gap with a finite number").within(&file.to_string()))
}
