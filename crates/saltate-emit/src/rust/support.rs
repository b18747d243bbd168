//! The part of a project that is no model's own: saltate's sources as they are, their manifests and the lock file.

use std::collections::BTreeSet;

/// By their paths in the workspace.
const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
const RUNTIME: [&str; 5] = ["io", "kernel", "signal", "runtime", "standalone"];
const PLANNER: [&str; 3] = ["expr", "spec", "pipeline"];
/// What `saltate-io` needs only to read files.
const READERS: [&str; 4] = ["bzip2", "flate2", "hdf5-pure", "zip"];

fn source(path: &str) -> &'static str {
    SOURCES.iter().find(|(own, _)| *own == path).expect("the build script lists it").1.trim()
}

/// Paths and texts. The `planner` is needed only for observations.
pub(super) fn files(planner: bool) -> Vec<(String, String)> {
    let crates = [&RUNTIME[..], if planner { &PLANNER } else { &[] }].concat();
    let mut files = Vec::new();
    for &(path, text) in SOURCES.iter().filter(|(path, _)| !path.contains("Cargo.")) {
        match path.strip_prefix("crates/saltate-") {
            Some(rest) if crates.iter().any(|name| rest.split('/').next() == Some(name)) => {
                files.push((format!("support/crates/{rest}"), text.to_owned()));
            }
            None if planner => files.push((format!("support/{path}"), text.to_owned())),
            _ => {}
        }
    }
    files.push(("support/crates/io/src/lib.rs".into(), include_str!("../../template/io.txt").into()));
    let mut outside = BTreeSet::new();
    for name in &crates {
        files.push((format!("support/crates/{name}/Cargo.toml"), manifest(name, &crates, &mut outside)));
    }
    files.push(("Cargo.lock".into(), lock_file(outside)));
    files
}

/// A crate's own dependencies, without the workspace. Adds those from the registry to `outside`.
fn manifest(name: &str, crates: &[&str], outside: &mut BTreeSet<&'static str>) -> String {
    let mut text = format!("[package]\nname = \"model-{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n");
    text += "\n[lib]\ntest = false\ndoctest = false\n";
    text += match name {
        "pipeline" => "\n[features]\nfiles = []\n",
        "standalone" if crates.contains(&"pipeline") => {
            "\n[features]\ndefault = [\"planner\"]\nplanner = []\n"
        }
        "standalone" => "\n[features]\nplanner = []\n",
        _ => "",
    };
    let mut is_wanted = false;
    for line in source(&format!("crates/saltate-{name}/Cargo.toml")).lines() {
        let dependency = line.split([' ', '.']).next().unwrap_or_default();
        if line.starts_with('[') {
            is_wanted = line == "[dependencies]" || line.ends_with(".dependencies]");
            text.extend(is_wanted.then(|| format!("\n{line}\n")));
        } else if let Some(part) = dependency.strip_prefix("saltate-").filter(|_| is_wanted) {
            let line = format!("{dependency} = {{ package = \"model-{part}\", path = \"../{part}\" }}\n");
            text.extend(crates.contains(&part).then_some(line));
        } else if is_wanted && line.contains('=') && !line.starts_with('#') && !READERS.contains(&dependency)
        {
            let shared =
                source("Cargo.toml").lines().find(|shared| shared.split(' ').next() == Some(dependency));
            let line = shared.filter(|_| line.contains("workspace")).unwrap_or(line);
            outside.insert(value_of(line, "package").unwrap_or(dependency));
            text += &format!("{line}\n");
        }
    }
    text
}

fn value_of<'a>(toml: &'a str, key: &str) -> Option<&'a str> {
    toml.split_once(&format!("{key} = \""))?.1.split('"').next()
}

/// The workspace's lock file, cut down to these packages and what they need. Cargo adds the project's own.
fn lock_file(mut wanted: BTreeSet<&'static str>) -> String {
    const PACKAGE: &str = "[[package]]";
    let (head, packages) = source("Cargo.lock").split_once(PACKAGE).expect("a lock file has packages");
    let mut kept = BTreeSet::new();
    while let Some(name) = wanted.pop_first() {
        for package in packages.split(PACKAGE).filter(|package| value_of(package, "name") == Some(name)) {
            if kept.insert(package.trim()) {
                wanted.extend(
                    package.lines().filter_map(|line| line.strip_prefix(" \"")?.split([' ', '"']).next()),
                );
            }
        }
    }
    kept.iter().fold(head.to_owned(), |text, package| text + PACKAGE + "\n" + package + "\n\n")
}
