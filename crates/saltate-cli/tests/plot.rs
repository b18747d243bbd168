//! `--plot`, beside the other flags.

use crate::support::Folder;

const SPEC: (&str, &str) = (
    "s.yaml",
    "dynamics: {parameters: {a: {value: -1}}, state_variables: {x: {equation: a*x*x, initial_value: 1}}}
integration: {step_size: 0.1, duration: 10}
observations: {level: {source: [x], pipeline: [{equation: mean(X)}]}}
explorations: {scan: {space: {a: {explored_values: [-1, -2]}}, strategy: adiabatic_scan}}",
);

fn text(folder: &Folder, name: &str) -> String {
    std::fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn a_run_is_plotted_with_or_without_a_result_file() {
    let folder = Folder::with(&[SPEC]);
    assert!(folder.succeed("run s.yaml --plot alone.svg").contains("observation level"));
    folder.succeed("run s.yaml --plot beside.svg -o out.npz --checkpoint state");
    assert_eq!(text(&folder, "alone.svg"), text(&folder, "beside.svg"));

    folder.succeed("run s.yaml --resume state --duration 10 --plot later.svg");
    assert!(text(&folder, "later.svg").contains(">18<") && !text(&folder, "later.svg").contains(">8<"));
    folder.succeed("run s.yaml --record none --plot level.PNG");
    assert!(std::fs::read(folder.path("level.PNG")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn a_sweep_marks_its_failed_points() {
    let folder = Folder::with(&[SPEC]);
    folder.succeed("sweep s.yaml --vary a=-1:1:5 --plot alone.svg");
    folder.succeed("sweep s.yaml --vary a=-1:1:5 --plot beside.svg -o out.csv");
    assert_eq!(text(&folder, "alone.svg"), text(&folder, "beside.svg"));
    assert!(text(&folder, "alone.svg").contains("some failed"));
}

#[test]
fn what_cannot_be_plotted_is_refused_and_nothing_is_lost() {
    let folder = Folder::with(&[SPEC, ("old.svg", "old")]);
    for (line, status, words) in [
        ("run s.yaml --plot p.pdf", 2, ".png or .svg"),
        ("run s.yaml -o p.png", 2, ".npz or .csv"),
        ("run s.yaml --plot no/p.png -o out.npz", 1, "no/p.png"),
        ("run s.yaml --plot old.svg --set a=1", 1, "`x`"),
        ("sweep s.yaml --plot no/p.png -o out.npz", 1, "no/p.png"),
        ("sweep s.yaml --plot p.png --shard 0/2 -o out.npz", 2, "--shard"),
        ("sweep s.yaml --plot p.png --slurm 2", 2, "--slurm"),
        ("sweep s.yaml --slurm 2", 1, "adiabatic_scan"),
    ] {
        let said = folder.fail(line, status);
        assert!(said.contains(words), "`{line}`: {said}");
    }
    assert_eq!(folder.files(), ["old.svg", "s.yaml"]);
    assert_eq!(text(&folder, "old.svg"), "old");
}
