//! What `saltate fit` writes, also when it is interrupted.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::Folder;

const SPEC: &str = "
dynamics: {parameters: {k: 1}, state_variables: {x: {equation: -k*x, initial_value: 1}}}
integration: {method: euler, step_size: 0.5, duration: 1}
observations: {trace: {source: x}}
functions: {mismatch: {equation: {rhs: 'sum((got - want)**2)'}, arguments: {got: {}, want: {}}}}
optimizations:
  quick: {loss: &loss {function: mismatch, arguments: {got: {value: observations.trace.data}}}, free_parameters: [k], algorithm: lbfgs}
  endless: {loss: *loss, free_parameters: [k], max_iterations: 1000000000}";

fn folder() -> Folder {
    Folder::with(&[("fit.yaml", SPEC), ("want.csv", "x\n0.75\n0.5625\n")])
}

fn read(folder: &Folder) -> Value {
    serde_json::from_slice(&std::fs::read(folder.path("out.json")).unwrap()).unwrap()
}

#[test]
fn a_fit_writes_its_values_and_says_what_it_lacks() {
    let folder = folder();
    assert!(folder.fail("fit fit.yaml", 1).contains("quick, endless"));
    assert!(folder.fail("fit fit.yaml --name quick", 1).contains("--data want=FILE"));
    let fit = "fit fit.yaml --name quick --data want=want.csv";
    assert!(!folder.fail(&format!("{fit} -o missing/out.json"), 1).contains("loss"));
    assert!(folder.fail(&format!("{fit} -o out.json"), 0).contains("quick 0/100: loss 1.601562e-1"));
    let result = read(&folder);
    assert!((result["parameters"]["k"].as_f64().unwrap() - 0.5).abs() < 1e-9);
    assert_eq!((&result["history"][0], &result["status"]), (&0.16015625.into(), &"finished".into()));
    assert_eq!(serde_json::from_str::<Value>(&folder.succeed(fit)).unwrap(), result);
}

#[test]
fn ctrl_c_keeps_the_best_values() {
    let folder = folder();
    let mut command = folder.command("fit fit.yaml --name endless --data want=want.csv -o out.json");
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(1));
    let result = read(&folder);
    let lowest = result["history"].as_array().unwrap().iter().filter_map(Value::as_f64).fold(1.0, f64::min);
    assert_eq!((&result["status"], &result["loss"]), (&"stopped".into(), &lowest.into()));
}

#[test]
fn data_whose_header_has_the_nodes_in_another_order_are_refused() {
    let nodes = "network: {nodes: [{id: 0, label: V1}, {id: 1, label: M1}]}\n";
    let spec = nodes.to_owned() + SPEC;
    let observed = spec.replace("{trace: ", "{seen: {data_source: {path: want.csv}}, trace: ");
    let folder =
        Folder::with(&[("fit.yaml", &spec), ("run.yaml", &observed), ("want.csv", "M1,V1\n1,2\n3,4\n")]);
    for line in ["fit fit.yaml --name quick --data want=want.csv", "run run.yaml"] {
        assert!(folder.fail(line, 1).contains("`M1` where the nodes have `V1`"), "{line}");
    }
}
