//! A full disk, a kill and too little memory leave an earlier result as it was, and nothing beside it.

use std::process::{Command, Stdio};

use crate::support::{BINARY, Folder};

/// Standard error of a command that fails under a shell's `ulimit`.
#[track_caller]
fn fail_within(folder: &Folder, limit: &str, line: &str) -> String {
    let script = format!("trap '' XFSZ; ulimit {limit}; exec \"$0\" {line}");
    let output =
        Command::new("sh").args(["-c", &script, BINARY]).current_dir(folder.path("")).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "`{line}`:\n{said}");
    said
}

#[track_caller]
fn assert_untouched(folder: &Folder, name: &str) {
    assert_eq!(std::fs::read_to_string(folder.path(name)).unwrap(), "earlier");
    // A sweep keeps its finished points.
    assert_eq!(
        folder.files().into_iter().filter(|file| !file.ends_with(".journal")).collect::<Vec<_>>(),
        [name]
    );
}

#[test]
fn a_disk_that_fills_up_loses_no_earlier_file() {
    for (line, name) in [
        ("run JansenRit --duration 10 -o", "out.npz"),
        ("run JansenRit --duration 10 -o", "out.csv"),
        ("run JansenRit --duration 10 --plot", "out.svg"),
        ("run DelayedNetwork --duration 10 --record none --checkpoint", "out.ckpt"),
        ("sweep JansenRit --duration 1 --vary mu=0:1:9 -o", "out.npz"),
        ("fit PulseFit -o", "out.json"),
        ("emit JansenRit --to lems -o", "out.xml"),
    ] {
        let folder = Folder::with(&[(name, "earlier")]);
        let said = fail_within(&folder, "-f 1", &format!("{line} {name}"));
        assert!(said.contains("cannot write"), "{said}");
        assert_untouched(&folder, name);
    }
}

#[test]
fn a_kill_loses_no_earlier_file() {
    let folder = Folder::with(&[("out.npz", "earlier")]);
    let mut command = folder.command("run JansenRit --dt 0.3 --duration 1e8 --sample-every 1000 -o out.npz");
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    // The warning that the duration is no whole number of steps comes just before the run.
    std::io::Read::read_exact(child.stderr.as_mut().unwrap(), &mut [0]).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(100));
    child.kill().unwrap();
    child.wait().unwrap();
    assert_untouched(&folder, "out.npz");
}

#[test]
fn running_out_of_memory_is_an_error() {
    let spec = "{dynamics: JansenRit, network: {graph_generator: {type: Complete, parameters: {n: 9000}}}}";
    let said = fail_within(&Folder::with(&[("big.yaml", spec)]), "-v 300000", "run big.yaml");
    assert!(said.contains("memory"), "{said}");
}

#[test]
fn no_output_takes_the_place_of_an_input_or_of_another_output() {
    let files = [("spec.yaml", "{dynamics: SupHopf, network: {weights: w.csv}}"), ("w.csv", "0,1\n2,0\n")];
    let folder = Folder::with(&files);
    for line in [
        "run spec.yaml -o ./w.csv",
        "run spec.yaml --checkpoint spec.yaml",
        "run spec.yaml -o same.npz --checkpoint same.npz",
        "sweep spec.yaml --vary a=0:1:2 -o w.csv",
        "emit spec.yaml --to lems -o spec.yaml",
    ] {
        assert!(folder.fail(line, 1).contains("already reads or writes"), "{line}");
    }
    assert!(folder.succeed("emit SupHopf --to lems -o -").contains("<Lems"));
    assert_eq!(folder.files(), ["spec.yaml", "w.csv"]);
    folder.succeed("check w.csv");
}

#[test]
fn resuming_into_the_same_file_keeps_its_rows_and_tells_of_other_samples() {
    let spec = "{state_variables: {x: {equation: u}}, events: {u: {dataLocation: u.txt}}}";
    let folder = Folder::with(&[("spec.yaml", spec), ("u.txt", "1\n2\n3\n4\n5\n")]);
    let run = "run spec.yaml --dt 1 --duration 2 -o out.npz --checkpoint run.ckpt";
    folder.succeed(run);
    std::fs::write(folder.path("u.txt"), "1\n2\n3\n4\n6\n").unwrap();
    assert!(folder.fail(&format!("{run} --resume run.ckpt"), 0).contains("other values of `samples`"));
    let times = ["out.earlier-1.npz", "out.npz"].map(|file| folder.array(file, "time").values);
    assert_eq!(times, [[1.0, 2.0], [3.0, 4.0]]);
}

#[test]
fn a_closed_pipe_is_an_error_if_it_costs_another_output() {
    let folder = Folder::with(&[]);
    let mut command = folder.command("run JansenRit -o - --checkpoint run.ckpt");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    drop(child.stdout.take());
    assert_eq!(child.wait().unwrap().code(), Some(1));
}
