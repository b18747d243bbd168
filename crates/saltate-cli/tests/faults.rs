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
