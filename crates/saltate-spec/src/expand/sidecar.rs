//! TVBO keeps a connectome as `NAME.h5` and a bare network, `NAME.yaml`. That one is merged under the spec's.

use std::path::{Path, PathBuf};

use super::{merge, under};
use crate::Place;
use crate::document::{Content, Node, Parser, read_file};

pub(super) fn merge(network: &mut Node, spec_has_coupling: bool, place: &Place, parser: &mut Parser) {
    let Some(pair) = network.pair("data_file") else { return };
    let Some(name) = pair.value.as_text() else { return };
    let path = pair.value.origin.folder().join(name);
    let at = pair.value_place(place);
    let is_named = has_ending(&path, &["yaml", "yml"]);
    let Some(path) = (if is_named { Some(path) } else { beside(&path) }) else { return };
    let own_file = pair.value.origin.source().and_then(|source| Path::new(&source.name).canonicalize().ok());
    if !is_named && own_file == path.canonicalize().ok() {
        return;
    }
    let sidecar = read(&path, &at, place, parser);
    let mut sidecar = match sidecar {
        Some(sidecar) if is_network(&sidecar) => sidecar,
        _ if !is_named => return,
        other => {
            if other.is_some() {
                parser.problems.error(&at, format!("`{}` does not describe a network", path.display()));
            }
            return under(network, "data_file", place, |file, _| file.content = Content::Broken);
        }
    };
    if is_named {
        network.retain(|key| key != "data_file");
    }
    if network.get("conduction_speed").is_some() {
        under(&mut sidecar, "parameters", place, |all, _| all.retain(|name| name != "conduction_speed"));
    }
    // Only parameters merge: the spec's own couplings, nodes and transforms replace the sidecar's.
    let replaced = |key: &str| network.get(key).is_some() || key == "coupling" && spec_has_coupling;
    sidecar.retain(|key| key == "parameters" || !replaced(key));
    merge::over(network, sidecar);
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|ending| endings.iter().any(|wanted| ending.eq_ignore_ascii_case(wanted)))
}

fn beside(data_file: &Path) -> Option<PathBuf> {
    let mut candidates = ["yaml", "yml", "YAML"].into_iter().map(|ending| data_file.with_extension(ending));
    has_ending(data_file, &["h5", "hdf5"]).then(|| candidates.find(|path| path.is_file()))?
}

fn read(path: &Path, named_at: &Place, network: &Place, parser: &mut Parser) -> Option<Node> {
    let mut source = read_file(path).map_err(|message| _ = parser.problems.error(named_at, message)).ok()?;
    source.is_sidecar = true;
    parser.parse(source, network)
}

fn is_network(root: &Node) -> bool {
    let marks = ["tvbo_class", "data_file", "nodes", "edges", "weights", "number_of_nodes"];
    marks.iter().any(|key| root.get(key).is_some())
}
