//! What would mislead in silence, and so is warned of.

use saltate::{Exploration, Precision, Settings, Spec, Warning};

use crate::support::*;

fn joined(warnings: &[Warning]) -> String {
    warnings.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
}

/// All warnings of compiling and of running.
fn said(yaml: &str, settings: &Settings) -> String {
    let mut simulation = Spec::from_yaml(yaml).unwrap().compile(settings).unwrap();
    let results = simulation.run().unwrap();
    joined(&[simulation.warnings(), results.warnings()].concat())
}

const PAIR: &str = "
dynamics:
  coupling_inputs: {c: {}}
  state_variables: {x: {equation: sin(t) + c - x, coupling_variable: true}}
network: {weights: [[0, 0.5], [0.2, 0]], lengths: [[0, 9], [3, 0]]}
integration: {step_size: 1, duration: 40}
";

#[test]
fn a_key_that_is_read_and_then_passed_over_is_named() {
    assert_eq!(said(PAIR, &Settings::new()), "");
    let observed = |keys: &str| format!("40}}\nobservations: {{seen: {{source: [x], {keys}}}}}");
    let pushed =
        |keys: &str| format!("40}}\nevents: {{push: {{target_variable: x, equation: '1', {keys}}}}}");
    for (old, new, words) in [
        ("weights:", "data_file: other.npz, weights:".into(), "`data_file` is not used"),
        ("weights:", "primary_weight: fa, weights:".into(), "`primary_weight` is not used"),
        ("weights:", "structural_measures: [fa], weights:".into(), "`structural_measures` is not used"),
        ("40}", "40, noise: {parameters: {sigma: 0.1, nsig: 0.2}}}".into(), "`nsig`"),
        ("40}", "40, noise: {intensity: 1, parameters: {nsig: 0.2}}}".into(), "`intensity` is not used"),
        (
            "40}",
            "40, noise: {parameters: {sigma: 0.1}}, state_wise_sigma: [0.2]}".into(),
            "`state_wise_sigma` is given",
        ),
        (
            "40}",
            "40, noise: {seed: 1, parameters: {sigma: 0.1}}}\nexecution: {random_seed: 2}".into(),
            "`random_seed` 2",
        ),
        ("40}", "40, delayed: false}".into(), "switches no delay off"),
        (
            "true}",
            "true, boundaries: {lo: 0, hi: 1}, domain: {lo: 0, hi: 2, enforce: wrap}}".into(),
            "`enforce` is not used",
        ),
        ("40}", pushed("interpolation: cubic"), "`interpolation` is not used"),
        ("40}", pushed("nodes: [0], target_regions: [node_1]"), "`nodes` is not used"),
        (
            "40}",
            pushed("weights: [1, 2], weight_distribution: {domain: {lo: 0, hi: 1}}"),
            "`weight_distribution` is not used",
        ),
        ("40}", observed("parameters: {gain_of: 2}, pipeline: [{equation: 3*X}]"), "its parameter `gain_of`"),
        ("40}", observed("period: 4, pipeline: [{equation: 3*X}]"), "uses its `period`"),
        ("40}", observed("period: 4, parameters: {period: 8}"), "its parameter `period`"),
        ("40}", observed("iri: 'tvbo:SubSample', period: 4, parameters: {TR: 8}"), "this `TR` is not used"),
        ("40}", observed("period: 4, time_scale: s"), "converts nothing"),
    ] {
        assert_mentions(&said(&PAIR.replace(old, &new), &Settings::new()), &[words]);
    }
}

#[test]
fn a_negative_amplitude_is_named() {
    let noisy = PAIR.replace("40}", "40, noise: {parameters: {sigma: 0.1}}}");
    assert_mentions(&said(&noisy, &Settings::new().set("noise.sigma", -0.5)), &["has no sign"]);
    let exploration = Exploration::new().vary("x.noise.sigma", 1.0, -1.0, 3);
    let sweep = Spec::from_yaml(&noisy).unwrap().sweep(&exploration, &Settings::new()).unwrap();
    assert_mentions(&joined(&sweep.warnings()), &["has no sign"]);
}

#[test]
fn a_sweep_names_an_observation_that_is_not_finite() {
    let spec = "
dynamics: {parameters: {a: 1}, state_variables: {x: {equation: a - x}}}
integration: {step_size: 1, duration: 3}
observations: {root: {source: [x], pipeline: [{equation: sqrt(X)}]}}";
    let sweep = |lo| {
        Spec::from_yaml(spec)
            .unwrap()
            .sweep(&Exploration::new().vary("a", lo, 1.0, 2), &Settings::new())
            .unwrap()
    };
    assert!(sweep(0.0).run().unwrap().warnings().is_empty());
    assert_mentions(&joined(&sweep(-1.0).run().unwrap().warnings()), &["`root` is NaN"]);
    assert_mentions(&joined(&sweep(-1.0).launch().summarise().unwrap().warnings()), &["`root` is NaN"]);
}

