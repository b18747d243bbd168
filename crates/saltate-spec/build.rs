//! Embeds every `models/<kind>/<Name>.yaml` of the repository.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// Each folder, and its variant of `library::Kind`.
const KINDS: [(&str, &str); 6] = [
    ("dynamics", "Dynamics"),
    ("experiments", "Experiment"),
    ("neuroml", "NeuroMl"),
    ("couplings", "Coupling"),
    ("inputs", "Input"),
    ("observations", "Observation"),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../../models");
    let mut table = String::from("&[\n");
    for (folder, kind) in KINDS {
        for name in names_in(&Path::new("../../models").join(folder)) {
            let file = format!("/../../models/{folder}/{name}.yaml");
            let text = format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {file:?}))");
            writeln!(table, "Entry {{ kind: Kind::{kind}, name: {name:?}, text: {text} }},")?;
        }
    }
    table.push(']');
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("library.rs"), table)?;
    Ok(())
}

fn names_in(folder: &Path) -> Vec<String> {
    let files = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> =
        files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".yaml")?.to_owned())).collect();
    names.sort_by_key(|name| name.to_lowercase());
    names
}
