//! Shards, Slurm scripts, and sweeps that are killed.

use std::process::Command;

use crate::support::Folder;

const SWEEP: &str = "sweep Generic2dOscillator --duration 5 --dt 0.5 --vary a=0:1:5 --vary I=-1:1:2";

fn bytes(folder: &Folder, name: &str) -> Vec<u8> {
    std::fs::read(folder.path(name)).unwrap()
}

#[test]
fn shards_merge_in_any_order_into_the_whole() {
    let folder = Folder::with(&[]);
    folder.succeed(&format!("{SWEEP} -o whole.npz"));
    assert_eq!(folder.array("whole.npz", "data").shape, [5, 2, 10, 2, 1, 1]);
    (0..3).for_each(|index| drop(folder.succeed(&format!("{SWEEP} --shard {index}/3 -o {index}.npz"))));
    folder.succeed(&format!("{SWEEP} --set b=1 --shard 1/3 -o other.npz"));
    for (parts, word) in [
        ("0.npz 2.npz", "missing 1 of 3 parts: 1/3"),
        ("0.npz 1.npz 2.npz 1.npz", "1/3 is repeated"),
        ("0.npz other.npz 2.npz", "`other.npz` is foreign"),
        ("0.npz whole.npz", "`whole.npz` is foreign"),
    ] {
        assert!(folder.fail(&format!("merge {parts} -o merged.npz"), 1).contains(word), "{word}");
        assert!(!folder.path("merged.npz").exists());
    }
    folder.succeed("merge 2.npz 0.npz 1.npz -o merged.npz");
    assert!(bytes(&folder, "merged.npz") == bytes(&folder, "whole.npz"));
}

#[test]
fn the_slurm_script_keeps_odd_names_as_text() {
    let (folder, name) = (Folder::with(&[]), "it's $(touch oops) \"a\".npz");
    let script =
        folder.command(&format!("{SWEEP} --slurm 12 --record y=V*(W>0) -o")).arg(name).output().unwrap();
    std::fs::write(folder.path("job.sh"), script.stdout).unwrap();
    for task in (0..12).rev() {
        assert!(!folder.path(name).exists());
        let output = Command::new("bash")
            .arg(folder.path("job.sh"))
            .env("SLURM_ARRAY_TASK_ID", task.to_string())
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
    folder.succeed(&format!("{SWEEP} --record y=V*(W>0) -o whole.npz"));
    assert!(bytes(&folder, name) == bytes(&folder, "whole.npz") && !folder.path("oops").exists());
}

#[test]
fn a_killed_sweep_keeps_its_finished_points() {
    let folder = Folder::with(&[("many.yaml", "{dynamics: JansenRit, network: {number_of_nodes: 300}}")]);
    let sweep = "sweep many.yaml --vary mu=0:1:40 --duration 10000 --dt 1 --sample-every 10000 --record y0 --threads 1 -o";
    let mut child = folder.command(&format!("{sweep} out.npz")).spawn().unwrap();
    let has_points = |name: &String| {
        name.ends_with(".journal") && folder.path(name).metadata().is_ok_and(|file| file.len() > 5000)
    };
    while !folder.files().iter().any(has_points) {
        assert!(child.try_wait().unwrap().is_none(), "the sweep ended before it could be killed");
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(folder.fail(&format!("{sweep} out.npz"), 0).contains("kept from an earlier start"));
    folder.succeed(&format!("{sweep} whole.npz"));
    assert!(bytes(&folder, "out.npz") == bytes(&folder, "whole.npz"));
    assert_eq!(folder.files(), ["many.yaml", "out.npz", "whole.npz"]);
}

#[test]
fn a_result_too_large_for_the_disk_is_refused() {
    let said =
        Folder::with(&[]).fail("sweep JansenRit --vary a=0:1:100000 --vary b=0:1:100000 -o out.npz", 1);
    assert!(said.contains("the disk has"), "{said}");
}

const RAMP: &str = "
dynamics:
  parameters: {a: 1.5, b: 0}
  state_variables: {x: {equation: a - b**2, initial_value: 0}}
integration: {step_size: 1, duration: 2}
observations:
  end: {source: [x], aggregation: last}
  slow: {source: [x], pipeline: [{equation: 2*X}]}";

#[test]
fn a_table_gives_the_points_and_the_summary_their_extremes() {
    let folder = Folder::with(&[("ramp.yaml", RAMP), ("points.csv", ",a,b\n0,1,0\n1,5,1\n2,2,3\n")]);
    let summary = folder.succeed("sweep ramp.yaml --points points.csv --record end");
    assert!(
        summary.contains("lowest -14 at point 2, a=2, b=3\n  highest 8 at point 1, a=5, b=1"),
        "{summary}"
    );
    assert!(!summary.contains("slow") && !summary.contains("data"));
    folder.succeed("sweep ramp.yaml --points points.csv --record end --independent-noise -o out.csv");
    assert!(bytes(&folder, "out.csv").starts_with(b"a,b,seed,ok,end\n"));
    assert!(folder.fail("sweep ramp.yaml --points points.csv -o points.csv", 1).contains("points.csv"));
}

#[test]
fn a_bad_table_is_refused_with_its_place() {
    for (table, words) in [
        ("1,2\n3,4\n", "no header"),
        ("a,b\n", "no points"),
        ("a,b\n1,2\n3,\n", "row 3, column 2"),
        ("a,b\n1,nan\n", "row 2, column 2"),
        ("a,bb\n1,2\n", "`bb`"),
    ] {
        let folder = Folder::with(&[("ramp.yaml", RAMP), ("points.csv", table)]);
        assert!(folder.fail("sweep ramp.yaml --points points.csv", 1).contains(words), "{words}");
    }
}

#[test]
fn a_run_keeps_the_observations_that_are_named_and_prints_their_numbers() {
    let folder = Folder::with(&[("ramp.yaml", RAMP)]);
    let summary = folder.succeed("run ramp.yaml --record end");
    assert!(summary.contains("observation end: 3\n") && !summary.contains("slow"), "{summary}");
    assert_eq!(folder.succeed("run ramp.yaml --record slow -o -").lines().last(), Some("2.0,6.0"));
}
