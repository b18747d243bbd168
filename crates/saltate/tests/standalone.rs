//! Emitted Rust, built and run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use saltate::{Backend, Precision, Settings, Spec};

use crate::support::{assert_close, assert_mentions};

const SPEC: &str = r#"
dynamics:
  name: "type \"x\" */"
  description: "ends --> here\r```\nfn main() { panic!() }\n```\n    indented [a] <b> \u202e \\"
  parameters:
    {type: {value: 10, description: "1. a\rb */"}, H: 2, h: 0.5, τ: 3, DT: 0.1, None: 1, self: 0.3, w: 0.7, fma: 1}
  coupling_inputs: {near: {}, far: {}}
  derived_variables: {state: {equation: tanh(self*k1), description: "~~~\n> A gain"}}
  state_variables:
    fn:
      equation: -fn/type + H*sin(w*t) - (near - far)/(τ*DT + None) + tape + h*state
      coupling_variable: true
    k1: {equation: (fma*fn - k1)/τ, boundaries: {lo: -0.5, hi: 0.5}, description: "/// \"quoted\""}
    age: {equation: h*cos(t)}
  events:
    reset: {condition: fn > 2, affect: fn = -(fn - 1)}
    twice: {event_type: preset_time, trigger_times: [1, 4], affect: k1 = k1/2 + t/10}
  output: [fn, k1, age, state]
network:
  graph_generator: {type: Spatial, parameters: {n: 11, k: 3, size: 20}}
  coupling:
    near: {pre_expression: tanh(x_j - x_i)}
    far: {pre_expression: sin(reach*(x_j - x_i)), parameters: {reach: 0.5}}
events: {tape: {times: [0, 9, 30], values: [0, 1, -1], interpolation: cubic}}
integration: {method: heun, step_size: 0.1, duration: 20, noise: {parameters: {sigma: 0.1}}}
"#;
const OBSERVED: &str = r#"
observations:
  power: {source: [fn], pipeline: [{equation: 'window_mean(X**2 + 1, 7)'}]}
  per_row: {source: [k1], pipeline: [{equation: 'cumsum(X, axis=0)/shape(X, 0)'}]}
  "eeg */": {source: [fn], iri: 'tvbo:EEG', parameters: {gain: gain.csv, period: 1}}
"#;
/// Uses the library as a Rust user would, and has every model of the library beside it.
const EXAMPLE: &str = r#"
#![allow(dead_code)]
use model::*;

fn main() -> Result<(), Error> {
    let parameters = Parameters { h: Real::from(4.0), ..Parameters::default() };
    let (coefficients, start) = (Coefficients::new(&parameters), State::initial(&parameters));
    let mut clock = Clock::default();
    clock.at_start.cos_t = Real::from(1.0);
    let next = step(&coefficients, &start, &Inputs::default(), &clock);
    let results = experiment().run()?;
    let (last, power) = (results.trace("fn", 3).unwrap()[199], results.observations(0)[0].values[5]);
    println!("{} {last} {power}", (next.age - start.age).tile()[0]);
    Ok(())
}
"#;

/// A project whose build outlasts the test, and a folder for results.
struct Project {
    folder: PathBuf,
    scratch: tempfile::TempDir,
}

impl Project {
    #[track_caller]
    fn cargo(&self, arguments: &[&str]) -> String {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(&self.folder).env("CARGO_TARGET_DIR", self.folder.join("target"));
        let done =
            cargo.env("CARGO_PROFILE_DEV_DEBUG", "false").arg("--offline").args(arguments).output().unwrap();
        let log = String::from_utf8_lossy(&done.stderr);
        assert!(done.status.success() && !log.contains("warning"), "{log}");
        String::from_utf8(done.stdout).unwrap()
    }

    fn run(&self, flags: &str, result: &str) -> Output {
        let mut program = Command::new(self.folder.join("target/debug/model"));
        program
            .current_dir(&self.scratch)
            .args(flags.split_whitespace())
            .args(["-o", result])
            .output()
            .unwrap()
    }

