//! TVBO keeps a connectome as `NAME.h5` with a sidecar `NAME.yaml`, which holds a bare network. The spec's
//! network is merged over the sidecar's.

use std::path::{Path, PathBuf};

use saltate_written::Place;

use super::merge;
use super::visit::under;
use crate::document::{Parser, YamlContent, YamlNode, read_file};

pub(super) fn merge(network: &mut YamlNode, spec_has_coupling: bool, place: &Place, parser: &mut Parser) {
    let Some(pair) = network.pair("data_file") else { return };
    let written = pair.value.get("path").unwrap_or(&pair.value);
    let Some(name) = written.as_text() else { return };
    let path = written.origin.folder().join(name);
    let picking = pair.value.is_map().then(|| pair.value.clone());
    let at = pair.value_place(place);
    // `data_file` names either the sidecar itself, or the HDF5 file beside which one may lie.
    let is_named = has_ending(&path, &["yaml", "yml"]);
    let Some(path) = (if is_named { Some(path) } else { beside(&path) }) else { return };
    let own_file = pair.value.origin.source().and_then(|source| Path::new(&source.name).canonicalize().ok());
    if !is_named && own_file == path.canonicalize().ok() {
        return;
    }
    let mut sidecar = match read(&path, &at, place, parser) {
        Some(sidecar) if is_network(&sidecar) => sidecar,
        _ if !is_named => return,
        other => {
            if other.is_some() {
                parser.problems.error(&at, format!("`{}` does not describe a network", path.display()));
            }
            under(network, "data_file", place, |file, _| file.content = YamlContent::Broken);
            return;
        }
    };
    if is_named {
        network.retain(|key| key != "data_file");
        if let Some((mut picking, companion)) = picking.zip(sidecar.get("data_file")) {
            picking.insert("path", companion.clone());
            network.insert("data_file", picking);
        }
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
    if !has_ending(data_file, &["h5", "hdf5"]) {
        return None;
    }
    ["yaml", "yml", "YAML"]
        .into_iter()
        .map(|ending| data_file.with_extension(ending))
        .find(|path| path.is_file())
}

fn read(path: &Path, named_at: &Place, network: &Place, parser: &mut Parser) -> Option<YamlNode> {
    match read_file(path) {
        Ok(mut source) => {
            source.is_sidecar = true;
            parser.parse(source, network)
        }
        Err(message) => {
            parser.problems.error(named_at, message);
            None
        }
    }
}

fn is_network(root: &YamlNode) -> bool {
    let marks = ["tvbo_class", "data_file", "nodes", "edges", "weights", "number_of_nodes"];
    marks.iter().any(|key| root.get(key).is_some())
}
