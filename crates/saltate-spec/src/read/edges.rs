//! Reads `edges`, with `edge_template` applied.

use super::values::setting;
use super::{At, Fields, Named};
use crate::Edge;

/// What one entry, or the template, says.
#[derive(Default)]
struct Given {
    source: Option<usize>,
    target: Option<usize>,
    directed: Option<bool>,
    weight: Option<f64>,
    delay: Option<f64>,
    distance: Option<f64>,
}

impl Given {
    fn has_numbers(&self) -> bool {
        self.weight.or(self.delay).or(self.distance).is_some()
    }
}

pub(super) fn edges(network: &Fields) -> Vec<Edge> {
    let template = network.get("edge_template").and_then(|at| at.record(given)).unwrap_or_default();
    let edges = network.list("edges", |at| edge(&at, &template));
    if edges.is_empty() && template.has_numbers() {
        network.warn_of(&["edge_template"], "is not used: it applies only to listed `edges`");
    }
    edges
}

fn edge(at: &At, template: &Given) -> Option<Edge> {
    let own = at.record(given)?;
    let is_written = |key| at.node.get(key).is_some();
    if !is_written("source") && !is_written("target") && !own.has_numbers() {
        // It only describes a matrix of the companion file.
        return None;
    }
    let end = |key, own: Option<usize>, default| match own {
        None if !is_written(key) => Option::or_else(default, || at.fail(format!("the edge has no `{key}`"))),
        _ => own,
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

fn given(fields: &Fields) -> Given {
    fields.skip(&["format", "weighted", "valid_diagonal", "non_negative", "dimension_labels"]);
    let of_one_edge = ["coupling", "dynamics", "source_var", "target_var", "events"];
    fields.refuse_with(&of_one_edge, "on an edge is not supported");
    let other_networks = ["source_network", "target_network"];
    match fields.get("source") {
        Some(_) => fields.refuse(&other_networks),
        None => fields.skip(&other_networks),
    }
    let mut given = Given {
        source: fields.count("source").map(|id| id.value),
        target: fields.count("target").map(|id| id.value),
        directed: fields.flag("directed"),
        weight: fields.plain_number("weight"),
        delay: fields.plain_number("delay"),
        distance: fields.plain_number("distance"),
    };
    for Named { name, place, at } in fields.each("parameters", Some) {
        let slot = match name.as_str() {
            "weight" => &mut given.weight,
            "delay" => &mut given.delay,
            "length" | "distance" => &mut given.distance,
            _ => {
                let mut problem =
                    at.reader.warning(&place, format!("the edge parameter `{name}` is not used"));
                problem.suggest(&name, ["weight", "delay", "length", "distance"]);
                continue;
            }
        };
        let Some(value) = setting(&at).and_then(|at| at.number()) else { continue };
        if let Some(other) = slot.replace(*value).filter(|other| *other != *value) {
            at.reader.error(&place, format!("the edge's `{name}` is given twice, as {other} and {value}"));
        }
    }
    given
}
