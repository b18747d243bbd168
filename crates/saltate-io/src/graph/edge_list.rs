//! A table with a row for each edge: its source, its target, and then its weight, its length or other numbers.

use std::collections::{HashMap, HashSet};

use super::matrices::{Edge, Graph, KnownNodes};
use crate::container::Role;
use crate::limits::MAX_SIDE;
use crate::member::Contents;
use crate::table::number::number;
use crate::table::records::{MAX_TITLES, Records, header_of, position};
use crate::table::{self, TableKind, cells};
use crate::{Error, Result};

const SOURCES: [&str; 5] = ["source", "from", "src", "pre", "node1"];
const TARGETS: [&str; 5] = ["target", "to", "dst", "post", "node2"];
/// The columns after the first two, in a list without a header.
const UNNAMED: [&str; 2] = ["weight", "length"];
/// With fewer rows, a narrow table is more likely a damaged matrix.
const CONVINCING: usize = 6;

/// Whether the text has the header of a list of edges, or is a long and narrow table that starts with two nodes.
pub(crate) fn is_edge_list(text: &str) -> bool {
    if let Some(line) = cells::lines(text).take(MAX_TITLES).find(|line| is_header(line.text)) {
        return !is_headed_square(text, &header_of(line.text));
    }
    let rows: Vec<Vec<String>> =
        cells::lines(text).take(CONVINCING).map(|line| header_of(line.text)).collect();
    let is_id = |cell: &String| cell.parse::<u32>().is_ok();
    let is_name = |cell: &String| number(cell).is_none() && !cell.is_empty();
    let is_edge = |row: &Vec<String>| {
        (2..=2 + UNNAMED.len()).contains(&row.len())
            && row.len() == rows[0].len()
            && (row[..2].iter().all(is_id) || row[..2].iter().all(is_name))
            && row[2..].iter().all(|cell| number(cell).is_some())
    };
    rows.len() == CONVINCING && rows.iter().all(is_edge)
}

/// In a title such as "weights from cortex to thalamus", other words stand between the two.
fn is_header(line: &str) -> bool {
    ends_in(&header_of(line))
        .is_some_and(|[source, target]| source.abs_diff(target) == 1 || line.contains([',', ';', '\t']))
}

/// Whether the header rather names the nodes of a matrix, as `node1,node2,node3` does.
fn is_headed_square(text: &str, header: &[String]) -> bool {
    let is_short = cells::lines(text).nth(header.len() + MAX_TITLES).is_none();
    let may_be_nodes = header.len() == 2 || position(header, &["node1", "pre"]).is_some();
    is_short
        && may_be_nodes
        && !header.iter().any(|name| Role::is_of_edges(name))
        && table::parse(text, TableKind::Weights).is_ok_and(|table| table.value.shape()[0] == header.len())
}

/// The columns of the source and of the target.
fn ends_in(header: &[String]) -> Option<[usize; 2]> {
    Some([position(header, &SOURCES)?, position(header, &TARGETS)?])
}

pub(crate) fn edge_list(text: &str, directed: Option<bool>, known: KnownNodes) -> Result<Contents> {
    let mut graph = Graph::default();
    let records = match Records::under(text, is_header)? {
        Some(records) => records,
        None => without_header(text, &mut graph)?,
    };
    let ends = ends_in(&records.header).unwrap_or([0, 1]);
    let names = [records.texts(ends[0])?, records.texts(ends[1])?];
    if names[0].is_empty() {
        return Err(Error::new("it has a header, but no edge"));
    }
    for column in (0..records.width()).filter(|column| !ends.contains(column)) {
        let name = if records.header.is_empty() { UNNAMED[column - 2] } else { &records.header[column] };
        if Role::is_of_edges(name) || records.is_mostly_numbers(column) {
            graph.add_attribute(name, records.numbers(column));
        }
    }
    let [sources, targets] = match ids(&names, &records)? {
        Some(ids) => counted_from_zero(ids, known, &mut graph)?,
        None => in_order_of_appearance(&names, &mut graph),
    };
    let directions = match (directed, stated_directions(&records)) {
        (Some(all), _) => vec![all; sources.len()],
        (None, Some(each)) => each,
        (None, None) => vec![seems_directed(&sources, &targets, &mut graph); sources.len()],
    };
    for ((source, target), is_directed) in sources.into_iter().zip(targets).zip(directions) {
        graph.edges.push(Edge { source, target, is_directed });
    }
    graph.into_contents(known)
}

/// Refuses a list whose first row is a header of unknown words, since those do not say which column is the source.
fn without_header<'a>(text: &'a str, graph: &mut Graph) -> Result<Records<'a>> {
    const HEAD_IT: &str = "head it `source,target,weight`, and name its other columns too";
    if cells::lines(text).next().is_some_and(|line| line.text.contains('{')) {
        return Err(Error::new("its edges have their attributes in braces")
            .with_help("in networkx, write it with `write_weighted_edgelist` or `write_graphml`"));
    }
    let records = Records::bare(text)?;
    if records.width() > 2 + UNNAMED.len() {
        return Err(
            Error::new(format!("it has {} columns, and no header", records.width())).with_help(HEAD_IT)
        );
    }
    let ends = [records.texts(0)?, records.texts(1)?];
    let later = || ends.iter().flat_map(|names| &names[1..]);
    let is_alone = |name: &String| number(name).is_none() && later().all(|other| other != name);
    let line = records.line(0);
    if later().next().is_some() && ends.iter().all(|names| is_alone(&names[0])) {
        let has_number = records.width() > 2 && records.starts_with_number(2);
        if !has_number && (records.width() > 2 || later().all(|name| number(name).is_some())) {
            let message = format!("row {line} is a header, but does not say which column is the source");
            return Err(Error::new(message).with_help(HEAD_IT));
        } else if !has_number {
            let message = format!("row {line} is read as an edge, but may be a header");
            graph.warnings.push(Error::new(message).with_help(HEAD_IT));
        }
    }
    Ok(records)
}

/// What a column such as Gephi's `Type` says of each edge.
fn stated_directions(records: &Records) -> Option<Vec<bool>> {
    let is_directed = |word: &String| match word.to_lowercase().as_str() {
        "directed" | "true" => Some(true),
        "undirected" | "false" => Some(false),
        _ => None,
    };
    records.texts(records.column(&["directed", "type"])?).ok()?.iter().map(is_directed).collect()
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

fn counted_from_zero(
    mut ids: [Vec<usize>; 2],
    known: KnownNodes,
    graph: &mut Graph,
) -> Result<[Vec<usize>; 2]> {
    let highest = ids.iter().flatten().copied().max().unwrap_or(0);
    let first = usize::from(ids.iter().flatten().min().is_some_and(|&lowest| lowest > 0));
    if first == 1 && known.count != Some(highest) {
        let help = "if they count from 0, list an edge from 0 to 0 with the value 0; \
                    if from 1, give `number_of_nodes`, and list such an edge for the last node if that has none";
        if known.are_settled {
            return Err(Error::new("its nodes may count from 0 or from 1").with_help(help));
        }
        graph
            .warnings
            .push(Error::new("it has no node 0, so its nodes are taken to count from 1").with_help(help));
    }
    for id in ids.iter_mut().flatten() {
        *id -= first;
    }
    graph.n_nodes = (highest + 1 - first).max(known.count.unwrap_or(0));
    Ok(ids)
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