#[test]
fn a_state_that_outgrows_single_precision_is_named() {
    let phase = |keys: &str| {
        format!(
            "
dynamics:
  state_variables:
    rest: {{equation: 1 - rest}}
    walk: {{equation: '0', noise: {{parameters: {{sigma: 0.1}}}}}}
    theta: {{equation: '0.0628', {keys}}}
integration: {{method: euler, step_size: 0.1, duration: 60000}}"
        )
    };
    let single = Settings::new().precision(Precision::F32).sample_every(100_000);
    let warning = said(&phase(""), &single);
    assert_mentions(&warning, &["`theta` moves so slowly", "enforce: wrap"]);
    assert!(!warning.contains("`rest`") && !warning.contains("`walk`"));
    assert_eq!(said(&phase("domain: {lo: 0, hi: 6.3, enforce: wrap}"), &single), "");
}

#[test]
fn a_state_that_starts_too_large_or_too_slow_is_named() {
    let single = Settings::new().precision(Precision::F32).dt(0.01).duration(2000.0).sample_every(100_000);
    for keys in ["equation: '0.628', initial_value: 1e5", "equation: (2 - x)/10000, initial_value: 1"] {
        assert_mentions(
            &said(&format!("state_variables: {{x: {{{keys}}}}}"), &single),
            &["`x` moves so slowly"],
        );
    }
}

#[test]
fn keys_that_look_as_if_they_acted_are_reported() {
    let spec = "
dynamics:
  parameters:
    a: {distribution: {name: Uniform, domain: {lo: 0.001, hi: 1000, log_scale: true}}}
    b: {distribution: {name: Gaussian, parameters: {mean: 0, std: 1}, domain: {lo: 0, hi: 1}}}
    c: {value: 1, equation: {rhs: 2*a}}
  state_variables: {x: {equation: u + y - a*b*c}}
  derived_variables: {y: {equation: x, domain: {lo: 0, hi: 1, enforce: clamp}}}
events:
  u: {equation: sin(t), parameters: {onset: 5}}
  back: {condition: x > 1, affect: x = 0, parameters: {floor: 2}}
integration: {steps: 7, parameters: {dt: 0.1}}";
    assert_mentions(
        &joined(&Spec::from_yaml(spec).unwrap().warnings()),
        &[
            "`log_scale` is not used",
            "not truncated",
            "`equation` is not used",
            "`enforce` acts only",
            "`onset` has no effect",
            "`floor` has no effect",
            "`steps` is not used",
            "`parameters` is not used",
        ],
    );
}

#[test]
fn the_defaults_that_tvbo_saves_change_nothing() {
    let data = |event: &str, noise: &str| {
        let spec = format!(
            "
dynamics:
  state_variables: {{x: {{equation: '1', noise: {{parameters: {{sigma: 0.1}}, {noise}}}}}}}
  events: {{back: {{condition: x > 2, affect: x = 0, {event}}}}}
integration: {{step_size: 0.1, duration: 10}}
execution: {{random_seed: 7}}"
        );
        let mut simulation = Spec::from_yaml(&spec).unwrap().compile(&Settings::new()).unwrap();
        assert_eq!(joined(&simulation.warnings()), "");
        simulation.run().unwrap().data().to_owned()
    };
    let saved = data(
        "event_type: stimulus, sampling_rate: 1.0, interpolation: linear",
        "noise_type: gaussian, gaussian: false, correlated: false, seed: 42",
    );
    assert_eq!(saved, data("", ""));
}

#[test]
fn time_that_is_rounded_beside_a_state_is_warned_of() {
    let single = Settings::new().precision(Precision::F32).dt(0.1).duration(1e5);
    let warnings = |rhs: &str| {
        let spec = Spec::from_yaml(&format!("state_variables: {{x: {{equation: '{rhs}'}}}}")).unwrap();
        joined(&spec.check(&single).unwrap())
    };
    assert_mentions(&warnings("sin(3*t - x)"), &["rounded to single precision"]);
    assert_eq!(warnings("sin(3*t) + tanh(t/1000 - x)"), "");
}

#[test]
fn matrices_with_unlike_diagonals_are_not_compared_in_silence() {
    let compared = |how: &str| {
        let observations = format!(
            "
observations:
  fc: {{source: [x], iri: 'tvbo:FC', parameters: {{bandpass: false}}}}
  gap:
    source: [fc]
    pipeline: [{{equation: {{rhs: '{how}', parameters: {{measured: [[0, 0.3], [0.3, 0]]}}}}}}]"
        );
        said(&format!("{PAIR}{observations}"), &Settings::new())
    };
    for how in [
        "fc_corr(X, measured)",
        "rmse(measured, X)",
        "mean((X - measured)**2)",
        "corrcoef(X.flatten(), measured.flatten())",
    ] {
        assert_mentions(&compared(how), &["3.80", "0.00", "fc_upper_corr"]);
    }
    assert_eq!(compared("X[0, 1] - measured[0, 1]"), "");
}