    /// The file that the program writes with these flags, and the one that a run with these settings does.
    #[track_caller]
    fn both(&self, flags: &str, spec: &Spec, settings: &Settings, ending: &str) -> [Vec<u8>; 2] {
        let names = ["emitted", "run"].map(|name| format!("{name}.{ending}"));
        let ran = self.run(flags, &names[0]);
        assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
        spec.compile(settings).unwrap().launch().write(self.scratch.path().join(&names[1])).unwrap();
        names.map(|name| fs::read(self.scratch.path().join(name)).unwrap())
    }

    #[track_caller]
    fn assert_same(&self, flags: &str, spec: &Spec, settings: &Settings) {
        let [emitted, run] = self.both(flags, spec, settings, "npz");
        assert!(emitted == run, "the files differ with `{flags}`");
    }
}

fn numbers(text: &str) -> Vec<f64> {
    text.split([',', ' ', '\n']).filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn emitted_rust_writes_the_file_that_run_does() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("emitted");
    let project = Project { folder, scratch: tempfile::tempdir().unwrap() };
    let list: Vec<f64> = (1..=11).map(|node| f64::from(node) / 8.0).collect();
    let listed = format!("{list:?}").replace(' ', "");

    let (spec, settings) =
        (Spec::from_yaml(SPEC).unwrap(), Settings::new().precision(Precision::F32).method("rk4").trials(2));
    spec.emit_rust(&settings, &project.folder).unwrap();
    project.cargo(&["build"]);
    let settings = settings.duration(5.0).set_each("H", &list[..]).seed(5).sample_every(3);
    project.assert_same(
        &format!("--duration=5 --set H={listed} --seed 5 --sample-every 3"),
        &spec,
        &settings,
    );
    for (flags, status, word) in [
        ("--set hh=1", 1, "unknown parameter `hh`"),
        ("--set h=[1,2]", 1, "2 values"),
        ("--duration -1", 1, "must be positive"),
        ("--sample-every 0", 1, "at least 1"),
        ("--set h=0,5", 2, "not a number"),
        ("--dt 1", 2, "unknown flag `--dt`"),
    ] {
        let ran = project.run(flags, "refused.npz");
        assert_eq!(ran.status.code(), Some(status), "{flags}");
        assert_mentions(&String::from_utf8_lossy(&ran.stderr), &[word]);
    }

    let inputs = tempfile::tempdir().unwrap();
    fs::write(inputs.path().join("gain.csv"), format!("{0}\n{0}\n", listed.trim_matches(['[', ']'])))
        .unwrap();
    let spec =
        saltate::Loader::new().read(format!("{SPEC}{OBSERVED}").as_bytes(), "spec.yaml", &inputs).unwrap();
    spec.emit_rust(&Settings::new(), &project.folder).unwrap();
    project.cargo(&["build"]);
    project.assert_same("", &spec, &Settings::new());
    let settings =
        Settings::new().duration(27.3).set("noise.sigma", 0.2).set("network.conduction_speed", 7.0);
    let flags = format!(
        "--duration 27.3 --set noise.sigma=0.2 --set network.conduction_speed=7 --set initial_value.fn={listed}"
    );
    project.assert_same(&flags, &spec, &settings.set_each("initial_value.fn", &list[..]));
    the_library_runs_and_steps(&project, &spec);
    drop(inputs);
    assert!(project.run("--duration 9", "alone.npz").status.success(), "it needs a file outside its folder");

    // In single precision, a parameter of an input has a value for each node, and time is still exact.
    let late = Settings::new().precision(Precision::F32).set_each("w", &list[..]);
    let spec = Spec::from_yaml(SPEC).unwrap();
    spec.emit_rust(&late, &project.folder).unwrap();
    project.cargo(&["build"]);
    project.assert_same("", &spec, &late);
    spec.emit_rust(&Settings::new(), &project.folder).unwrap();
    project.cargo(&["build"]);

    // Lists for these parameters change the form of the step.
    for path in ["w", "far.reach"] {
        let settings = Settings::new().set_each(path, &list[..]);
        let [emitted, run] = project.both(&format!("--set {path}={listed}"), &spec, &settings, "csv");
        let [emitted, run] = [emitted, run].map(|bytes| numbers(&String::from_utf8(bytes).unwrap()));
        assert!(run.len() > 8000);
        assert_close(&emitted, &run, 1e-9);
    }
}

