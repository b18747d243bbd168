//! Lists the files of this workspace that emitted projects carry, or take their manifests from.

use std::path::Path;

const CRATES: [&str; 7] = ["kernel", "signal", "runtime", "standalone", "expr", "spec", "pipeline"];
const OTHERS: [&str; 11] = [
    "Cargo.toml",
    "Cargo.lock",
    "crates/saltate-io/Cargo.toml",
    "crates/saltate-io/src/error.rs",
    "crates/saltate-io/src/limits.rs",
    "crates/saltate-io/src/matrix.rs",
    "crates/saltate-io/src/text.rs",
    "crates/saltate-io/src/write",
    "crates/saltate-spec/build.rs",
    "grammar",
    "models/observations",
];

fn walk(path: &str, list: &mut Vec<String>) {
    let from = Path::new("../..").join(path);
    if from.is_file() {
        return list.push(format!("({path:?}, include_str!({:?})),", from.canonicalize().unwrap()));
    }
    for entry in from.read_dir().unwrap().flatten() {
        walk(&format!("{path}/{}", entry.file_name().display()), list);
    }
}

fn main() {
    let crates = CRATES
        .iter()
        .flat_map(|name| ["Cargo.toml", "src"].map(|part| format!("crates/saltate-{name}/{part}")));
    let mut list = Vec::new();
    for path in crates.chain(OTHERS.map(String::from)) {
        println!("cargo::rerun-if-changed=../../{path}");
        walk(&path, &mut list);
    }
    list.sort();
    std::fs::write(std::env::var("OUT_DIR").unwrap() + "/sources.rs", format!("&[{}]", list.concat()))
        .unwrap();
}
