//! Embeds every `models/<kind>/<Name>.yaml` of the repository.
//!
//! The table holds the texts themselves. A path in it would outlive its checkout in a shared target folder.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const MODELS: &str = "../../models";
/// Each folder, and its variant of `library::Kind`.
const KINDS: [(&str, &str); 6] = [
    ("dynamics", "Dynamics"),
    ("experiments", "Experiment"),
    ("neuroml", "NeuroMl"),
    ("couplings", "Coupling"),
    ("inputs", "Input"),
    ("observations", "Observation"),
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={MODELS}");
    let mut table = String::from("&[\n");
    for (folder, kind) in KINDS {
        let entries = entries_in(&Path::new(MODELS).join(folder)).map_err(|error| {
            format!("cannot read `models/{folder}`: {error}; saltate builds only from its whole repository")
        })?;
        for (name, text) in entries {
            writeln!(table, "Entry {{ kind: Kind::{kind}, name: {name:?}, text: {text:?} }},")?;
        }
    }
    table.push(']');
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("library.rs"), table)?;
    Ok(())
}

/// The name and the text of each entry, of which there must be one at least.
fn entries_in(folder: &Path) -> io::Result<Vec<(String, String)>> {
    let mut entries = Vec::new();
    for file in fs::read_dir(folder)? {
        let file = file?;
        if let Some(name) = file.file_name().to_string_lossy().strip_suffix(".yaml") {
            entries.push((name.to_owned(), fs::read_to_string(file.path())?));
        }
    }
    if entries.is_empty() {
        return Err(io::Error::other("it holds no .yaml file"));
    }
    entries.sort_by_key(|(name, _)| name.to_lowercase());
    Ok(entries)
}
