//! A text file enters; it leaves as what it looks like: a table, named columns, a list of edges or entries, or GraphML.

use saltate_base::{ArrayFile, TextFormat, has_ending};

use crate::graph::{self, KnownNodes};
use crate::member::{Contents, Stored};
use crate::table::records::Records;
use crate::table::{self, TableKind};
use crate::{Array, Error, Loaded, Result, matrix_market, unpack};

/// The headers of a column that names the nodes, and of one that only counts them.
const LABELS: [&str; 8] = ["label", "labels", "region", "name", "roi", "structure", "node", "region_label"];
const COUNTERS: [&str; 5] = ["", "index", "id", "matrix_index", "Unnamed: 0"];

pub(super) fn contents(file: &ArrayFile, kind: TableKind, known: KnownNodes) -> Result<Contents> {
    let is_named_list = ["edgelist", "edges"].iter().any(|ending| has_ending(&file.path, ending));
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
        None => match columns(&text, file.key.as_deref(), kind)? {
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

/// The columns of a table as arrays of their own, if a `key` asks for one, or if its rows are labelled nodes.
fn columns(text: &str, key: Option<&str>, kind: TableKind) -> Result<Option<Contents>> {
    let wanted: Vec<&str> = match key {
        Some(key) => vec![key],
        None if kind == TableKind::Values => LABELS.to_vec(),
        None => return Ok(None),
    };
    let records = match Records::headed_by(text, &wanted)? {
        Some((records, _)) => records,
        None if key.is_some() => Records::headed(text)?,
        None => return Ok(None),
    };
    let all = 0..records.header.len();
    let mut of_text = all.clone().filter(|&column| !records.starts_with_number(column));
    let label_column =
        records.column(&LABELS).filter(|&column| !records.starts_with_number(column)).or(of_text.next());
    let labels = match label_column {
        Some(column) if kind == TableKind::Values => records.texts(column)?,
        _ => Vec::new(),
    };
    // A matrix with labels in its margins is no list of nodes.
    if key.is_none() && labels.len() > 1 && records.header.ends_with(&labels) {
        return Ok(None);
    }
    let mut arrays = Vec::new();
    for column in all {
        let name = &records.header[column];
        let is_asked_for = key.is_some_and(|key| key.eq_ignore_ascii_case(name));
        let only_counts = COUNTERS.iter().chain(&LABELS).any(|counter| counter.eq_ignore_ascii_case(name));
        let values = match records.numbers(column) {
            Err(error) if is_asked_for || key.is_none() && records.starts_with_number(column) => {
                return Err(error);
            }
            Ok(values) if is_asked_for || !only_counts => values,
            _ => continue,
        };
        let value = Stored::Dense(Array { shape: vec![values.len()], values });
        arrays.push((name.clone(), Loaded { value, labels: labels.clone(), warnings: Vec::new() }));
    }
    Ok(Some(Contents::in_memory(arrays)))
}
