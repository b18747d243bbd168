//! Text as people save it enters; a table of numbers leaves, without its titles, header and labels.
//!
//! Rows in messages are the file's lines. Where text can be read in two ways, it is refused or the reading is reported.

pub(crate) mod cells;
mod margins;
pub(crate) mod number;
mod number_reader;
mod numbering;
mod plain;
pub(crate) mod quotes;
mod rows;
mod samples;

use std::borrow::Cow;

pub(crate) use plain::plain_matrix;
pub(crate) use rows::TableKind;
use rows::TextTable;

use crate::{Array, Error, Loaded, Matrix, Result, limits, text};

pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    text::decode_borrowed(bytes).map_err(|error| Error::new(format!("it {error}")))
}

pub(crate) fn parse_matrix(bytes: &[u8]) -> Result<Loaded<Matrix>> {
    let Loaded { value, labels, warnings } = parse(bytes, TableKind::Matrix)?;
    Ok(Loaded { value: value.to_matrix()?, labels, warnings })
}

/// Parses a table into an array of two dimensions.
pub(crate) fn parse(bytes: &[u8], kind: TableKind) -> Result<Loaded<Array>> {
    let text = decode(bytes)?;
    if kind == TableKind::Matrix {
        check_height(&text)?;
    }
    let mut table = TextTable::read(&text)?;
    table.read_margins(kind)?;
    match kind {
        TableKind::Matrix => table.make_square()?,
        TableKind::Samples => table.check_samples(&text)?,
    }
    let labels = table.labels(kind)?;
    let value = Array { shape: vec![table.rows(), table.columns], values: table.values };
    Ok(Loaded { value, labels, warnings: table.warnings })
}

/// Refuses at once what has too many lines for any matrix, even with its titles.
fn check_height(text: &str) -> Result<()> {
    let max_rows = limits::MAX_VALUES.isqrt();
    if cells::lines(text).nth(2 * max_rows).is_some() {
        return Err(Error::new(format!("it is past the limit of {max_rows} rows for a matrix in text"))
            .with_help(
                "store a large network, or a list of edges, as a sparse matrix in HDF5, .mat or .npz",
            ));
    }
    Ok(())
}
