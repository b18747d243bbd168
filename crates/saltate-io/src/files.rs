//! A file that holds samples, a recording, values for the nodes or named columns enters, in any format; its numbers leave.

use std::path::Path;

use saltate_base::ArrayFile;

use crate::container::{Container, Role};
use crate::format::FileFormat;
use crate::table::number::number;
use crate::table::records::Records;
use crate::table::{self, TableKind};
use crate::{Array, Error, KnownNodes, Loaded, Result, unpack};

const NAME_THE_COLUMNS: &str =
    "write a table whose first row names each column, or an .npz file with an array for each";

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

/// Reads all columns of a table under their headers, or all arrays of numbers in another file under their names.
pub fn read_columns(path: &Path) -> Result<Vec<(String, Array)>> {
    let file = ArrayFile::from(path);
    if FileFormat::of(path)? == FileFormat::Text {
        return text_columns(path).map_err(|error| error.in_file(path));
    }
    let mut container = Container::open(&file, TableKind::Samples, KnownNodes::default())?;
    let mut columns = Vec::new();
    for member in 0..container.members.len() {
        let name = container.members[member].name.clone();
        if name.is_empty() {
            return Err(Error::new("its array has no name").with_help(NAME_THE_COLUMNS).in_file(path));
        }
        columns.push((name, container.array(member, TableKind::Samples)?.value));
    }
    Ok(columns)
}

fn text_columns(path: &Path) -> Result<Vec<(String, Array)>> {
    let bytes = unpack::bytes(&mut unpack::open(path)?)?;
    let text = table::decode(&bytes)?;
    let has_header =
        |records: &Records| records.header.iter().any(|name| !name.is_empty() && number(name).is_none());
    let mut records = Records::headed(&text)?;
    if !has_header(&records) {
        // NumPy's `savetxt` writes the header as a remark.
        records = Records::headed(text.trim_start_matches(['#', ' ']))?;
    }
    if !has_header(&records) {
        return Err(Error::new("it has no header").with_help(NAME_THE_COLUMNS));
    }
    let mut columns = Vec::new();
    for (column, name) in records.header.iter().enumerate() {
        // Under these headers, pandas and R number the rows.
        if column == 0 && ["", "Unnamed: 0"].contains(&name.as_str()) {
            continue;
        }
        let values = records
            .numbers(column)
            .map_err(|error| error.with_help("give each point a number, such as -1.5e3, in each column"))?;
        if let Some(row) = values.iter().position(|value| !value.is_finite()) {
            let message =
                format!("row {}, column {}: `{name}` needs a finite number", records.line(row), column + 1);
            return Err(Error::new(message));
        }
        columns.push((name.clone(), Array { shape: vec![values.len()], values }));
    }
    Ok(columns)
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
