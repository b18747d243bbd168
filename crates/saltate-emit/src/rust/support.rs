//! The part of a project that is no model's own: saltate's sources as they are, their manifests and the lock file.
//!
//! A project carries `saltate-standalone` and the crates that it needs. An optional dependency comes along only with
//! a feature that is on, and so does a module that has a feature's name.

use std::collections::BTreeSet;

use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, Value, value};

/// By their paths in the workspace.
const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
const OWN_PREFIX: &str = "saltate-";
/// The feature of `saltate-standalone` that plans observations.
const PLANNER: &str = "planner";

/// The crates that have been met so far.
struct Needs {
    workspace: DocumentMut,
    /// Without [`OWN_PREFIX`].
    own: BTreeSet<String>,
    from_registry: BTreeSet<String>,
}

/// Paths and texts. The `planner` is needed only for observations.
pub(super) fn files(planner: bool) -> Vec<(String, String)> {
    let features: &[&str] = if planner { &[PLANNER] } else { &[] };
    let own = BTreeSet::from(["standalone".to_owned()]);
    let mut needs = Needs { workspace: toml("Cargo.toml"), own, from_registry: BTreeSet::new() };
    let mut done = BTreeSet::new();
    let mut files = Vec::new();
    while let Some(name) = needs.own.difference(&done).next().cloned() {
        let original = toml(&format!("crates/{OWN_PREFIX}{name}/Cargo.toml"));
        let is_left_out = |file: &str| {
            features_of(&original).any(|own| file == format!("{own}.rs") && !features.contains(&own))
        };
        for (file, text) in
            below(&format!("crates/{OWN_PREFIX}{name}/src/")).filter(|(file, _)| !is_left_out(file))
        {
            files.push((format!("support/crates/{name}/src/{file}"), text.to_owned()));
        }
        files.push((format!("support/crates/{name}/Cargo.toml"), needs.manifest(&name, &original, features)));
        done.insert(name);
    }
    if done.contains("expr") {
        files.extend(
            below("grammar/").map(|(file, text)| (format!("support/grammar/{file}"), text.to_owned())),
        );
    }
    files.push(("Cargo.lock".into(), lock_file(needs.from_registry)));
    files
}

fn toml(path: &str) -> DocumentMut {
    let (_, text) = SOURCES.iter().find(|(own, _)| *own == path).expect("the build script lists it");
    text.parse().expect("Cargo has read it")
}

/// The files in a folder, by their paths from there.
fn below(folder: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    SOURCES.iter().filter_map(move |&(path, text)| Some((path.strip_prefix(folder)?, text)))
}

fn entries(item: Option<&Item>) -> impl Iterator<Item = (&str, &Item)> {
    item.and_then(Item::as_table_like).into_iter().flat_map(|table| table.iter())
}

fn features_of(manifest: &DocumentMut) -> impl Iterator<Item = &str> {
    entries(manifest.get("features")).map(|(name, _)| name)
}

fn texts(list: Option<&Item>) -> impl Iterator<Item = &str> {
    list.and_then(Item::as_array).into_iter().flatten().filter_map(Value::as_str)
}

/// A table of tables, which needs no heading of its own.
fn holding<'a>(tables: impl IntoIterator<Item = (&'a str, Table)>) -> Table {
    let mut outer: Table = tables.into_iter().map(|(key, table)| (key, Item::Table(table))).collect();
    outer.set_implicit(true);
    outer
}

impl Needs {
    /// A crate's manifest without the workspace, and with those of the `features` on that it has.
    fn manifest(&mut self, name: &str, original: &DocumentMut, features: &[&str]) -> String {
        let head = format!(
            "[package]\nname = \"model-{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n[lib]\ntest = false\ndoctest = false\n"
        );
        let mut manifest: DocumentMut = head.parse().expect("a crate's name needs no escape");
        let on: Vec<&str> = features_of(original).filter(|own| features.contains(own)).collect();
        let mut declared: Table = features_of(original).map(|own| (own, Array::new())).collect();
        declared["default"] = value(Array::from_iter(on.iter().copied()));
        manifest["features"] = declared.into();

        let enabled: Vec<&str> =
            on.iter().flat_map(|&feature| texts(original["features"].get(feature))).collect();
        manifest["dependencies"] = self.dependencies(original.get("dependencies"), &enabled).into();
        let mut of_target =
            |own: &Item| holding([("dependencies", self.dependencies(own.get("dependencies"), &enabled))]);
        manifest["target"] =
            holding(entries(original.get("target")).map(|(target, own)| (target, of_target(own)))).into();
        manifest.to_string()
    }

    /// `enabled` lists the optional ones that are wanted, as `dep:NAME`.
    fn dependencies(&mut self, listed: Option<&Item>, enabled: &[&str]) -> Table {
        let mut table = Table::new();
        for (name, entry) in entries(listed) {
            if entry.get("optional").is_some() && !enabled.contains(&format!("dep:{name}").as_str()) {
                continue;
            }
            if let Some(own) = name.strip_prefix(OWN_PREFIX) {
                let local = [("package", format!("model-{own}")), ("path", format!("../{own}"))];
                table[name] = value(InlineTable::from_iter(local));
                self.own.insert(own.to_owned());
                continue;
            }
            let is_shared = entry.get("workspace").is_some();
            let entry = if is_shared { &self.workspace["workspace"]["dependencies"][name] } else { entry };
            table[name] = entry.clone();
            self.from_registry.insert(entry.get("package").and_then(Item::as_str).unwrap_or(name).to_owned());
        }
        table
    }
}

/// The workspace's lock file, cut down to these packages and what they need. Cargo adds the project's own.
fn lock_file(mut pending: BTreeSet<String>) -> String {
    let mut lock = toml("Cargo.lock");
    let packages = lock["package"].as_array_of_tables_mut().expect("a lock file has packages");
    let name_of = |package: &Table| package["name"].as_str().unwrap_or_default().to_owned();
    let mut kept = BTreeSet::new();
    while let Some(name) = pending.pop_first() {
        for package in packages.iter().filter(|package| name_of(package) == name) {
            // Where a package is locked in several versions, the version follows its name.
            let needed = texts(package.get("dependencies")).filter_map(|entry| entry.split(' ').next());
            pending.extend(needed.filter(|own| !kept.contains(*own) && *own != name).map(String::from));
        }
        kept.insert(name);
    }
    packages.retain(|package| kept.contains(&name_of(package)));
    lock.to_string()
}
