//! Specs enter as text or files; the tests look at the `Spec` and at the problems.

mod cases {
    mod diagnostics;
    mod dynamics;
    mod files;
    mod limits;
    mod network;
    mod studies;
}

use std::path::Path;

use saltate_spec::{Loaded, Options, Spec, load_path, load_text};

const MODEL: &str = "dynamics: {name: Leak, parameters: {k: 1}, state_variables: {x: {equation: -k*x}}}\n";

fn loaded(text: &str) -> Loaded {
    load_text(text, "spec.yaml", Path::new("here"), &Options::default())
}

#[track_caller]
fn clean(loaded: Loaded) -> Spec {
    assert!(loaded.problems.is_empty(), "{}", loaded.problems);
    loaded.spec
}

#[track_caller]
fn spec(text: &str) -> Spec {
    clean(loaded(text))
}

/// An experiment on a small model.
#[track_caller]
fn experiment(rest: &str) -> Spec {
    spec(&format!("{MODEL}{rest}"))
}

/// Loads the first of these files.
fn load_files(files: &[(&str, &str)]) -> (Loaded, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    (load_path(&folder.path().join(files[0].0), &Options::default()), folder)
}

#[track_caller]
fn assert_error(loaded: &Loaded, words: &str) {
    let text = loaded.problems.to_string();
    let heading = |line: &str| line.starts_with("error") && line.contains(words);
    assert!(text.lines().any(heading), "no error with {words:?} in:\n{text}");
}
