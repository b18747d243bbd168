//! Work that is killed, hung up on, or run again.

use std::io::Read;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::Folder;

const LEAK: (&str, &str) =
    ("leak.yaml", "{parameters: {a: 1}, state_variables: {x: {equation: sin(t) - a*x}}}");
const ENDLESS: &str =
    "run leak.yaml --dt 0.5 --duration 1e9 --sample-every 20000 --checkpoint run.ckpt --quiet";

fn wait_for(folder: &Folder, name: &str, child: &mut Child) {
    while !folder.path(name).exists() {
        assert!(child.try_wait().unwrap().is_none(), "it ended before `{name}` was there");
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn times(folder: &Folder, name: &str) -> Vec<f64> {
    folder.array(name, "time").values
}

#[test]
fn every_row_up_to_a_checkpoint_outlasts_a_kill() {
    let folder = Folder::with(&[LEAK]);
    let mut child =
        folder.command(&format!("{ENDLESS} --trials 2 --checkpoint-every 0 -o out.npz")).spawn().unwrap();
    wait_for(&folder, "out.rows-3.npz", &mut child);
    child.kill().unwrap();
    child.wait().unwrap();
    let resume =
        "run leak.yaml --dt 0.5 --duration 1e5 --sample-every 20000 --trials 2 --resume run.ckpt -o out.npz";
    assert!(folder.fail(resume, 0).contains("`out.rows-1.npz` to"));

    let parts =
        (1..).map(|number| format!("out.rows-{number}.npz")).take_while(|name| folder.path(name).exists());
    let stored: Vec<f64> = parts.flat_map(|name| times(&folder, &name)).collect();
    assert!(stored.iter().zip(0..).all(|(&time, row)| time == 0.5 + f64::from(row) * 1e4));
    assert!(times(&folder, "out.npz")[0] <= stored[stored.len() - 1] + 1e4);
}

#[test]
fn a_hangup_saves_the_run_and_clears_its_parts() {
    let folder = Folder::with(&[LEAK]);
    let mut command = folder.command(&format!("{ENDLESS} --checkpoint-every 0 -o out.npz"));
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    wait_for(&folder, "out.rows-2.npz", &mut child);
    assert!(
        Command::new("sh").args(["-c", &format!("kill -HUP {}", child.id())]).status().unwrap().success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_eq!(folder.files(), ["leak.yaml", "out.npz", "run.ckpt"]);
    assert_eq!(times(&folder, "out.npz")[0], 0.5);
}

const SWEEP: &str = "sweep leak.yaml --dt 0.5 --duration 5 --vary a=1:2:6";

#[test]
fn a_sweep_writes_to_a_named_pipe() {
    let folder = Folder::with(&[LEAK]);
    assert!(Command::new("mkfifo").arg(folder.path("pipe.csv")).status().unwrap().success());
    let mut child = folder.command(&format!("{SWEEP} --quiet -o pipe.csv")).spawn().unwrap();
    let mut text = String::new();
    std::fs::File::open(folder.path("pipe.csv")).unwrap().read_to_string(&mut text).unwrap();
    if text.is_empty() {
        child.kill().unwrap();
    }
    assert!(child.wait().unwrap().success());
    assert_eq!(text, folder.succeed(&format!("{SWEEP} -o -")));
}

#[test]
fn a_slurm_task_keeps_its_own_part_and_replaces_a_stale_one() {
    let folder = Folder::with(&[LEAK]);
    let script = folder.succeed(&format!("{SWEEP} --slurm 2 -qo all.npz"));
    std::fs::write(folder.path("job.sh"), script).unwrap();
    let run_task = |task: &str| {
        let done = Command::new("bash")
            .arg(folder.path("job.sh"))
            .env("SLURM_ARRAY_TASK_ID", task)
            .output()
            .unwrap();
        assert!(done.status.success());
        String::from_utf8(done.stderr).unwrap()
    };
    folder.succeed(&format!("{SWEEP} --seed 9 --shard 1/2 -o all.npz.part-1.npz"));
    assert!(run_task("0").contains("part-0"));
    assert!(!folder.path("all.npz").exists());
    assert_eq!(run_task("0"), "");
    assert!(run_task("1").contains("part-1"));
    assert_eq!(folder.array("all.npz", "data").shape, [6, 10, 1, 1, 1]);
    assert!(folder.fail(&format!("{SWEEP} --slurm 1002"), 0).contains("MaxArraySize"));
}
