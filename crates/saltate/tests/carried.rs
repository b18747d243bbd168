//! What an emitted Rust project carries with it.

use std::fs;

use saltate::{Settings, Spec};

#[test]
fn a_project_with_observations_carries_no_reader_of_specs() {
    let spec = Spec::from_yaml(
        "
dynamics: {iri: 'tvbo:Generic2dOscillator'}
observations: {bold: {source: [V], iri: 'tvbo:BOLD_TVB'}}",
    )
    .unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("project");
    spec.emit_rust(&Settings::new().duration(5000.0), &folder).unwrap();
    let lock = fs::read_to_string(folder.join("Cargo.lock")).unwrap();
    assert!(lock.contains("realfft"));
    for absent in ["yaml", "hdf5", "cranelift"] {
        assert!(!lock.contains(absent), "the project needs `{absent}`");
    }
    let carries = |name: &str| folder.join("support/crates").join(name).exists();
    assert!(carries("pipeline") && !carries("spec") && !carries("io"));
}
