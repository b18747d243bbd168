//! A spec is edited between a checkpoint and its resume, or between two shards. No edit may pass in silence.

use std::fs;
use std::ops::Range;

use saltate::{Exploration, Settings, Spec};

const RICH: &str = include_str!("stored/rich.yaml");

/// Lines that may change. The start is behind a resumed run, and a pipeline that cannot go on says so itself.
const FREE_LINES: [&str; 4] = ["initial_value", "integration:", "period", "pipeline"];

/// The numbers that are not part of a name.
fn numbers_in(text: &str) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut start = 0;
    for word in text.split(|letter: char| !letter.is_alphanumeric() && letter != '.' && letter != '_') {
        if word.starts_with(|letter: char| letter.is_ascii_digit()) {
            found.push(start..start + word.len());
        }
        start += word.len() + 1;
    }
    found
}

#[test]
fn a_resume_notices_every_edit() {
    let model = &RICH[RICH.find("dynamics:").unwrap()..RICH.find("explorations:").unwrap()];
    let model = model.replace(
        "  derived_variables:",
        "  output: [v, shown]\n  derived_variables:\n    shown: {equation: 3*w}\n    seen: {equation: 2*w}",
    ) + "  level: {source: [seen], aggregation: mean}";
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("run.ckpt");
    Spec::from_yaml(&model).unwrap().compile(&Settings::new().checkpoint(&path)).unwrap().run().unwrap();
    let is_silent = |yaml: &str| {
        let resumed = Spec::from_yaml(yaml).and_then(|spec| spec.compile(&Settings::new().resume(&path)));
        resumed.is_ok_and(|mut simulation| simulation.warnings().is_empty() && simulation.run().is_ok())
    };
    assert!(is_silent(&model));

    let mut edits = Vec::new();
    for number in numbers_in(&model) {
        let line = model[model[..number.start].rfind('\n').unwrap()..].lines().nth(1).unwrap();
        let other = model[number.clone()].parse::<f64>().unwrap() * 0.75 + 1.0 / 16.0;
        // A length counts only where there is a weight.
        let is_void = line.contains("lengths") && &model[number.clone()] == "0";
        if !is_void && !FREE_LINES.iter().any(|key| line.contains(key)) {
            edits.push((line, format!("{}{other}{}", &model[..number.start], &model[number.end..])));
        }
    }
    assert!(edits.len() > 40);
    for (old, new) in [
        ("cubic", "linear"),
        ("sigma: 0.1}", "sigma: 0.1}, additive: false"),
        ("sigma: 0.1}", "sigma: 0.1}, seed: 3"),
        ("affect: w =", "affect: v ="),
        ("nodes: [0, 2]", "nodes: [0, 1]"),
        ("a: 0.2}", "a: 0.2}, delayed: false"),
        ("{id: 2}", "{id: 2, record: false}"),
        ("enforce: wrap", "enforce: clamp"),
        ("heun", "euler"),
    ] {
        edits.push((new, model.replace(old, new)));
    }
    let silent: Vec<&str> = edits.iter().filter(|(_, yaml)| is_silent(yaml)).map(|(line, _)| *line).collect();
    assert!(silent.is_empty(), "{silent:#?}");
}

#[test]
fn a_shard_of_other_lengths_is_foreign_though_the_first_delays_agree() {
    let scratch = tempfile::tempdir().unwrap();
    let file = |name: &str| scratch.path().join(name);
    let yaml = "
dynamics: {coupling_inputs: {c: {}}, state_variables: {x: {equation: c - x, coupling_variable: true}}}
network: {weights: [[0, 1], [1, 0]], lengths: lengths.txt}
integration: {step_size: 1, duration: 50}";
    fs::write(file("spec.yaml"), yaml).unwrap();
    let parts = [file("0.npz"), file("1.npz")];
    for (index, length) in [29, 31].into_iter().enumerate() {
        fs::write(file("lengths.txt"), format!("0 {length}\n{length} 0")).unwrap();
        let speeds = Exploration::new().vary_over("network.conduction_speed", [3.0, 1.0]);
        let sweep = Spec::load(file("spec.yaml")).unwrap().sweep(&speeds, &Settings::new()).unwrap();
        sweep.launch().write_shard(index, 2, &parts[index]).unwrap();
    }
    assert!(saltate::merge(&parts, file("all.npz")).unwrap_err().to_string().contains("foreign"));
}
