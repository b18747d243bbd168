//! What mistakes look like.

use saltate::{Settings, Spec};

use crate::support::*;

#[test]
fn all_problems_of_a_spec_come_at_once() {
    let yaml = "\
dynamics:
  parameters: {tau_mem: 10}
  functions:
    squash: {arguments: [{name: u}], equation: tanh(u)}
  derived_variables:
    inflow: {equation: backflow + 1}
    backflow: {equation: 2*inflow}
  state_variables:
    V: {equation: \"-V/tau_men + squash(V, 2)\", intial_value: 1}
    W: {equation: (V - W}
  output: [V, inflwo]
integration: {method: leapfrog, step_size: -1}
";
    insta::assert_snapshot!(error(yaml, &Settings::new()));
}

#[test]
fn a_divergence_names_its_variable_node_and_time() {
    let yaml = "
        dynamics:
          state_variables: {calm: {equation: -calm}, left: {equation: '-1', initial_value: 5000}}
          derived_variables: {root: {equation: sqrt(left)}, gap: {equation: 1/(left - 700)}}
        network: {nodes: [{id: 0}, {id: 1, label: V1, state: {left: 1234.5}}]}";
    let settings = Settings::new().dt(1.0).duration(4400.0).sample_every(1000);
    assert_mentions(
        &error(yaml, &settings.clone().record(["root"])),
        &["`root` became NaN at node 1 (V1) at time 1235"],
    );
    assert_mentions(
        &error(yaml, &settings.record(["gap"])),
        &["`gap` became infinite at node 0 at time 4300"],
    );
}

#[test]
fn a_map_cannot_hide_an_infinity_by_forgetting_it() {
    let map = "{system_type: discrete, state_variables: {n: {equation: n + 1, initial_value: 0}, x: {equation: 1/(n - 6)}}, output: [n]}";
    assert_mentions(&error(map, &Settings::new()), &["`x` became infinite", "time 7"]);
}

#[test]
fn settings_are_named_by_their_flags() {
    let model = "{parameters: {k: {}}, state_variables: {x: {equation: -k*x}}}";
    assert_mentions(&error(model, &Settings::new()), &["`k` is used, but has no value"]);
    let valid = Settings::new().set("k", 1.0).duration(1.0).dt(0.1);
    for (settings, word) in [
        (valid.clone().dt(0.0), "--dt"),
        (valid.clone().duration(f64::NAN), "--duration"),
        (valid.clone().duration(1e30), "limit"),
        (valid.clone().transient(1.0), "--transient"),
        (valid.clone().sample_every(11), "--sample-every"),
        (valid.clone().trials(0), "--trials"),
        (valid.clone().threads(0), "--threads"),
        (valid.clone().record(["y=x + z"]), "unknown symbol `z`"),
        (valid.clone().set_each("k", [1.0, 2.0]), "2 values"),
    ] {
        assert_mentions(&error(model, &settings), &[word]);
    }
}

#[test]
fn a_history_too_large_is_refused_with_its_cause() {
    let yaml = "{dynamics: Generic2dOscillator, network: {weights: [[0, 1], [1, 0]], lengths: [[0, 3e12], [1, 0]]}, integration: {step_size: 0.5}}";
    let words = ["29.1 TiB", "longest delay is 1000000000000", "steps of 0.5"];
    assert_mentions(&error(yaml, &Settings::new()), &words);
    assert_mentions(&Spec::from_yaml(yaml).unwrap().check(&Settings::new()).unwrap_err().to_string(), &words);
}

#[test]
fn functions_cannot_recurse_or_explode() {
    let model = |functions: &str| {
        format!("{{functions: {{{functions}}}, state_variables: {{x: {{equation: f0(x)}}}}}}")
    };
    let define = |n: usize, body: String| format!("f{n}: {{arguments: [{{name: u}}], equation: {body}}},");
    assert_mentions(
        &error(&model(&(define(0, "f1(u)".into()) + &define(1, "f0(u + 1)".into()))), &Settings::new()),
        &["cycle", "`f0`, `f1`"],
    );
    let doubling: String = (0..30).map(|n| define(n, format!("f{0}(f{0}(u))", n + 1))).collect();
    assert_mentions(
        &error(&model(&(doubling + &define(30, "sin(u)".into()))), &Settings::new()),
        &["operations"],
    );
}

#[test]
fn a_model_past_a_limit_gets_one_short_refusal() {
    let function = |n: usize| format!("f{n}: {{arguments: [{{name: u}}], equation: f{}(u)}},", n + 1);
    let deep = format!("functions: {{{}}}\n", (0..200).map(function).collect::<String>());
    let long = |n: usize, bytes: usize| format!("x{n}: {{equation: '{n}{}'}},", "0".repeat(bytes));
    for (yaml, limit) in [
        (deep + "state_variables: {x: {equation: f0(x)}}", "32 deep"),
        (format!("state_variables: {{{}}}", long(0, 1 << 20)), "1 MiB"),
        (format!("state_variables: {{{}}}", long(0, 4 << 20)), "4 MiB"),
    ] {
        let said = error(&yaml, &Settings::new());
        assert!(said.contains(limit) && said.len() < 500, "{said}");
    }
}

#[test]
fn slips_that_would_change_the_numbers_are_named() {
    let said = |keys: &str, settings: Settings| {
        let yaml = format!(
            "dynamics: {{state_variables: {{x: {{equation: u - x}}}}, parameters: {{u: 1}}}}\n{keys}"
        );
        match Spec::from_yaml(&yaml).and_then(|spec| spec.check(&settings)) {
            Ok(warnings) => warnings.iter().map(ToString::to_string).collect(),
            Err(error) => error.to_string(),
        }
    };
    for (keys, words) in [
        ("network: {parameters: {conduction_speed: 7,5}}", ["error", "decimals with a point"]),
        ("network: {parameters: {conduction_sped: 7}}", ["warning", "`conduction_sped` is not used"]),
        ("events: {e: {event_type: continuous, condition: x > 1, affect: x = 0}}", ["error", "`v - 1`"]),
        ("events: {e: {condition: x - 1, affect: x = 0}}", ["warning", "at every step"]),
        ("events: {u: {equation: t, nodes: []}}", ["warning", "all of them"]),
        ("events: {u: {equation: t, target_regions: []}}", ["warning", "all of them"]),
        ("events: {u: {equation: t, nodes: [0, 0], weights: [1, 5]}}", ["error", "two weights"]),
        ("events: {u: {iri: 'tvbo:Pulse', duration: 10}}", ["warning", "`parameters.duration`"]),
        ("observations: {x: {source: x, period: 1}, y: {source: x}}", ["warning", "not the observation"]),
        (
            "observations: {y: {source: x, pipeline: [{equation: 'X[-2:] - array([1, 2])'}]}}",
            ["warning", "every element"],
        ),
    ] {
        assert_mentions(&said(keys, Settings::new()), &words);
    }
    let speeds = Settings::new().set_each("network.conduction_speed", [1.0, 2.0]);
    assert_mentions(&said("network: {number_of_nodes: 2}", speeds), &["error", "give one number"]);
}
