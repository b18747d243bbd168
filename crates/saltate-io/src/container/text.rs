//! A text file enters; it leaves as what it looks like: a table, named columns, a list of edges or entries, or GraphML.

use saltate_base::{ArrayFile, TextFormat, has_ending};

use super::columns;
use crate::graph::{self, KnownNodes};
use crate::member::{Contents, Stored};
use crate::table::{self, TableKind};
use crate::{Error, Result, matrix_market, unpack};

pub(super) fn contents(file: &ArrayFile, kind: TableKind, known: KnownNodes) -> Result<Contents> {
    let is_named_list = has_ending(&file.path, "edgelist");
    let format = file.format.or((is_named_list || file.directed.is_some()).then_some(TextFormat::Edges));
    if kind.is_matrix()
        && matches!(format, None | Some(TextFormat::Dense))
        && let Some(matrix) = table::plain_matrix(&mut unpack::open(&file.path)?)
    {
        return Ok(Contents::single(Stored::Sparse(matrix).into()));
    }
    let bytes = unpack::bytes(&mut unpack::open(&file.path)?)?;
    let text = table::decode(&bytes)?;
    match format {
        Some(TextFormat::Edges) => graph::edge_list(&text, file.directed, known),
        Some(TextFormat::MatrixMarket) => entries(&text),
        Some(TextFormat::Dense) => table::parse(&text, kind).map(Contents::single),
        None if matrix_market::has_banner(&text) => {
            refuse_if_square(&text)?;
            entries(&text)
        }
        None if graph::is_graphml(&text) => graph::graphml(&text, known),
        None if kind.is_matrix() && graph::is_edge_list(&text) => graph::edge_list(&text, None, known),
        None if kind.is_matrix() => table::parse(&text, kind).map(Contents::single),
        None => match columns::contents(&text, file.key.as_deref(), kind)? {
            Some(columns) => Ok(columns),
            None => table::parse(&text, kind).map(Contents::single),
        },
    }
}

fn entries(text: &str) -> Result<Contents> {
    matrix_market::parse(text).map(|matrix| Contents::single(matrix.into()))
}

/// A line that starts with `%` is also a remark, so below it a square of numbers is a matrix as it stands.
fn refuse_if_square(text: &str) -> Result<()> {
    const WIDEST_ENTRY: usize = 3;
    let is_short = table::cells::lines(text).nth(WIDEST_ENTRY).is_none();
    if is_short && table::parse(text, TableKind::Weights).is_ok() {
        return Err(Error::new("it can be read as a list of entries, and as a square table below a remark")
            .with_help("say which, with `{path: FILE, format: matrixmarket}` or `format: dense`"));
    }
    Ok(())
}
