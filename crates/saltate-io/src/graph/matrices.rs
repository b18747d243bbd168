//! Edges between numbered nodes become matrices, in which a row is a target.

use std::collections::HashMap;

use crate::limits::MAX_SIDE;
use crate::member::{Contents, Stored};
use crate::{Error, Loaded, Matrix, Result};

/// What the caller knows of the nodes. A list of edges gives them no order, and lacks those without an edge.
#[derive(Clone, Copy, Default)]
pub struct KnownNodes<'a> {
    pub count: Option<usize>,
    /// Empty unless every node has one.
    pub labels: &'a [String],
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
    /// Each has a name, and a value for each edge.
    pub attributes: Vec<(String, Vec<f64>)>,
    pub warnings: Vec<Error>,
}

impl Graph {
    pub(super) fn into_contents(mut self, known: KnownNodes) -> Result<Contents> {
        if self.n_nodes > MAX_SIDE {
            return Err(Error::new(format!("its {} nodes are past the limit of {MAX_SIDE}", self.n_nodes)));
        }
        self.follow(known.labels);
        if self.attributes.is_empty() {
            self.attributes.push(("weight".into(), vec![1.0; self.edges.len()]));
        }
        let matrices = self.attributes.iter().map(|(name, values)| (name.clone(), self.matrix(values)));
        Ok(Contents::in_memory(matrices.collect()))
    }

    /// Numbers the nodes as `labels` does, if that has them all.
    fn follow(&mut self, labels: &[String]) {
        let places: HashMap<&String, usize> = labels.iter().zip(0..).collect();
        let order: Option<Vec<usize>> = self.labels.iter().map(|label| places.get(label).copied()).collect();
        let Some(order) = order.filter(|order| !order.is_empty() && places.len() == labels.len()) else {
            return;
        };
        for edge in &mut self.edges {
            edge.source = order[edge.source];
            edge.target = order[edge.target];
        }
        self.n_nodes = labels.len();
        self.labels = labels.to_vec();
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
