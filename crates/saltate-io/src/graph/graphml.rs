//! GraphML, as networkx, igraph and the Connectome Mapper write it.

use std::collections::{HashMap, HashSet};

use roxmltree::{Document, Node};

use super::matrices::{Edge, Graph, KnownNodes};
use crate::container::Role;
use crate::error::quote;
use crate::limits::{self, MAX_MEMBERS, MAX_XML_BYTES};
use crate::member::Contents;
use crate::table::number::number;
use crate::{Error, Result};

/// The attributes that may label a node. The earlier wins.
const LABELS: [&str; 3] = ["label", "name", "dn_name"];
const NUMBER_TYPES: [&str; 4] = ["double", "float", "int", "long"];
/// The parser recurses, so elements may nest only so deep.
const MAX_DEPTH: usize = 64;

/// The declaration of an attribute.
struct Key<'a> {
    id: &'a str,
    name: &'a str,
    default: Option<&'a str>,
}

pub(crate) fn is_graphml(text: &str) -> bool {
    text.trim_start().starts_with('<') && text[..text.floor_char_boundary(4096)].contains("<graphml")
}

pub(crate) fn graphml(text: &str, known: KnownNodes) -> Result<Contents> {
    limits::check_bytes(text.len() as u64, MAX_XML_BYTES)?;
    check_depth(text)?;
    let document = Document::parse(text.trim_start()).map_err(Error::damaged)?;
    let root = document.root_element();
    let graphs: Vec<Node> = root.descendants().filter(|node| node.has_tag_name("graph")).collect();
    let [element] = graphs[..] else {
        return Err(Error::new(format!("it holds {} graphs", graphs.len()))
            .with_help("save one graph, without nested ones"));
    };
    if let Some(hyperedge) = children(element, "hyperedge").next() {
        return Err(fault(hyperedge, "a hyperedge is not supported"));
    }
    let mut nodes: Vec<Node> = children(element, "node").collect();
    let number_of = |node: &Node| node.attribute("id")?.parse::<i64>().ok();
    let are_numbered = nodes.iter().all(|node| number_of(node).is_some());
    // networkx writes nodes in the order in which edges first named them.
    if are_numbered {
        nodes.sort_by_key(number_of);
    }
    let ids: Vec<&str> = nodes.iter().map(|node| node.attribute("id").unwrap_or_default()).collect();
    let places: HashMap<&str, usize> = ids.iter().copied().zip(0..).collect();
    if places.len() != ids.len() {
        return Err(Error::new("two of its nodes have one `id`"));
    }
    let own_names = || if are_numbered { Vec::new() } else { ids.iter().map(|&id| id.to_owned()).collect() };
    let mut graph = Graph {
        n_nodes: nodes.len(),
        has_own_order: true,
        labels: labels(root, &nodes).unwrap_or_else(own_names),
        ..Graph::default()
    };
    let edges: Vec<Node> = children(element, "edge").collect();
    let are_directed = element.attribute("edgedefault") != Some("undirected");
    for &edge in &edges {
        let end = |name: &str| {
            let id = edge.attribute(name).unwrap_or_default();
            places
                .get(id)
                .copied()
                .ok_or_else(|| fault(edge, &format!("the edge's {name}, {}, is no node", quote(id))))
        };
        let is_directed = edge.attribute("directed").map_or(are_directed, |own| ["true", "1"].contains(&own));
        graph.edges.push(Edge { source: end("source")?, target: end("target")?, is_directed });
    }
    add_attributes(root, &edges, &mut graph)?;
    graph.into_contents(known)
}

fn labels(root: Node, nodes: &[Node]) -> Option<Vec<String>> {
    let keys = keys(root, "node", &["string"]);
    let key = LABELS.iter().find_map(|name| keys.iter().find(|key| key.name == *name))?;
    nodes.iter().map(|&node| Some(data(node, key.id)?.to_owned())).collect()
}

/// Adds those of numbers, and those of text that are named like weights or lengths.
fn add_attributes(root: Node, edges: &[Node], graph: &mut Graph) -> Result<()> {
    let of_text = keys(root, "edge", &["string"]).into_iter().filter(|key| Role::is_of_edges(key.name));
    let keys: Vec<Key> = keys(root, "edge", &NUMBER_TYPES).into_iter().chain(of_text).collect();
    limits::count_values(&[keys.len(), edges.len()])?;
    let mut seen = HashSet::new();
    for name in keys.iter().map(|key| key.name).filter(|&name| seen.insert(name)) {
        // networkx declares one name twice if it has whole numbers on some edges and fractions on others.
        let own: Vec<&Key> = keys.iter().filter(|key| key.name == name).collect();
        graph.add_attribute(name, edges.iter().map(|&edge| value_of(edge, &own)).collect());
    }
    Ok(())
}

/// A value that an edge lacks is NaN.
fn value_of(edge: Node, keys: &[&Key]) -> Result<f64> {
    match keys.iter().find_map(|key| data(edge, key.id)) {
        Some(text) => number(text).ok_or_else(|| fault(edge, &format!("{} is not a number", quote(text)))),
        None => Ok(keys[0].default.and_then(number).unwrap_or(f64::NAN)),
    }
}

/// The attributes of these `types` that are declared for nodes or for edges.
fn keys<'a>(root: Node<'a, '_>, owner: &str, types: &[&str]) -> Vec<Key<'a>> {
    let is_wanted = |key: &Node| {
        [owner, "all"].contains(&key.attribute("for").unwrap_or("all"))
            && types.contains(&key.attribute("attr.type").unwrap_or("string"))
    };
    let read = |key: Node<'a, '_>| {
        let id = key.attribute("id")?;
        let default = children(key, "default").next().and_then(|default| default.text()).map(str::trim);
        Some(Key { id, name: key.attribute("attr.name").unwrap_or(id), default })
    };
    children(root, "key").filter(is_wanted).filter_map(read).take(MAX_MEMBERS).collect()
}

fn data<'a>(element: Node<'a, '_>, key: &str) -> Option<&'a str> {
    children(element, "data").find(|data| data.attribute("key") == Some(key))?.text().map(str::trim)
}

fn children<'a, 'input>(
    parent: Node<'a, 'input>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'input>> {
    parent.children().filter(move |child| child.has_tag_name(name))
}

fn fault(element: Node, message: &str) -> Error {
    Error::new(format!("row {}: {message}", element.document().text_pos_at(element.range().start).row))
}

fn check_depth(text: &str) -> Result<()> {
    let mut depth = 0usize;
    for tag in text.split('<').skip(1).filter(|tag| !tag.starts_with(['?', '!'])) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.split('"').step_by(2).any(|unquoted| unquoted.contains("/>")) {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return Err(Error::new(format!("its elements are nested past the limit of {MAX_DEPTH}")));
        }
    }
    Ok(())
}
