//! Corners of arithmetic, against closed forms.

use saltate::{Precision, Settings};

use crate::support::*;

/// The value of `rhs` at `x0`, as the rate of a state.
fn rate(rhs: &str, k: f64, x0: f64, settings: &Settings) -> f64 {
    let yaml = format!(
        "{{parameters: {{k: {k:e}}}, output: [y], state_variables: {{x: {{equation: '0', initial_value: {x0:e}}}, y: {{equation: '{rhs}', initial_value: 0}}}}}}"
    );
    last(&run(&yaml, &settings.clone().method("euler").dt(1.0).duration(1.0)), "y")
}

#[test]
fn a_hole_is_filled_whichever_of_its_factors_vanishes() {
    for (rhs, k, x, want) in [
        ("k*(x - 2)/(1 - exp(-k*(x - 2)))", 0.3, 2.0, 1.0),
        ("k*(x - 2)/(1 - exp(-k*(x - 2)))", 0.0, 5.0, 1.0),
        ("sin(k*x)/(k*x)", 0.3, 0.0, 1.0),
        ("sin(k*x)/(k*x)", 0.5, 2.0, 1f64.sin()),
        ("sin(k*x)/x", 0.0, 2.0, 0.0),
        ("sin(k*x)/x", 0.3, 0.0, 0.3),
    ] {
        assert_close(&[rate(rhs, k, x, &Settings::new())], &[want], 1e-14);
    }
}

#[test]
fn a_small_sum_keeps_its_digits_in_log1p() {
    for (precision, tolerance) in [(Precision::F64, 1e-15), (Precision::F32, 1e-6)] {
        for x in [1e-20, 3e-9, 1e-5, -0.5, 40.0] {
            let got = rate("log1p(k*x)", 1.0, x, &Settings::new().precision(precision));
            assert_close(&[got / x.ln_1p()], &[1.0], tolerance);
        }
    }
}

#[test]
fn a_product_of_states_keeps_its_scale_in_single_precision() {
    let single = Settings::new().precision(Precision::F32);
    for (rhs, k, x) in [("(x/k)**6", 1e4, 2e7), ("(k*x)**4", 1e7, 2e-12), ("(x/k)*(x/k)*(x/k)", 1e9, 1e14)] {
        assert_close(&[rate(rhs, k, x, &single) / rate(rhs, k, x, &Settings::new())], &[1.0], 1e-5);
    }
}

#[test]
fn a_node_that_sends_nothing_may_lie_outside_the_domain_of_its_coupling() {
    let yaml = "
dynamics:
  coupling_inputs: {c: {}}
  state_variables: {x: {equation: c, initial_value: [-1, 4, 9], coupling_variable: true}}
network: {weights: [[0, 1, 2], [0, 0, 1], [0, 3, 0]]}
coupling: {pre_expression: sqrt(x_j), post_expression: gx}
integration: {method: euler, step_size: 1, duration: 1}";
    assert_eq!(trace(&run(yaml, &Settings::new()), "x"), [7.0, 7.0, 15.0]);
}

#[test]
fn modes_that_cross_in_one_step_see_each_other_as_they_were() {
    let yaml = "
number_of_modes: 2
parameters: {slope: [1, -1], start: [-0.5, 0.25]}
derived_variables: {level: {equation: start + clock}}
state_variables:
  clock: {equation: slope, initial_value: 0}
  x: {equation: '0', initial_value: 1}
  y: {equation: '0', initial_value: 0}
events: {swap: {event_type: continuous, condition: level, affect: x = mode_sum(x); y = mode_sum(x)}}";
    let results = run(yaml, &Settings::new().method("euler").dt(1.0).duration(1.0));
    assert_eq!([trace(&results, "x"), trace(&results, "y")], [[2.0; 2], [4.0; 2]]);
}

#[test]
fn a_draw_at_each_step_is_a_nodes_own_only_with_a_shape() {
    let yaml = "
dynamics:
  parameters:
    p: {value: [10, 20], shape: '(n_nodes,)', distribution: {name: Gaussian, axis: time, domain: {lo: 0, hi: 8}}}
  state_variables: {x: {equation: p - x}}
network: {number_of_nodes: 2}
integration: {method: euler, step_size: 1, duration: 4000}";
    let rows = trace(&run(yaml, &Settings::new()), "x");
    let mean = |of: &dyn Fn(&[f64]) -> f64| rows.chunks(2).map(of).sum::<f64>() / 4000.0;
    assert_close(&[mean(&|row| row[0]), mean(&|row| row[1])], &[10.0, 20.0], 0.02);
    assert_close(
        &[mean(&|row| (row[0] - 10.0).powi(2)), mean(&|row| (row[0] - 10.0) * (row[1] - 20.0))],
        &[4.0, 0.0],
        0.2,
    );
}
