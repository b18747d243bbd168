//! A document enters; it leaves with the library entries and the sidecar that it names merged in.

mod connectivity;
mod merge;
mod sidecar;
mod unused;

use std::collections::HashSet;
use std::mem;

pub(crate) use merge::key_by_name;

use crate::diagnostics::Segment;
use crate::document::{Content, Node, Parser};
use crate::library::{self, Kind};
use crate::{Place, Problems};

pub(crate) const DYNAMICS_KEYS: [&str; 3] = ["dynamics", "local_dynamics", "model"];
pub(crate) const NETWORK_KEYS: [&str; 2] = ["network", "connectivity"];

pub(crate) fn is_experiment(root: &Node) -> bool {
    root.pairs().iter().any(|pair| DYNAMICS_KEYS.contains(&&*pair.key) || &*pair.key == "network")
}

/// The key that holds an experiment's dynamics.
pub(crate) fn dynamics_key(root: &Node) -> Option<&'static str> {
    DYNAMICS_KEYS.into_iter().find(|key| root.get(key).is_some())
}

/// The fix for a path that stands where the file's content should.
pub(crate) fn how_to_name_file(text: &str) -> Option<String> {
    match text.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
        "yaml" | "yml" => Some("to use a file's content, write `!include` before its name".into()),
        "h5" | "hdf5" | "zip" => Some("a connectome is named as `network: {data_file: FILE}`".into()),
        _ => None,
    }
}

pub(crate) fn spec(root: &mut Node, parser: &mut Parser) {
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
        if let Some(own) = root.get(key).and_then(|name| network_model(root, name.as_text()?)).cloned() {
            under(root, key, &place, |node, _| *node = own);
        }
        under(root, key, &place, |node, place| {
            dynamics(node, place, parser.problems);
            model_name = node.get("name").and_then(Node::spelling);
        });
    }
    let has_coupling = root.get("coupling").is_some();
    under(root, "coupling", &place, |node, place| coupling(node, None, place, parser.problems));
    each_entry(root, "events", &place, |node, _, place| event(node, place, parser.problems));
    each_entry(root, "observations", &place, |node, _, place| {
        connectivity::adopt(node, place, parser.problems)
    });
    for key in NETWORK_KEYS {
        under(root, key, &place, |network, place| {
            sidecar::merge(network, has_coupling, place, parser);
            let problems = &mut *parser.problems;
            add_models_of_nodes(network, model_name.as_deref());
            each_entry(network, "dynamics", place, |node, _, place| dynamics(node, place, problems));
            each_entry(network, "coupling", place, |node, key, place| coupling(node, key, place, problems));
        });
    }
}

fn network_model<'a>(root: &'a Node, name: &str) -> Option<&'a Node> {
    root.get("network")?.get("dynamics")?.get(name)
}

fn under(parent: &mut Node, key: &str, place: &Place, visit: impl FnOnce(&mut Node, &Place)) {
    if let Some(pair) = parent.pair_mut(key) {
        let place = pair.value_place(place);
        visit(&mut pair.value, &place);
    }
}

/// Visits each entry of a collection, with its key if it has one.
fn each_entry(
    parent: &mut Node,
    key: &str,
    place: &Place,
    mut visit: impl FnMut(&mut Node, Option<&str>, &Place),
) {
    under(parent, key, place, |collection, place| match &mut collection.content {
        Content::Map(pairs) => pairs.iter_mut().for_each(|pair| {
            let place = pair.value_place(place);
            visit(&mut pair.value, Some(&pair.key), &place);
        }),
        Content::List(items) => items.iter_mut().enumerate().for_each(|(index, item)| {
            let place = item.place(place, Segment::Index(index));
            visit(item, None, &place);
        }),
        _ => {}
    });
}

fn dynamics(node: &mut Node, place: &Place, problems: &mut Problems) {
    if node.as_text().is_some() {
        *node = Node::wrap("iri", mem::take(node));
    }
    let states = node.get("state_variables");
    let has_equations = states.is_some_and(|states| {
        let mut entries = states.pairs().iter().map(|pair| &pair.value).chain(states.items());
        entries.any(|state| state.get("equation").is_some())
    });
    if !node.get("iri").and_then(Node::as_text).is_some_and(|iri| iri.starts_with("neuroml:")) {
        start_from_library(node, "iri", Kind::Dynamics, has_equations, place, problems);
    }
    each_entry(node, "events", place, |node, _, place| event(node, place, problems));
}

fn event(node: &mut Node, place: &Place, problems: &mut Problems) {
    let own = ["equation", "times", "dataLocation", "condition", "trigger_times"];
    let is_complete = own.iter().any(|key| node.get(key).is_some());
    start_from_library(node, "iri", Kind::Input, is_complete, place, problems);
}

fn coupling(node: &mut Node, key: Option<&str>, place: &Place, problems: &mut Problems) {
    const DEFAULT: &str = "Linear";
    if node.as_text().is_some() {
        *node = Node::wrap("name", mem::take(node));
    } else if node.is_null() {
        node.content = Content::Map(Vec::new());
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
    let name = node.get(picked_by).and_then(Node::as_text);
    let is_known = name.is_some_and(|name| library::find(Kind::Coupling, name).is_some());
    if picked_by == "iri" || is_known || name.is_some() && name != key && by_key.is_none() {
        return start_from_library(node, picked_by, Kind::Coupling, is_own, place, problems);
    }
    if let (Some(key), None, false) = (key, by_key, is_own) {
        problems
            .warning(place, format!("the coupling `{key}` names no built-in, so it is `{DEFAULT}`"))
            .suggest(key, library::names(Kind::Coupling))
            .help(format!("say which is meant, as in `iri: \"tvbo:{DEFAULT}\"`"));
    }
    if let Some(entry) = by_key.or(library::find(Kind::Coupling, DEFAULT)) {
        let mut base = entry.document(problems);
        base.retain(|field| field != "name" || key.is_none());
        if !is_own {
            unused::warn_of_parameters(node, &base, entry.name, place, problems);
        }
        merge::over(node, base);
    }
}

/// Merges `node` over the entry that its `key` names. If there is none, the name is a label for a node that
/// `is_complete`, and an error for any other.
fn start_from_library(
    node: &mut Node,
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
        node.content = Content::Broken;
    }
}

/// Adds the library models that nodes name to the network's own.
fn add_models_of_nodes(network: &mut Node, experiment_model: Option<&str>) {
    let mut models = network.get("dynamics").cloned().unwrap_or_default();
    merge::key_by_name(&mut models);
    if models.is_null() {
        models.content = Content::Map(Vec::new());
    }
    let declared = models.pairs().iter().map(|pair| &*pair.key);
    let mut known: HashSet<_> = declared.chain(experiment_model).collect();
    let nodes = network.get("nodes").map_or(&[][..], Node::items).iter().chain(network.get("node_template"));
    let named = nodes.filter_map(|node| node.get("dynamics"));
    let missing = named.filter_map(|node| {
        let name = node.as_text().filter(|name| known.insert(name))?;
        library::find(Kind::Dynamics, name).map(|_| (name.to_owned(), node.clone()))
    });
    let missing: Vec<_> = missing.collect();
    if !missing.is_empty() && models.is_map() {
        missing.into_iter().for_each(|(name, node)| models.insert(&name, node));
        network.insert("dynamics", models);
    }
}
