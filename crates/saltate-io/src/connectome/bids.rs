//! A BIDS folder: a file `*meas-M_relmat*.tsv` for each measure, and the labels in `*_nodeindices.tsv`.

use std::path::{Path, PathBuf};

use super::unique::at_most_one;
use crate::files::{read_bytes, read_matrix};
use crate::table::cells::{self, Separator};
use crate::table::number::number;
use crate::table::quotes::label_of;
use crate::{Error, Loaded, Matrix, Result, table};

pub(super) fn names(folder: &Path) -> Result<Vec<String>> {
    let mut names: Vec<String> =
        tables(folder)?.iter().filter_map(|file| measure(file)).map(String::from).collect();
    names.sort();
    names.dedup();
    Ok(names)
}

pub(super) fn matrix(folder: &Path, name: &str) -> Result<Loaded<Matrix>> {
    let pattern = format!("*meas-{name}_relmat*.tsv");
    let path = find(folder, &pattern, |file| measure(file) == Some(name))?;
    let Some(path) = path else {
        return Err(Error::new(format!("it has no `{pattern}`")).in_file(folder));
    };
    read_matrix(&path, name)
}

pub(super) fn labels(folder: &Path) -> Result<Vec<String>> {
    let Some(path) =
        find(folder, "*_nodeindices.tsv", |file| file.to_lowercase().ends_with("nodeindices.tsv"))?
    else {
        return Ok(Vec::new());
    };
    read_bytes(&path)
        .and_then(|bytes| parse_labels(&table::decode(&bytes)?))
        .map_err(|error| error.in_file(&path))
}

/// The names of the folder's `.tsv` files.
fn tables(folder: &Path) -> Result<Vec<String>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.to_lowercase().ends_with(".tsv") && !name.starts_with('.') {
            files.push(name);
        }
    }
    files.sort();
    Ok(files)
}

fn measure(file: &str) -> Option<&str> {
    let entities = file.split_once("meas-")?.1.split_once("_relmat")?.0;
    Some(entities.split_once("_desc-").map_or(entities, |(measure, _)| measure))
}

fn find(folder: &Path, pattern: &str, matches: impl Fn(&str) -> bool) -> Result<Option<PathBuf>> {
    let found = tables(folder).and_then(|mut files| {
        files.retain(|file| matches(file));
        at_most_one(files, pattern)
    });
    Ok(found.map_err(|error| error.in_file(folder))?.map(|file| folder.join(file)))
}

/// The layout of a `*_nodeindices.tsv`.
struct LabelColumns {
    separator: Separator,
    label_column: usize,
    index_column: Option<usize>,
}

impl LabelColumns {
    /// Returns `None` unless some separator gives the line a cell `label`.
    fn from_header(line: &str) -> Option<Self> {
        let mut cells = Vec::new();
        for separator in [Separator::Tab, Separator::Semicolon, Separator::Comma] {
            separator.split(line, &mut cells);
            let column = |name| cells.iter().position(|cell| label_of(cell).eq_ignore_ascii_case(name));
            if let Some(label_column) = column("label") {
                return Some(Self { separator, label_column, index_column: column("matrix_index") });
            }
        }
        None
    }
}

/// Reads the column `label`, in the order of the column `matrix_index` if there is one.
fn parse_labels(text: &str) -> Result<Vec<String>> {
    let mut lines = cells::lines(text);
    let mut cells = Vec::new();
    let header = lines.find_map(|line| LabelColumns::from_header(line.text));
    let Some(LabelColumns { separator, label_column, index_column }) = header else {
        return Err(Error::new("it has no column `label`").with_help("name the columns in its first row"));
    };
    let mut labels = Vec::new();
    for line in lines {
        separator.split(line.text, &mut cells);
        let missing =
            |column: usize, what| Error::new(format!("row {}, column {}: {what}", line.number, column + 1));
        let label = cells.get(label_column).ok_or_else(|| missing(label_column, "the label is missing"))?;
        let index = match index_column {
            Some(column) => {
                let index = cells.get(column).copied().and_then(number);
                index.ok_or_else(|| missing(column, "the index is not a number"))?
            }
            None => 0.0,
        };
        labels.push((index, label_of(label)));
    }
    labels.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(labels.into_iter().map(|(_, label)| label).collect())
}
