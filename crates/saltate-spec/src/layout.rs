//! The top-level keys of a spec, on which expanding and reading must agree.

use crate::document::YamlNode;

pub(crate) const DYNAMICS_KEYS: [&str; 3] = ["dynamics", "local_dynamics", "model"];
pub(crate) const NETWORK_KEYS: [&str; 2] = ["network", "connectivity"];

pub(crate) fn is_experiment(root: &YamlNode) -> bool {
    root.pairs().iter().any(|pair| DYNAMICS_KEYS.contains(&&*pair.key) || &*pair.key == "network")
}

/// The key that holds an experiment's dynamics.
pub(crate) fn dynamics_key(root: &YamlNode) -> Option<&'static str> {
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

/// The names and numbers in a formula.
pub(crate) fn words_of(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
}
