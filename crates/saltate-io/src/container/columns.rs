//! A table with a header enters; each of its columns of numbers leaves as an array, labelled by the names of the rows.

use std::collections::HashSet;

use crate::member::{Contents, Stored};
use crate::table::number::is_numbering;
use crate::table::records::{COUNTERS, Records, header_of, position};
use crate::table::{TableKind, cells};
use crate::{Array, Loaded, Result};

/// The headers of a column that names the nodes.
const LABELS: [&str; 10] =
    ["label", "labels", "region", "name", "roi", "structure", "node", "region_label", "parcel", "area"];

/// `None` unless a `key` asks for a column, or the rows are nodes that a column names or numbers.
pub(super) fn contents(text: &str, key: Option<&str>, kind: TableKind) -> Result<Option<Contents>> {
    let Some(records) = records(text, key, kind)? else { return Ok(None) };
    let labels = if kind == TableKind::Values { labels(&records)? } else { Vec::new() };
    let is_matrix_with_margins = labels.len() > 1 && records.header.ends_with(&labels);
    if key.is_none() && is_matrix_with_margins {
        return Ok(None);
    }
    let mut arrays = Vec::new();
    for (column, name) in records.header.iter().enumerate() {
        let is_asked_for = key.is_some_and(|key| key.eq_ignore_ascii_case(name));
        let names_rows = COUNTERS.iter().chain(&LABELS).any(|own| own.eq_ignore_ascii_case(name));
        let may_be_meant = is_asked_for || key.is_none() && !names_rows && records.is_mostly_numbers(column);
        match records.numbers(column) {
            Ok(values) if is_asked_for || !names_rows => {
                let value = Stored::Dense(Array { shape: vec![values.len()], values });
                arrays.push((name.clone(), Loaded { value, labels: labels.clone(), warnings: Vec::new() }));
            }
            Err(error) if may_be_meant => return Err(error),
            _ => {}
        }
    }
    Ok(Some(Contents::in_memory(arrays)))
}

fn records<'a>(text: &'a str, key: Option<&str>, kind: TableKind) -> Result<Option<Records<'a>>> {
    if let Some(key) = key {
        let records = Records::headed_by(text, &[key])?.map(|(records, _)| records);
        return records.map_or_else(|| Records::headed(text), Ok).map(Some);
    }
    if kind != TableKind::Values {
        return Ok(None);
    }
    let first = cells::lines(text).next().map(|line| header_of(line.text)).unwrap_or_default();
    if first.len() == 2 && position(&first, &COUNTERS) == Some(0) {
        return Records::headed(text).map(Some);
    }
    Ok(Records::headed_by(text, &LABELS)?.map(|(records, _)| records))
}

/// The names of the rows, or else their numbers, unless those only count them.
fn labels(records: &Records) -> Result<Vec<String>> {
    let is_text = |&column: &usize| !records.is_mostly_numbers(column);
    let is_unique = |&column: &usize| {
        records.texts(column).is_ok_and(|names| names.iter().collect::<HashSet<_>>().len() == names.len())
    };
    let headed = || LABELS.iter().filter_map(|name| records.column(&[name]));
    let mut of_text = headed().chain(0..records.header.len()).filter(is_text);
    let counts = |&column: &usize| records.numbers(column).is_ok_and(|ids| is_numbering(ids.into_iter()));
    let of_numbers = || headed().next().or(records.column(&COUNTERS).filter(|column| !counts(column)));
    let column = of_text.clone().find(is_unique).or_else(of_numbers).or_else(|| of_text.next());
    column.map_or(Ok(Vec::new()), |column| records.texts(column))
}
