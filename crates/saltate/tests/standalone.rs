//! Emitted Rust, built and run.

use std::process::Command;

use saltate::{Settings, Spec};

const SPEC: &str = "
parameters: {type: 10, H: 2, h: 0.5}
state_variables:
  fn: {equation: -fn/type + H*sin(h*t), initial_value: 1}
";

#[test]
fn emitted_rust_writes_what_run_does_and_spares_other_folders() {
    let (spec, scratch) = (Spec::from_yaml(SPEC).unwrap(), tempfile::tempdir().unwrap());
    let project = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("standalone");
    let (ours, theirs) = (scratch.path().join("run.csv"), scratch.path().join("emitted.csv"));
    spec.emit_rust(&Settings::new(), &project).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(&project).env("CARGO_TARGET_DIR", project.join("target"));
    let ran =
        cargo.args(["run", "--", "--duration", "5", "--set", "H=3", "-o"]).arg(&theirs).output().unwrap();
    let log = String::from_utf8_lossy(&ran.stderr);
    assert!(ran.status.success() && !log.contains("warning"), "{log}");
    spec.compile(&Settings::new().duration(5.0).set("H", 3.0)).unwrap().launch().write(&ours).unwrap();
    assert_eq!(std::fs::read(ours).unwrap(), std::fs::read(theirs).unwrap());
    assert!(spec.emit_rust(&Settings::new(), scratch.path()).is_err());
}