fn the_library_runs_and_steps(project: &Project, spec: &Spec) {
    let (folder, mut main) = (project.folder.join("examples/library"), EXAMPLE.to_owned());
    fs::create_dir_all(&folder).unwrap();
    let runnable = saltate::library()
        .filter_map(|entry| Spec::load(entry.name()).ok())
        .filter(|spec| spec.check(&Settings::new()).is_ok());
    for (number, spec) in runnable.enumerate() {
        fs::write(folder.join(format!("model_{number}.rs")), spec.to_rust(&Settings::new()).unwrap())
            .unwrap();
        main += &format!("mod model_{number};\n");
    }
    assert!(main.contains("mod model_30;"));
    fs::write(folder.join("main.rs"), main).unwrap();
    let results = spec.compile(&Settings::new()).unwrap().run().unwrap();
    let power = results.observation("power").unwrap().values().iter().copied().nth(5).unwrap();
    let expected = [0.1 / 2.0 * 4.0, results.data()[[199, 0, 3, 0]], power];
    assert_close(&numbers(&project.cargo(&["run", "--example", "library"])), &expected, 1e-15);
    assert_mentions(&project.cargo(&["test", "--doc"]), &["2 passed"]);
}

#[test]
fn the_model_keeps_the_names_and_descriptions_of_its_spec() {
    let source = Spec::from_yaml(SPEC).unwrap().to_rust(&Settings::new()).unwrap();
    let parameters = [
        "    /// 1\\. a b */.\n    pub type_: Real,",
        "pub H: Real",
        "pub h: Real",
        "pub tau: Real",
        "pub self_: Real",
    ];
    assert_mentions(&source, &parameters);
    assert_mentions(&source, &["> A gain. `state = tanh(self*k1)`.\n    let state_ = (self_ * k1).tanh();"]);
    assert_mentions(
        &source,
        &["pub fn slopes(", "pub fn on_reset(", "let k2 = slopes(coefficients, &predicted"],
    );
    assert!(!source.contains(['\r', '\u{202e}']) && !source.contains("```"));
}

#[test]
fn emit_loses_nothing_that_a_user_wrote() {
    let (scratch, spec) = (tempfile::tempdir().unwrap(), Spec::from_yaml(SPEC).unwrap());
    let emit = |folder: &Path, dt| {
        spec.emit_rust(&Settings::new().dt(dt), folder).map_err(|error| error.to_string())
    };
    let read = |path: &str| fs::read_to_string(scratch.path().join(path)).unwrap();
    let write = |path: &str| fs::write(scratch.path().join(path), "mine").unwrap();
    write("Cargo.toml");
    assert_mentions(&emit(scratch.path(), 0.1).unwrap_err(), &["not written by `emit`"]);
    assert!(emit(&scratch.path().join("Cargo.toml"), 0.1).is_err());
    assert_eq!(read("Cargo.toml"), "mine");

    let project = scratch.path().join("project");
    emit(&project, 0.1).unwrap();
    write("project/src/notes.rs");
    emit(&project, 0.25).unwrap();
    assert_mentions(&read("project/src/model.rs"), &["DT: f64 = 0.25;"]);
    assert_eq!(read("project/src/notes.rs"), "mine");
    assert!(
        read("project/Cargo.lock").contains("rayon") && !read("project/Cargo.lock").contains("cranelift")
    );

    write("project/src/main.rs");
    assert_mentions(&emit(&project, 0.5).unwrap_err(), &["main.rs", "would overwrite"]);
    assert_mentions(&read("project/src/model.rs"), &["DT: f64 = 0.25;"]);
    assert_eq!(
        (read("project/src/main.rs").as_str(), scratch.path().read_dir().unwrap().count()),
        ("mine", 2)
    );
}

#[test]
fn settings_that_a_project_cannot_take_are_named() {
    let (folder, spec) = (tempfile::tempdir().unwrap(), Spec::from_yaml(SPEC).unwrap());
    let refusal = spec.emit_rust(&Settings::new().checkpoint("saved"), &folder).unwrap_err();
    assert_mentions(&refusal.to_string(), &["`--checkpoint`"]);
    let warnings = spec.emit_rust(&Settings::new().backend(Backend::Interp), &folder).unwrap();
    assert_mentions(&format!("{warnings:?}"), &["`--backend`"]);
}
