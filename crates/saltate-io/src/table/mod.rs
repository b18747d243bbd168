//! Text as people save it enters; a table of numbers leaves, without its titles, header and labels.
//!
//! Rows in messages are the file's lines. Where text can be read in two ways, it is refused or the reading is reported.

pub(crate) mod cells;
mod margins;
mod missing;
pub(crate) mod number;
mod number_reader;
mod numbering;
mod plain;
pub(crate) mod quotes;
pub(crate) mod records;
mod rows;
mod samples;

use std::borrow::Cow;

pub(crate) use plain::plain_matrix;
pub(crate) use rows::TableKind;
use rows::TextTable;

use crate::member::Stored;
use crate::{Array, Error, Loaded, Result, limits, text};

pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    text::decode_borrowed(bytes).map_err(|error| Error::new(format!("it {error}")))
}

/// The lines of a text that are neither empty nor comments.
pub(crate) fn lines_of(bytes: &[u8]) -> Result<Vec<String>> {
    Ok(cells::lines(&decode(bytes)?).take(limits::MAX_SIDE).map(|line| line.text.to_owned()).collect())
}

/// Parses a table into an array of two dimensions.
pub(crate) fn parse(text: &str, kind: TableKind) -> Result<Loaded<Stored>> {
    if kind.is_matrix() {
        check_height(text)?;
    }
    let may_lack = matches!(kind, TableKind::Lengths | TableKind::Recording);
    let text = if may_lack { missing::as_nan(text) } else { text.into() };
    let mut table = TextTable::read(&text)?;
    table.read_margins(kind)?;
    match kind {
        TableKind::Weights | TableKind::Lengths => table.make_square()?,
        TableKind::Samples | TableKind::Recording => table.check_samples(&text)?,
        TableKind::Values => table.check_values(&text)?,
    }
    let labels = table.labels(kind)?;
    let value = Stored::Dense(Array { shape: vec![table.rows(), table.columns], values: table.values });
    Ok(Loaded { value, labels, warnings: table.warnings })
}

/// Refuses at once what has too many lines for any matrix, even with its titles.
fn check_height(text: &str) -> Result<()> {
    let max_rows = limits::MAX_VALUES.isqrt();
    if cells::lines(text).nth(2 * max_rows).is_some() {
        return Err(Error::new(format!("it is past the limit of {max_rows} rows for a matrix in text"))
            .with_help(
                "store a large network as a list of edges, or as a sparse matrix in HDF5, .mat or .npz",
            ));
    }
    Ok(())
}
