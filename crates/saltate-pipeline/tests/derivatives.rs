//! Derivatives against central differences.

use crate::{PIPELINES, RUN, Run, assert_close, observation, spec};

fn central(run: Run, values: impl Fn(Run) -> Vec<f64>) -> Vec<f64> {
    const STEP: f64 = 1e-6;
    let above = values(Run { gain: run.gain + STEP, directions: 0, ..run });
    let below = values(Run { gain: run.gain - STEP, directions: 0, ..run });
    above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * STEP)).collect()
}

#[test]
fn every_operation_has_its_derivative() {
    let run = Run { rows: 130, transient: 20, directions: 2, ..RUN };
    for text in PIPELINES {
        let spec = observation(text);
        let slopes = central(run, |run| run.observe(&spec).remove(0).values);
        assert!(slopes.iter().any(|slope| slope.abs() > 1e-9), "{text} depends on the parameter");
        let derivatives = run.observe(&spec).remove(0).derivatives;
        assert_close(&derivatives[0], &slopes, 1e-6, text);
        assert_close(
            &derivatives[1],
            &slopes.iter().map(|slope| 2.0 * slope).collect::<Vec<_>>(),
            1e-6,
            text,
        );
    }
}

#[test]
fn a_loss_is_differentiated_through_its_observations() {
    let spec = spec(
        "
observations:
  bold: {source: x, iri: 'tvbo:BOLD_TVB', period: 4.0, parameters: {hrf_length: {value: 400.0}}}
  fc: {source: bold, iri: 'tvbo:FC', parameters: {low_freq: {value: 5.0}, high_freq: {value: 40.0}}}
  peak: {source: x, pipeline: [{equation: {rhs: argmax(X)}}]}
optimizations:
  fit:
    free_parameters: [{parameter: gain}]
    loss:
      callable: {module: tvboptim.observations.observation, name: rmse}
      arguments: {got: {value: observations.fc.data}, want: {value: network.edges.weight}}",
    );
    let run = Run { directions: 1, ..RUN };
    let slope = central(run, |run| run.loss(&spec, Vec::new()).values);
    assert_close(&run.loss(&spec, Vec::new()).derivatives[0], &slope, 1e-6, "loss");
}

#[test]
fn a_step_without_a_useful_derivative_is_named() {
    let cases = [
        ("arange(240)[argmax(X, axis=0)]", "`argmax`"),
        ("mean(X > 0.5) + mean(X)", "a comparison"),
        ("mean(floor(X))", "`floor`"),
        ("Gamma(2 + X)", "`Gamma`"),
    ];
    for (text, name) in cases {
        let problems = Run { directions: 1, ..RUN }.problems(&observation(text));
        assert!([name, "`seen`", "cmaes"].iter().all(|word| problems.contains(word)), "{problems}");
    }
}
