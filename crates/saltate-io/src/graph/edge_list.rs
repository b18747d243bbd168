//! A table with a row for each edge: its source, its target, and then its weight, its length or other numbers.

use std::collections::{HashMap, HashSet};

use super::matrices::{Edge, Graph, KnownNodes};
use crate::limits::MAX_SIDE;
use crate::member::Contents;
use crate::table::cells;
use crate::table::number::number;
use crate::table::records::{Records, header_of, position};
use crate::{Error, Result};

const SOURCES: [&str; 5] = ["source", "from", "src", "pre", "node1"];
const TARGETS: [&str; 5] = ["target", "to", "dst", "post", "node2"];
/// The columns after the first two, in a list without a header.
const UNNAMED: [&str; 2] = ["weight", "length"];
/// With fewer rows, a narrow table is more likely a damaged matrix.
const CONVINCING: usize = 6;

/// Whether the text has the header of a list of edges, or is a long and narrow table that starts with two nodes.
pub(crate) fn is_edge_list(text: &str) -> bool {
    let rows: Vec<Vec<String>> =
        cells::lines(text).take(CONVINCING).map(|line| header_of(line.text)).collect();
    let Some(first) = rows.first() else { return false };
    let is_id = |cell: &String| cell.parse::<u32>().is_ok();
    let is_name = |cell: &String| number(cell).is_none() && !cell.is_empty();
    let is_edge = |row: &Vec<String>| {
        row.len() == first.len()
            && (row[..2].iter().all(is_id) || row[..2].iter().all(is_name))
            && row[2..].iter().all(|cell| number(cell).is_some())
    };
    let is_narrow = (2..=2 + UNNAMED.len()).contains(&first.len());
    ends_in(first).is_some() || is_narrow && rows.len() == CONVINCING && rows.iter().all(is_edge)
}

/// The columns of the source and of the target.
fn ends_in(header: &[String]) -> Option<[usize; 2]> {
    Some([position(header, &SOURCES)?, position(header, &TARGETS)?])
}

pub(crate) fn edge_list(text: &str, directed: Option<bool>, known: KnownNodes) -> Result<Contents> {
    let header = cells::lines(text).next().map(|line| header_of(line.text)).unwrap_or_default();
    let mut graph = Graph::default();
    let (records, ends) = match ends_in(&header) {
        Some(ends) => (Records::headed(text)?, ends),
        None => (Records::bare(text)?, [0, 1]),
    };
    if records.header.is_empty() && records.width() > 2 + UNNAMED.len() {
        return Err(Error::new(format!("it has {} columns, and no header", records.width()))
            .with_help("head it `source,target,weight`, and name its other columns too"));
    }
    for column in (0..records.width()).filter(|column| !ends.contains(column)) {
        let name = if records.header.is_empty() { UNNAMED[column - 2] } else { &records.header[column] };
        // pandas writes an index without a name, and a header may name columns of text.
        if records.header.is_empty() || !name.is_empty() && records.starts_with_number(column) {
            graph.attributes.push((name.to_owned(), records.numbers(column)?));
        }
    }
    let names = [records.texts(ends[0])?, records.texts(ends[1])?];
    let [sources, targets] = match ids(&names, &records)? {
        Some(ids) => counted_from_zero(ids, known, &mut graph),
        None => in_order_of_appearance(&names, &mut graph),
    };
    let is_directed = directed.unwrap_or_else(|| seems_directed(&sources, &targets, &mut graph));
    graph.edges = sources
        .into_iter()
        .zip(targets)
        .map(|(source, target)| Edge { source, target, is_directed })
        .collect();
    graph.into_contents(known)
}

/// The sources and the targets as numbers, unless they are names.
fn ids(names: &[Vec<String>; 2], records: &Records) -> Result<Option<[Vec<usize>; 2]>> {
    if names.iter().flatten().any(|name| number(name).is_none()) {
        return Ok(None);
    }
    let id = |(row, name): (usize, &String)| {
        let id = number(name).filter(|id| id.fract() == 0.0 && (0.0..MAX_SIDE as f64).contains(id));
        id.map(|id| id as usize).ok_or_else(|| {
            Error::new(format!("row {}: `{name}` is not a node", records.line(row)))
                .with_help(format!("give names, or whole numbers below the limit of {MAX_SIDE}"))
        })
    };
    let column = |names: &Vec<String>| names.iter().enumerate().map(id).collect::<Result<Vec<_>>>();
    Ok(Some([column(&names[0])?, column(&names[1])?]))
}

fn counted_from_zero(mut ids: [Vec<usize>; 2], known: KnownNodes, graph: &mut Graph) -> [Vec<usize>; 2] {
    let highest = ids.iter().flatten().copied().max().unwrap_or(0);
    let first = usize::from(ids.iter().flatten().min().is_some_and(|&lowest| lowest > 0));
    if first == 1 && known.count != Some(highest) {
        graph.warnings.push(Error::new("it has no node 0, so its nodes are taken to count from 1").with_help(
            "if they do, give `number_of_nodes`; if node 0 has no edge, add the edge from 0 to 0 with the weight 0",
        ));
    }
    for id in ids.iter_mut().flatten() {
        *id -= first;
    }
    graph.n_nodes = (highest + 1 - first).max(known.count.unwrap_or(0));
    ids
}

fn in_order_of_appearance(names: &[Vec<String>; 2], graph: &mut Graph) -> [Vec<usize>; 2] {
    let mut known = HashMap::new();
    for name in names[0].iter().zip(&names[1]).flat_map(|(source, target)| [source, target]) {
        known.entry(name).or_insert_with(|| {
            graph.labels.push(name.clone());
            graph.labels.len() - 1
        });
    }
    graph.n_nodes = graph.labels.len();
    names.each_ref().map(|names| names.iter().map(|name| known[name]).collect())
}

/// A list that has some pair both ways must be directed. Of any other, that is not known.
fn seems_directed(sources: &[usize], targets: &[usize], graph: &mut Graph) -> bool {
    let pairs: HashSet<_> = sources.iter().zip(targets).collect();
    if pairs.iter().any(|&(source, target)| source != target && pairs.contains(&(target, source))) {
        return true;
    }
    graph.warnings.push(
        Error::new("it lists no edge both ways, so each is taken to run both ways")
            .with_help("say which is meant, with `{path: FILE, directed: false}` or `directed: true`"),
    );
    false
}
