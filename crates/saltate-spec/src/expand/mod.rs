//! A document enters; it leaves with the library entries and the sidecar that it names merged in.

mod connectivity;
mod merge;
mod replace;
mod sidecar;
mod unused;
mod visit;

use std::collections::HashSet;
use std::mem;

pub(crate) use replace::replace_connections;
use saltate_written::{Place, Problems, Segment};
use visit::{each_entry, under};

use crate::document::{Parser, YamlContent, YamlNode};
use crate::layout::{NETWORK_KEYS, dynamics_key, how_to_name_file, is_experiment};
use crate::library::{self, Kind};

pub(crate) fn spec(root: &mut YamlNode, parser: &mut Parser) {
    root.retain(|key| !key.starts_with('_'));
    let place = Place::default();
    if !is_experiment(root) {
        if root.is_map() {
            dynamics(root, &place, parser.problems);
        }
        return;
    }
    let mut model_name = None;
    if let Some(key) = dynamics_key(root) {
        if let Some(name) = root.get(key).and_then(YamlNode::as_text)
            && let Some(own) = network_model(root, name).cloned()
        {
            under(root, key, &place, |node, _| *node = own);
        }
        under(root, key, &place, |node, place| {
            dynamics(node, place, parser.problems);
            model_name = node.get("name").and_then(YamlNode::spelling);
        });
    }
    let has_coupling = root.get("coupling").is_some();
    under(root, "coupling", &place, |node, place| coupling(node, None, place, parser.problems));
    each_entry(root, "events", &place, &mut |node, _, place| event(node, place, parser.problems));
    each_entry(root, "observations", &place, &mut |node, _, place| {
        connectivity::adopt(node, place, parser.problems)
    });
    for key in NETWORK_KEYS {
        under(root, key, &place, |network, place| {
            sidecar::merge(network, has_coupling, place, parser);
            let problems = &mut *parser.problems;
            add_models_of_nodes(network, model_name.as_deref());
            each_entry(network, "dynamics", place, &mut |node, _, place| dynamics(node, place, problems));
            each_entry(network, "coupling", place, &mut |node, key, place| {
                coupling(node, key, place, problems)
            });
        });
    }
}

fn network_model<'a>(root: &'a YamlNode, name: &str) -> Option<&'a YamlNode> {
    root.get("network")?.get("dynamics")?.get(name)
}

fn dynamics(node: &mut YamlNode, place: &Place, problems: &mut Problems) {
    if node.as_text().is_some() {
        *node = YamlNode::wrap("iri", mem::take(node));
    }
    let states = node.get("state_variables");
    let has_equations = states.is_some_and(|states| {
        let mut entries = states.pairs().iter().map(|pair| &pair.value).chain(states.items());
        entries.any(|state| state.get("equation").is_some())
    });
    if !node.get("iri").and_then(YamlNode::as_text).is_some_and(|iri| iri.starts_with("neuroml:")) {
        start_from_library(node, "iri", Kind::Dynamics, has_equations, place, problems);
    }
    each_entry(node, "events", place, &mut |node, _, place| event(node, place, problems));
}

fn event(node: &mut YamlNode, place: &Place, problems: &mut Problems) {
    let own = ["equation", "times", "dataLocation", "condition", "trigger_times"];
    let is_complete = own.iter().any(|key| node.get(key).is_some());
    start_from_library(node, "iri", Kind::Input, is_complete, place, problems);
}

fn coupling(node: &mut YamlNode, key: Option<&str>, place: &Place, problems: &mut Problems) {
    const DEFAULT: &str = "Linear";
    if node.as_text().is_some() {
        *node = YamlNode::wrap("name", mem::take(node));
    } else if node.is_null() {
        node.content = YamlContent::Map(Vec::new());
    }
    let has = |key| node.get(key).is_some();
    let is_own = has("pre_expression") || has("post_expression") || has("coupling_function");
    let picked_by = if has("iri") {
        "iri"
    } else if has("pre_expression") || !node.is_map() {
        return;
    } else {
        "name"
    };
    let by_key = key.and_then(|key| library::find(Kind::Coupling, key));
    let name = node.get(picked_by).and_then(YamlNode::as_text);
    let is_known = name.is_some_and(|name| library::find(Kind::Coupling, name).is_some());
    // A `name` that differs from the key, where the key is no built-in either, is meant as the name of a built-in.
    let is_only_name = name.is_some() && name != key && by_key.is_none();
    if picked_by == "iri" || is_known || is_only_name {
        return start_from_library(node, picked_by, Kind::Coupling, is_own, place, problems);
    }
    if let Some(key) = key
        && by_key.is_none()
        && !is_own
    {
        problems
            .warning(place, format!("the coupling `{key}` names no built-in, so it is `{DEFAULT}`"))
            .suggest(key, library::names(Kind::Coupling))
            .help(format!("say which is meant, as in `iri: \"tvbo:{DEFAULT}\"`"));
    }
    if let Some(entry) = by_key.or(library::find(Kind::Coupling, DEFAULT)) {
        let mut base = entry.document(problems);
        if key.is_some() {
            base.retain(|field| field != "name");
        }
        if !is_own {
            unused::warn_of_parameters(node, &base, entry.name, place, problems);
        }
        merge::over(node, base);
    }
}

/// Merges `node` over the entry that its `key` names. If there is none, the name is a label for a node that
/// `is_complete`, and an error for any other.
fn start_from_library(
    node: &mut YamlNode,
    key: &str,
    kind: Kind,
    is_complete: bool,
    place: &Place,
    problems: &mut Problems,
) {
    let Some(pair) = node.pair(key) else { return };
    let Some(name) = pair.value.as_text() else { return };
    if let Some(entry) = library::find(kind, name) {
        let mut base = entry.document(problems);
        if !is_complete {
            unused::warn_of_parameters(node, &base, entry.name, place, problems);
        }
        merge::drop_redeclared(node, &mut base);
        merge::over(node, base);
    } else if !is_complete {
        let name = library::without_prefix(name);
        let place = pair.value.place(place, Segment::Key(pair.key.clone()));
        problems
            .error(&place, format!("the library has no {kind} called `{name}`"))
            .suggest(name, library::names(kind))
            .help(how_to_name_file(name).unwrap_or_else(|| "`saltate models` lists the library".into()));
        node.content = YamlContent::Broken;
    }
}

/// Adds the library models that nodes name to the network's own.
fn add_models_of_nodes(network: &mut YamlNode, experiment_model: Option<&str>) {
    let mut models = network.get("dynamics").cloned().unwrap_or_default();
    models.key_by_name();
    if models.is_null() {
        models.content = YamlContent::Map(Vec::new());
    }
    let declared = models.pairs().iter().map(|pair| &*pair.key);
    let mut known: HashSet<_> = declared.chain(experiment_model).collect();
    let nodes =
        network.get("nodes").map_or(&[][..], YamlNode::items).iter().chain(network.get("node_template"));
    let mut missing = Vec::new();
    for named in nodes.filter_map(|node| node.get("dynamics")) {
        if let Some(name) = named.as_text()
            && known.insert(name)
            && library::find(Kind::Dynamics, name).is_some()
        {
            missing.push((name.to_owned(), named.clone()));
        }
    }
    if !missing.is_empty() && models.is_map() {
        for (name, node) in missing {
            models.insert(&name, node);
        }
        network.insert("dynamics", models);
    }
}
