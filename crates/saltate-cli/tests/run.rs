//! `run` and the small commands, as a shell sees them.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};

use saltate_io::Npz;

use crate::support::Folder;

const RAMP: (&str, &str) = (
    "ramp.yaml",
    "dynamics: {parameters: {k: 1}, state_variables: {x: {equation: k, initial_value: 0}}}
network: {nodes: [{id: 0, label: '=V1,\"a\"'}, {id: 1}]}
integration: {step_size: 0.5, duration: 1}",
);

#[test]
fn a_result_holds_its_arrays_and_its_origin() {
    let folder = Folder::with(&[RAMP]);
    folder.succeed("run ramp.yaml -o out.npz --set k=[2,4] --record x,top=Max(x,3) --seed 7");
    let data = folder.array("out.npz", "data");
    assert_eq!((data.shape, data.values), (vec![2, 2, 2, 1], vec![1., 2., 3., 3., 2., 4., 3., 4.]));
    assert_eq!(folder.array("out.npz", "time").values, [0.5, 1.0]);
    let mut npz = Npz::open(folder.path("out.npz")).unwrap();
    assert_eq!(npz.strings("variables").unwrap(), ["x", "top"]);
    let meta: serde_json::Value = serde_json::from_str(&npz.string("meta").unwrap()).unwrap();
    assert_eq!([&meta["format_version"], &meta["seed"], &meta["spec"]["integration"]["duration"]], [1, 7, 1]);
}

#[test]
fn csv_goes_to_standard_output_and_a_spec_comes_from_standard_input() {
    let mut child = Folder::with(&[]).command("run - -o -");
    let mut child = child.current_dir("/").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(RAMP.1.as_bytes()).unwrap();
    let csv = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    let lines: Vec<&str> = csv.lines().collect();
    assert_eq!(lines[..2], ["time,\"x:=V1,\"\"a\"\"\",x:node_1", "0.5,0.5,0.5"]);
}

#[test]
fn a_failed_run_leaves_the_earlier_result_and_nothing_else() {
    let folder = Folder::with(&[RAMP, ("out.npz", "precious")]);
    assert!(
        folder
            .fail("run ramp.yaml -o out.npz --duration 9000 --record y=sqrt(4000-x)", 1)
            .contains("time 4000.5")
    );
    assert_eq!(std::fs::read_to_string(folder.path("out.npz")).unwrap(), "precious");
    assert_eq!(folder.files(), ["out.npz", "ramp.yaml"]);
}

#[test]
fn paths_that_cannot_be_written_are_found_before_the_run() {
    let folder = Folder::with(&[RAMP]);
    for flags in ["-o nowhere/out.npz", "--checkpoint nowhere/run.ckpt"] {
        assert!(
            folder
                .fail(&format!("run ramp.yaml --duration 1e12 --sample-every 1000000000 {flags}"), 1)
                .contains("nowhere")
        );
    }
    assert!(folder.fail("run ramp.yaml --duration 2e12 -o huge.npz", 1).contains("the disk has"));
}

#[test]
fn bad_usage_exits_with_2_and_a_bad_spec_with_1() {
    let folder = Folder::with(&[RAMP, ("odd.yaml", "{colour: red, state_variables: {x: {equation: -x}}}")]);
    for line in ["run", "run ramp.yaml -o out.txt", "run ramp.yaml --set k", "walk"] {
        folder.fail(line, 2);
    }
    assert!(folder.fail("check ramp.yaml odd.yaml", 1).contains("`colour`"));
    assert!(folder.fail("run odd.yaml --allow-unknown-keys", 0).contains("warning: unknown key `colour`"));
    assert!(folder.fail("models JansenRitt", 1).contains("`JansenRit`"));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with(&[RAMP]);
    let mut child = folder
        .command("run ramp.yaml -o - --duration 1e9")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_run_that_gets_sigterm_keeps_its_rows_and_resumes_to_the_bit() {
    let folder = Folder::with(&[]);
    let run = "run noisy.yaml --dt 0.5 --sample-every 7 -o -";
    std::fs::write(
        folder.path("noisy.yaml"),
        "dynamics: Generic2dOscillator
network: {graph_generator: {type: Spatial, parameters: {n: 13, k: 5}}}
events: {pulse: {iri: 'tvbo:Gaussian', target_variable: V, nodes: [3]}}
integration: {noise: {parameters: {sigma: 0.01}}}",
    )
    .unwrap();
    let mut child = folder
        .command(&format!("{run} --duration 1e8 --checkpoint run.ckpt"))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut out, mut before) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    out.read_line(&mut before).unwrap();
    assert!(
        Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap().success()
    );
    out.read_to_string(&mut before).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));

    let after = folder.succeed(&format!("{run} --duration 100 --resume run.ckpt"));
    let joined = before + after.split_once('\n').unwrap().1;
    assert_eq!(
        joined,
        folder.succeed(&format!("{run} --duration {}", (joined.lines().count() - 1) as f64 * 3.5))
    );
}

#[test]
fn show_models_and_completions_print_their_text() {
    let folder = Folder::with(&[RAMP]);
    for (line, text) in [
        ("show ramp.yaml", "x' = k"),
        ("show JansenRit --stage ir", "kernel step"),
        ("show JansenRit --stage clif", "function"),
        ("show JansenRit --stage asm", "ret"),
        ("models", "WilsonCowan"),
        ("models tvbo:kuramoto", "theta"),
        ("completions bash", "--sample-every"),
        ("run ramp.yaml", "2 nodes, 2 steps"),
    ] {
        assert!(folder.succeed(line).contains(text), "`{line}` lacks `{text}`");
    }
}

#[test]
fn bench_reports_each_back_end() {
    let report: serde_json::Value =
        serde_json::from_str(&Folder::with(&[RAMP]).succeed("bench ramp.yaml --json")).unwrap();
    let first = &report["results"][0];
    assert_eq!((first["backend"].as_str(), first["nodes"].as_u64()), (Some("cranelift"), Some(2)));
    assert!(first["ns_per_step"].as_f64().unwrap() > 0.0);
}
