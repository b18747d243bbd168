//! Edges between numbered nodes become matrices, in which a row is a target.

use std::collections::HashSet;

use crate::error::quote;
use crate::limits::MAX_SIDE;
use crate::loaded::{plain_label, unique_places};
use crate::member::{Content, Contents, Member, MemberReader, Stored};
use crate::table::TableKind;
use crate::table::records::COUNTERS;
use crate::{Error, Loaded, Matrix, Result};

/// What the caller knows of the nodes. A list of edges gives them no order, and lacks those without an edge.
#[derive(Clone, Copy, Default)]
pub struct KnownNodes<'a> {
    pub count: Option<usize>,
    /// Empty unless every node has one.
    pub labels: &'a [String],
    /// Whether another matrix has numbered them already, so that this one must not guess.
    pub are_settled: bool,
}

pub(super) struct Edge {
    pub source: usize,
    pub target: usize,
    pub is_directed: bool,
}

#[derive(Default)]
pub(super) struct Graph {
    pub n_nodes: usize,
    /// Empty if the nodes have only numbers.
    pub labels: Vec<String>,
    pub edges: Vec<Edge>,
    /// Whether the file lists its nodes, rather than only naming them in its edges.
    pub has_own_order: bool,
    /// Each has a name, and a value for each edge or the reason why it has not.
    pub attributes: Vec<(String, Result<Vec<f64>>)>,
    pub warnings: Vec<Error>,
}

impl Graph {
    /// Skips what only numbers the edges.
    pub(super) fn add_attribute(&mut self, name: &str, values: Result<Vec<f64>>) {
        if !COUNTERS.iter().any(|counter| counter.eq_ignore_ascii_case(name)) {
            self.attributes.push((name.to_owned(), values));
        }
    }

    pub(super) fn into_contents(mut self, known: KnownNodes) -> Result<Contents> {
        if self.n_nodes > MAX_SIDE {
            return Err(Error::new(format!("its {} nodes are past the limit of {MAX_SIDE}", self.n_nodes)));
        }
        self.follow(known)?;
        if self.attributes.is_empty() {
            self.add_attribute("weight", Ok(vec![1.0; self.edges.len()]));
        }
        let member = |(name, _): &(String, _)| Member::new(name, Content::Numbers(vec![self.n_nodes; 2]));
        Ok(Contents { members: self.attributes.iter().map(member).collect(), reader: Box::new(self) })
    }

    /// Numbers named nodes as the caller does, if the caller knows them all.
    fn follow(&mut self, known: KnownNodes) -> Result<()> {
        let places = unique_places(known.labels);
        let place_of = |label: &String| places.get(&plain_label(label)).copied().ok_or(label.clone());
        let order = match self.labels.iter().map(place_of).collect::<std::result::Result<Vec<usize>, _>>() {
            Ok(order) if !order.is_empty() && order.iter().collect::<HashSet<_>>().len() == order.len() => {
                order
            }
            Err(unknown) if known.are_settled && !self.has_own_order => {
                return Err(Error::new(format!(
                    "it names the node {}, which the network lacks",
                    quote(&unknown)
                ))
                .with_help("name the nodes as the weights or the spec's `nodes` do, or number them"));
            }
            _ => return Ok(()),
        };
        for edge in &mut self.edges {
            edge.source = order[edge.source];
            edge.target = order[edge.target];
        }
        self.n_nodes = known.labels.len();
        self.labels = known.labels.to_vec();
        Ok(())
    }

    fn matrix(&self, values: &[f64]) -> Loaded<Stored> {
        let mut entries = Vec::new();
        for (edge, &value) in self.edges.iter().zip(values) {
            entries.push((edge.target as u32, edge.source as u32, value));
            if !edge.is_directed {
                entries.push((edge.source as u32, edge.target as u32, value));
            }
        }
        let replaced = std::cell::Cell::new(None);
        let matrix = Matrix::from_entries(self.n_nodes, self.n_nodes, entries, |earlier, later| {
            if earlier != later {
                replaced.set(Some((earlier, later)));
            }
            later
        });
        let mut warnings = self.warnings.clone();
        if let Some((earlier, later)) = replaced.get() {
            let message =
                format!("an edge with the value {later} replaces one with {earlier} between the same nodes");
            warnings.push(
                Error::new(message).with_help("list each edge once; if they are to add up, give their sum"),
            );
        }
        Loaded { value: Stored::Sparse(matrix), labels: self.labels.clone(), warnings }
    }
}

/// A matrix is made only when it is asked for.
impl MemberReader for Graph {
    fn numbers(&mut self, member: usize, _: usize, _: TableKind) -> Result<Loaded<Stored>> {
        Ok(self.matrix(self.attributes[member].1.as_ref().map_err(Error::clone)?))
    }

    fn strings(&mut self, _: usize) -> Result<Vec<String>> {
        Err(Error::new("it holds numbers, not text"))
    }
}
