//! Emitted Rust, built and run.

use std::path::Path;
use std::process::Command;

use saltate::{Precision, Settings, Spec};

const SPEC: &str = "
dynamics:
  parameters: {type: 10, H: 2, h: 0.5, τ: 3, STEP: 0.1, None: 1}
  coupling_inputs: {near: {}, far: {}}
  state_variables:
    fn: {equation: -fn/type + H*sin(h*t) - (near - far)/(τ*STEP + None) + tape, coupling_variable: true}
  events: {reset: {condition: fn > 2, affect: fn = -(fn - 1)}}
network:
  graph_generator: {type: Spatial, parameters: {n: 11, k: 3, size: 20}}
  coupling:
    near: {pre_expression: tanh(x_j - x_i)}
    far: {iri: 'tvbo:KuramotoCoupling'}
events: {tape: {times: [0, 9, 30], values: [0, 1, -1], interpolation: cubic}}
integration: {method: heun, step_size: 0.1, duration: 20, noise: {parameters: {sigma: 0.1}}}
";
const OBSERVED: &str =
    "observations: {power: {source: [fn], pipeline: [{equation: 'window_mean(X**2 + 1, 7)'}]}}";

#[test]
fn emitted_rust_writes_the_file_that_run_does() {
    let (scratch, project) =
        (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_TARGET_TMPDIR")).join("standalone"));
    let (ours, theirs) = (scratch.path().join("run.npz"), scratch.path().join("emitted.npz"));
    for (observations, precision, duration) in [("", Precision::F32, 5.0), (OBSERVED, Precision::F64, 20.0)] {
        let (spec, settings) = (
            Spec::from_yaml(&format!("{SPEC}{observations}")).unwrap(),
            Settings::new().precision(precision),
        );
        spec.emit_rust(&settings, &project).unwrap();
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(&project).env("CARGO_TARGET_DIR", project.join("target"));
        cargo.args(["run", "--", "--duration", &duration.to_string(), "--set", "H=3", "--seed", "5", "-o"]);
        let ran = cargo.arg(&theirs).output().unwrap();
        let log = String::from_utf8_lossy(&ran.stderr);
        assert!(ran.status.success() && !log.contains("warning: "), "{log}");
        spec.compile(&settings.duration(duration).set("H", 3.0).seed(5))
            .unwrap()
            .launch()
            .write(&ours)
            .unwrap();
        assert!(std::fs::read(&ours).unwrap() == std::fs::read(&theirs).unwrap());
    }
}

#[test]
fn a_folder_that_emit_did_not_write_is_spared() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("Cargo.toml"), "mine").unwrap();
    assert!(Spec::from_yaml(SPEC).unwrap().emit_rust(&Settings::new(), folder.path()).is_err());
    assert_eq!(std::fs::read_to_string(folder.path().join("Cargo.toml")).unwrap(), "mine");
}
