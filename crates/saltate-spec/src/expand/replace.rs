//! The caller's connectome takes the place of the spec's, before a sidecar of either is merged in.

use std::mem;
use std::path::Path;

use saltate_base::{ArrayFile, has_ending};
use saltate_io::{Connectome, KnownNodes};
use saltate_written::{Place, Problems};

use crate::document::{Document, YamlContent, YamlNode};
use crate::layout::{NETWORK_KEYS, is_experiment};
use crate::options::Options;

/// The sources of connections that may bring lengths with them.
const WHOLE_SOURCES: [&str; 4] = ["edges", "data_file", "bids_dir", "graph_generator"];
/// What else describes the connections that are replaced.
const DESCRIPTIONS: [&str; 5] =
    ["weights", "edge_matrix_files", "edge_template", "number_of_nodes", "number_of_regions"];

pub(crate) fn replace_connections(root: &mut YamlNode, options: &Options, problems: &mut Problems) {
    if options.network.is_none() && options.lengths.is_none() || !root.is_map() {
        return;
    }
    if !is_experiment(root) {
        *root = YamlNode::wrap("dynamics", mem::take(root));
    }
    let key = NETWORK_KEYS.into_iter().find(|key| root.get(key).is_some()).unwrap_or(NETWORK_KEYS[0]);
    let empty = YamlNode { content: YamlContent::Map(Vec::new()), ..YamlNode::default() };
    let mut network = root.get(key).cloned().unwrap_or(empty);
    if let Some(file) = &options.network {
        if options.lengths.is_none() {
            settle_lengths(&mut network, file, problems);
        }
        replace_source(&mut network, file);
    }
    if let Some(file) = &options.lengths {
        network.insert("lengths", spelt(file, Vec::new()));
    }
    root.insert(key, network);
}

fn replace_source(network: &mut YamlNode, file: &ArrayFile) {
    let reading = way_of_reading(network, file);
    let is_list = !reading.is_empty();
    let is_dropped = |key: &str| DESCRIPTIONS.contains(&key) && !(is_list && key == "number_of_nodes");
    network.retain(|key| !WHOLE_SOURCES.contains(&key) && !is_dropped(key));
    if file.path.is_dir() && file.key.is_none() {
        network.retain(|key| key != "primary_weight");
        network.insert("bids_dir", spelt(file, Vec::new()));
    } else {
        let keeps_name = file.key.is_none();
        network.retain(|key| !key.ends_with("_measures") && (key != "primary_weight" || keeps_name));
        network.insert("data_file", spelt(file, reading));
    }
}

/// What the spec says of how to read its own file also holds for another of that ending.
fn way_of_reading(network: &YamlNode, file: &ArrayFile) -> Vec<(String, Document)> {
    let has_same_ending = |own: &&YamlNode| {
        let path = own.get("path").and_then(YamlNode::as_text);
        path.is_some_and(|path| Path::new(path).extension() == file.path.extension())
    };
    let own = network.get("weights").or(network.get("data_file")).filter(has_same_ending);
    let entry = |key: &str| Some((key.to_owned(), Document(own?.get(key)?.clone())));
    ["format", "directed"].into_iter().filter_map(entry).collect()
}

/// The file's own lengths win. If it has none, neither keeping nor dropping those of the spec may pass in silence.
fn settle_lengths(network: &mut YamlNode, file: &ArrayFile, problems: &mut Problems) {
    let is_sidecar = has_ending(&file.path, "yaml") || has_ending(&file.path, "yml");
    // A file that cannot be opened is reported when the network is loaded.
    if is_sidecar || Connectome::open(file, KnownNodes::default()).ok().is_none_or(|own| own.has_lengths()) {
        return network.retain(|key| key != "lengths");
    }
    let outcome = match network.get("lengths") {
        Some(_) => "the spec's `lengths` stay",
        None if WHOLE_SOURCES.iter().any(|key| network.get(key).is_some()) => "nothing is delayed",
        None => return,
    };
    problems
        .warning(&Place::flag("--network"), format!("`{file}` has no lengths, so {outcome}"))
        .help("give them with `--lengths FILE`");
}

fn spelt(file: &ArrayFile, reading: Vec<(String, Document)>) -> YamlNode {
    let path = Document::text(&file.path.to_string_lossy());
    if file.key.is_none() && file.index.is_none() && reading.is_empty() {
        return path.0;
    }
    let key = file.key.as_deref().map(|key| ("key".to_owned(), Document::text(key)));
    let index = file.index.map(|index| ("index".to_owned(), Document::whole(index as u64)));
    Document::map([("path".to_owned(), path)].into_iter().chain(key).chain(index).chain(reading)).0
}
