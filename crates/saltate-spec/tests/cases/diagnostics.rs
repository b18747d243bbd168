use insta::assert_snapshot;
use saltate_expr::nearest;
use saltate_spec::{Options, Place, Problems, load_text};

use crate::{MODEL, assert_error, loaded, spec};

#[test]
fn all_problems_come_at_once() {
    let text = "\
_base: &base {valeu: 1}
dynamics:
  iri: tvbo:Generic2dOscillator
  parameters:
    tau: {<<: *base, value: fast}
  state_variables:
    τ: {equation: {rhs: Max(a, b)}}
    y:
  events:
    spike:
      condition: V > 1
      affect: >
        V = c;
        W += d
coupling: {name: Sigmoidl}
integration: {dt: 1, dt: 2}
";
    assert_snapshot!(loaded(text).problems);
}

#[test]
fn places_outside_files() {
    let mut problems = Problems::new();
    problems.warning(&Place::default(), "nowhere").help("a fix");
    for _ in 0..2 {
        problems.error(&Place::flag("--dt"), "the step must be positive");
        problems
            .error(&Place::text("--record", "y=2*tua").within(2..7).within(2..5), "unknown")
            .suggest("tua", ["tau"]);
    }
    assert_snapshot!(problems);
}

#[test]
fn a_place_inside_a_string_is_traced_through_every_style() {
    let scalars = [
        "τ + oops",
        "&anchor τ +\n       oops",
        "'it''s + oops'",
        "\"\\u03c4 \\\"\\t+\\\n    oops\"",
        ">- # note\n      τ +\n\n        oops\n",
        "|\n      τ + oops",
    ];
    for scalar in scalars {
        let text = format!("state_variables:\n  x:\n    equation: {scalar}");
        let rhs = spec(&text).dynamics.unwrap().states.remove(0).equation.unwrap().rhs.unwrap();
        let start = rhs.find("oops").unwrap();
        let position = rhs.place.within(start..start + 4).position().unwrap();
        let line = text.lines().nth(position.line - 1).unwrap();
        assert_eq!(line.chars().skip(position.column - 1).take(4).collect::<String>(), "oops", "{scalar}");
        for start in 0..rhs.len() + 3 {
            let shown = Problems::of_error(&rhs.place.within(start..start + 1), "here").to_string();
            assert!(shown.contains("state_variables.x.equation"), "{shown}");
        }
    }
}

#[test]
fn a_library_entry_has_places() {
    let model = spec("dynamics: generic2doscillator").dynamics.unwrap();
    assert_eq!(model.states[1].place.path(), "dynamics.state_variables.W");
    assert_eq!(model.states[1].place.position().unwrap().file, "<library>/Generic2dOscillator.yaml");
}

#[test]
fn long_lines_are_cut_and_keep_their_column() {
    let text = format!("{MODEL}network: {{weights: [[{0}x, {0}1]]}}", "1, ".repeat(1000));
    assert_snapshot!(loaded(&text).problems);
}

#[test]
fn only_the_first_problems_are_shown() {
    let keys: String = (0..700).map(|index| format!("key{index}: 1\n")).collect();
    let shown = loaded(&format!("{MODEL}{keys}")).problems.to_string();
    assert_eq!(shown.matches("error: ").count(), 50);
    assert!(shown.ends_with("and 650 more"));
}

#[test]
fn unknown_keys_can_be_warnings() {
    let options = &Options { allow_unknown_keys: true, ..Options::default() };
    let problems = load_text(&format!("{MODEL}colour: red"), "a", "".as_ref(), options).problems;
    assert!(!problems.has_errors() && problems.to_string().starts_with("warning: unknown key `colour`"));
}

#[test]
fn near_names() {
    assert_eq!(nearest("stepsize", ["steps", "step_size"]).as_deref(), Some("step_size"));
    assert_eq!(nearest("voltage", ["tau", "gain"]), None);
}

#[test]
fn what_is_no_spec_is_named() {
    for (text, words) in [
        ("", "empty"),
        ("[1]", "found a list"),
        ("a: [1", "invalid YAML"),
        ("a: 1\n---\nb: 1", "more than one"),
        ("name: !env HOME", "unknown tag"),
        ("pre_expression: x_j", "a coupling"),
        ("network: {number_of_nodes: 2}", "no `dynamics`"),
        ("dynamics: Nothing", "no dynamics called `Nothing`"),
    ] {
        assert_error(&loaded(text), words);
    }
}

#[test]
fn what_would_change_numbers_is_refused_by_name() {
    for (rest, words) in [
        ("field_dynamics: {a: 1}", "field_dynamics"),
        ("integration: {dt: 1, step_size: 2}", "mean the same"),
        ("integration: {update_expression: {rhs: x}}", "update_expression"),
        ("integration: {noise: {noise_type: ou, intensity: 1}}", "`ou`"),
        ("integration: {noise: {correlated: true, intensity: 1}}", "correlated"),
        ("integration: {noise: {parameters: {sigma: -1}}}", "not negative"),
        ("network: {edges: [{source: 0, target: 1, coupling: c}]}", "`coupling` on an edge"),
        ("network: {edges: [{source: 0}]}", "no `target`"),
        ("network: {edges: [{source: 0, target: 1, weight: 1, parameters: {weight: 2}}]}", "twice"),
        ("network: {weights: [[1, 2], [3]]}", "ragged"),
        ("network: {nodes: [{id: 0}, {id: 0}]}", "used twice"),
        ("network: {nodes: [{id: 1}]}", "out of range"),
        ("network: {nodes: [{id: 0, parameters: {k: big}}]}", "a number"),
        ("network: {parcellation: {atlas: a}}", "parcellation"),
        ("coupling: {interpolate_delays: true}", "interpolate_delays"),
        ("events: {e: {equation: t, dataLocation: a.npy}}", "exactly one signal"),
        ("events: {e: {dataLocation: a.npy, sampling_rate: 0}}", "sampling_rate"),
        ("events: {e: {condition: x > 1, weights: [1]}}", "only in a stimulus"),
        ("events: [{name: e, equation: t}, {name: e, equation: t}]", "declared twice"),
        ("observations: {o: {aux_data: {a: 1}}}", "aux_data"),
        ("execution: {find_fixpoint: true}", "find_fixpoint"),
    ] {
        assert_error(&loaded(&format!("{MODEL}{rest}")), words);
    }
}
