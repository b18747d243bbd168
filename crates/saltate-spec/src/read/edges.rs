//! Reads `edges`, with `edge_template` applied.

use super::cursor::{NamedEntry, SpecCursor};
use super::fields::Fields;
use super::values::setting;
use crate::types::Edge;

/// What one entry, or the template, says.
#[derive(Default)]
struct EdgeKeys {
    source: Option<usize>,
    target: Option<usize>,
    directed: Option<bool>,
    weight: Option<f64>,
    delay: Option<f64>,
    distance: Option<f64>,
}

impl EdgeKeys {
    fn has_numbers(&self) -> bool {
        self.weight.or(self.delay).or(self.distance).is_some()
    }
}

pub(super) fn edges(network: &Fields) -> Vec<Edge> {
    let template = network.get("edge_template").and_then(|at| at.record(edge_keys)).unwrap_or_default();
    let edges = network.list("edges", |at| edge(&at, &template));
    if edges.is_empty() && template.has_numbers() {
        network.warn_of(&["edge_template"], "is not used: it applies only to listed `edges`");
    }
    edges
}

fn edge(at: &SpecCursor, template: &EdgeKeys) -> Option<Edge> {
    let own = at.record(edge_keys)?;
    let is_written = |key| at.node.get(key).is_some();
    if !is_written("source") && !is_written("target") && !own.has_numbers() {
        // This entry is no edge: it only describes a matrix of the companion file.
        return None;
    }
    let end = |key, own: Option<usize>, default: Option<usize>| {
        if is_written(key) {
            return own;
        }
        default.or_else(|| at.fail(format!("the edge has no `{key}`")))
    };
    let source = end("source", own.source, template.source);
    let target = end("target", own.target, template.target);
    Some(Edge {
        place: at.place.clone(),
        source: source?,
        target: target?,
        directed: own.directed.or(template.directed).unwrap_or(false),
        weight: own.weight.or(template.weight).unwrap_or(1.0),
        delay: own.delay.or(template.delay),
        distance: own.distance.or(template.distance),
    })
}

fn edge_keys(fields: &Fields) -> EdgeKeys {
    fields.skip(&["format", "weighted", "valid_diagonal", "non_negative", "dimension_labels"]);
    let of_one_edge = ["coupling", "dynamics", "source_var", "target_var", "events"];
    fields.refuse_with(&of_one_edge, "on an edge is not supported");
    let other_networks = ["source_network", "target_network"];
    if fields.get("source").is_some() {
        fields.refuse(&other_networks);
    } else {
        fields.skip(&other_networks);
    }
    let mut keys = EdgeKeys {
        source: fields.count("source").map(|id| id.value),
        target: fields.count("target").map(|id| id.value),
        directed: fields.flag("directed"),
        weight: fields.plain_number("weight"),
        delay: fields.plain_number("delay"),
        distance: fields.plain_number("distance"),
    };
    for NamedEntry { name, place, at } in fields.entries("parameters") {
        let slot = match name.as_str() {
            "weight" => &mut keys.weight,
            "delay" => &mut keys.delay,
            "length" | "distance" => &mut keys.distance,
            _ => {
                let mut problem =
                    at.reader.warning(&place, format!("the edge parameter `{name}` is not used"));
                problem.suggest(&name, ["weight", "delay", "length", "distance"]);
                at.mark_read();
                continue;
            }
        };
        let Some(value) = setting(&at).and_then(|at| at.number()) else { continue };
        if let Some(other) = slot.replace(*value)
            && other != *value
        {
            at.reader.error(&place, format!("the edge's `{name}` is given twice, as {other} and {value}"));
        }
    }
    keys
}
