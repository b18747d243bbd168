//! What each parameter is in a run. This is the one place that orders the spec, the nodes' own values and the
//! layers of changes above them: `--set`, the earlier stages of a fit, a point of a sweep and a trial.

use std::sync::Arc;

use saltate_base::Diagnostic;
use serde::{Deserialize, Serialize};

use crate::ids::ParameterId;
use crate::parameters::{Changes, Parameter, Parameters, Values};
use crate::random::Seed;

/// The spec's parameters under layers of changes. No layer erases another, so a change that a later one covers has
/// no effect at all.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ParameterValues {
    parameters: Arc<Parameters>,
    changes: Changes,
}

/// The value of one parameter, once the layers are ordered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resolved<'a> {
    /// The value of each node that `of_nodes` does not list.
    pub shared: &'a Values,
    pub of_nodes: &'a [(usize, f64)],
    /// Whether some node is still without a value.
    pub is_unset: bool,
}

/// How many numbers a parameter is. Code is compiled for one spread of each parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spread {
    One,
    PerNode,
    PerConnection,
}

impl ParameterValues {
    /// The spec's own values.
    pub fn new(parameters: Arc<Parameters>) -> Self {
        Self { parameters, changes: Changes::new() }
    }

    /// These values under one more layer.
    #[must_use]
    pub fn with(&self, layer: &[(ParameterId, Values)]) -> Self {
        Self { parameters: self.parameters.clone(), changes: [&self.changes, layer].concat() }
    }

    /// The last layer that names the parameter decides. The nodes' own values win over it, unless it lists every node.
    pub fn resolve(&self, id: ParameterId) -> Resolved<'_> {
        let Parameter { written, of_nodes, is_unset, .. } = &self.parameters[id];
        match self.changes.iter().rfind(|(changed, _)| *changed == id) {
            None => Resolved { shared: written, of_nodes, is_unset: *is_unset },
            Some((_, list @ Values::PerNode(_))) => Resolved { shared: list, of_nodes: &[], is_unset: false },
            Some((_, shared)) => Resolved { shared, of_nodes, is_unset: false },
        }
    }

    pub fn parameters(&self) -> &Arc<Parameters> {
        &self.parameters
    }

    /// All layers, the lowest first.
    pub fn changes(&self) -> &Changes {
        &self.changes
    }

    /// One number for each parameter; see [`Resolved::typical`].
    pub fn typical(&self) -> Vec<f64> {
        self.parameters.keys().map(|id| self.resolve(id).typical()).collect()
    }

    pub fn add(&mut self, parameter: Parameter) -> ParameterId {
        Arc::make_mut(&mut self.parameters).push_and_get_key(parameter)
    }

    /// A warning if some nodes would not follow the `layer` that `path` was given.
    pub fn ignored_by_nodes(&self, path: &str, layer: &[(ParameterId, Values)]) -> Option<Diagnostic> {
        let changed = self.with(layer);
        let count = layer.iter().map(|&(id, _)| changed.resolve(id).of_nodes.len()).max()?;
        (count > 0).then(|| Diagnostic::new(format!("{count} of the nodes keep their own value of `{path}`")))
    }
}

impl Resolved<'_> {
    pub fn spread(&self) -> Spread {
        match self.shared {
            Values::PerConnection(_) => Spread::PerConnection,
            Values::Scalar(_) if self.of_nodes.is_empty() => Spread::One,
            _ => Spread::PerNode,
        }
    }

    pub fn is_per_node(&self) -> bool {
        self.spread() == Spread::PerNode
    }

    /// The value itself if it is one number; else one of about its size.
    pub fn typical(&self) -> f64 {
        match self.shared {
            Values::Scalar(value) => *value,
            Values::PerNode(list) | Values::PerConnection(list) => list.first().copied().unwrap_or(0.0),
            Values::Drawn { offset, scale, .. } => offset + scale / 2.0,
        }
    }

    pub fn at_node(&self, node: usize, seed: Seed, trial: u32) -> f64 {
        match self.shared {
            Values::Drawn { stream, offset, scale } if self.own_value(node).is_none() => {
                offset + scale * stream.draw(seed, trial, node)
            }
            _ => self.typical_at(node),
        }
    }

    /// Like [`Resolved::at_node`], but with a typical value in place of a draw.
    pub fn typical_at(&self, node: usize) -> f64 {
        self.own_value(node).unwrap_or_else(|| match self.shared {
            Values::PerNode(list) => list[node],
            _ => self.typical(),
        })
    }

    /// `connection` counts in the order of the wiring.
    pub fn at_connection(&self, connection: usize) -> f64 {
        match self.shared {
            Values::PerConnection(list) => list[connection],
            _ => self.typical(),
        }
    }

    /// The values that it takes on a network of `nodes`: one, or one for each node.
    pub fn range(&self, nodes: usize) -> Arc<[f64]> {
        let differ = matches!(self.shared, Values::PerNode(_)) || !self.of_nodes.is_empty();
        (0..if differ { nodes } else { 1 }).map(|node| self.typical_at(node)).collect()
    }

    fn own_value(&self, node: usize) -> Option<f64> {
        let found = self.of_nodes.binary_search_by_key(&node, |&(own, _)| own).ok()?;
        Some(self.of_nodes[found].1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_covered_list_does_not_erase_the_value_of_a_node() {
        let mut spec = ParameterValues::default();
        let of_nodes = [(1, 10.0)].into();
        let a = spec.add(Parameter { of_nodes, ..Parameter::hidden("a".into(), Values::Scalar(1.0)) });
        let listed = spec.with(&[(a, Values::PerNode([2.0, 3.0, 4.0].into()))]);
        let covered = listed.with(&[(a, Values::Scalar(5.0))]);
        assert_eq!(*spec.resolve(a).range(3), [1.0, 10.0, 1.0]);
        assert_eq!(*listed.resolve(a).range(3), [2.0, 3.0, 4.0]);
        assert_eq!(*covered.resolve(a).range(3), [5.0, 10.0, 5.0]);
    }
}
