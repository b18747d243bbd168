//! Embeds the files of this workspace that emitted projects carry, or take their manifests from.
//!
//! The table holds the texts themselves. A path in it would outlive its checkout in a shared target folder.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const WORKSPACE: &str = "../..";
/// `saltate-standalone`, and every crate below it.
const CRATES: [&str; 10] =
    ["base", "expr", "kernel", "pipeline", "plan", "runtime", "signal", "standalone", "write", "written"];
const OTHERS: [&str; 3] = ["Cargo.toml", "Cargo.lock", "grammar"];
const UNIT_TESTS: &str = "\n#[cfg(test)]\n";

fn main() -> Result<(), Box<dyn Error>> {
    let of_crate = |name| ["Cargo.toml", "src"].map(|part| format!("crates/saltate-{name}/{part}"));
    let mut files = Vec::new();
    for path in CRATES.into_iter().flat_map(of_crate).chain(OTHERS.map(String::from)) {
        println!("cargo::rerun-if-changed={WORKSPACE}/{path}");
        read_all(&path, &mut files).map_err(|error| {
            format!("cannot read `{path}`: {error}; saltate builds only from its whole repository")
        })?;
    }
    files.sort();
    let entries: String = files.iter().map(|(path, text)| format!("({path:?}, {text:?}),\n")).collect();
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("sources.rs"), format!("&[\n{entries}]"))?;
    Ok(())
}

/// Adds the path and the text of a file, or of all files in a folder.
fn read_all(path: &str, files: &mut Vec<(String, String)>) -> io::Result<()> {
    let found = Path::new(WORKSPACE).join(path);
    if found.is_file() {
        let text = fs::read_to_string(found)?.replace("\r\n", "\n");
        let without_tests = text.split_once(UNIT_TESTS).map_or(text.as_str(), |(code, _)| code);
        files.push((path.to_owned(), without_tests.to_owned()));
        return Ok(());
    }
    for entry in found.read_dir()? {
        read_all(&format!("{path}/{}", entry?.file_name().display()), files)?;
    }
    Ok(())
}
