//! One node, against closed forms.

use saltate::{Precision, Settings, Spec};

use crate::support::*;

fn steps(method: &str, dt: f64, count: u32) -> Settings {
    Settings::new().method(method).dt(dt).duration(dt * f64::from(count))
}

#[test]
fn each_method_multiplies_by_its_truncated_exponential() {
    let decay = "{parameters: {k: 3}, state_variables: {x: {equation: -k*x, initial_value: 2}}}";
    let h: f64 = -0.3;
    for (method, order) in [("euler", 1), ("heun", 2), ("rk4", 4)] {
        let gain: f64 = (0..=order).map(|n| h.powi(n) / f64::from((1..=n).product::<i32>())).sum();
        let want: Vec<f64> = (1..=20).map(|n| 2.0 * gain.powi(n)).collect();
        assert_close(&trace(&run(decay, &steps(method, 0.1, 20)), "x"), &want, 1e-14);
    }
}

#[test]
fn stages_see_their_own_time() {
    let ramp = "state_variables: {x: {equation: 3*t**2, initial_value: 0}}";
    for (method, want) in [("euler", 5.25), ("heun", 8.25), ("rk4", 8.0)] {
        assert_close(&[last(&run(ramp, &steps(method, 0.5, 4)), "x")], &[want], 1e-15);
    }
}

#[test]
fn a_map_computes_all_states_from_the_old_ones() {
    let map = "{system_type: discrete, state_variables: {a: {equation: b, initial_value: 0}, b: {equation: a + b, initial_value: 1}}}";
    let results = run(map, &Settings::new().duration(6.0));
    assert_eq!(trace(&results, "a"), [1.0, 1.0, 2.0, 3.0, 5.0, 8.0]);
    assert_eq!(results.time().to_vec(), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
}

#[test]
fn clamps_hold_at_every_stage_and_wraps_at_the_end() {
    let model = "
        state_variables:
          x: {equation: '4', initial_value: 0, domain: {hi: 1, enforce: clamp}}
          seen: {equation: x, initial_value: 0}
          phase: {equation: '-3', initial_value: 0, domain: {lo: 0, hi: 2, enforce: wrap}}";
    let results = run(model, &steps("heun", 1.0, 2));
    assert_eq!(results.data().iter().copied().collect::<Vec<_>>(), [1.0, 0.5, 1.0, 1.0, 1.5, 0.0]);
}

#[test]
fn events_assign_in_order_and_each_node_has_its_own_parameter() {
    let model = "
        dynamics:
          parameters: {rate: {value: [1, 2, 4]}}
          derived_parameters: {speed: {equation: rate/4}}
          state_variables:
            x: {equation: speed, initial_value: 0}
            peak: {equation: '0', initial_value: 0}
          events:
            reset: {condition: x >= 1, affect: peak = x; x = peak - 1; rate = rate/2}
        network: {number_of_nodes: 3}";
    let results = run(model, &steps("euler", 1.0, 3));
    assert_eq!(trace(&results, "x"), [0.25, 0.5, 0.0, 0.5, 0.0, 0.5, 0.75, 0.25, 0.0]);
    assert_eq!(trace(&results, "peak")[6..], [0.0, 1.0, 1.0]);
}

#[test]
fn crossings_and_preset_times_fire_once() {
    let model = "
        state_variables: {n: {equation: '0', initial_value: 0}}
        events:
          turn: {event_type: continuous, condition: 1 - (t - 2.5)**2, affect: n = n + 1, affect_negative: n = n + 10}
          dose: {event_type: preset_time, trigger_times: [0, 4.5], affect: n = n + 100}";
    assert_eq!(trace(&run(model, &steps("heun", 1.0, 6)), "n"), [100.0, 101.0, 101.0, 111.0, 211.0, 211.0]);
}

#[test]
fn a_second_order_equation_swings() {
    let spring = "state_variables: {x: {equation: -4*x, equation_order: 2, initial_value: 0, derivative_initial_value: 2}}";
    let results = run(spring, &steps("rk4", 0.001, 1000).record(["x", "x_t"]));
    assert_close(&[last(&results, "x"), last(&results, "x_t")], &[2f64.sin(), 2.0 * 2f64.cos()], 1e-11);
}

#[test]
fn modes_mix_through_matrices_also_inside_functions() {
    let model = "
        number_of_modes: 2
        parameters: {drive: {value: [1, 10]}, A: {value: [[1, 2], [3, 4]]}}
        functions: {mixed: {arguments: [{name: u}], equation: 'mode_dot(u, A) + mode_sum(u)'}}
        state_variables: {x: {equation: mixed(x + drive), initial_value: 0}}";
    assert_eq!(trace(&run(model, &steps("euler", 1.0, 1)), "x"), [42.0, 53.0]);
}

#[test]
fn rows_are_the_first_steps_of_complete_groups_after_both_transients() {
    let clock = "{dynamics: {state_variables: {x: {equation: '1', initial_value: 0}}}, integration: {transient_time: 2}}";
    let results =
        run(clock, &steps("euler", 1.0, 3000).transient(5.0).sample_every(700).record(["x", "now=t"]));
    assert_eq!(results.time().to_vec(), [8.0, 708.0, 1408.0, 2108.0]);
    assert_eq!(trace(&results, "x"), trace(&results, "now"));
    assert_eq!(trace(&results, "x"), results.time().to_vec());
}

#[test]
fn what_is_recorded_or_folded_does_not_change_the_trajectory() {
    let spec = Spec::load("JansenRit").unwrap();
    let y0 = |settings: Settings| {
        trace(&spec.compile(&settings.duration(20.0).dt(0.1)).unwrap().run().unwrap(), "y0")
    };
    let plain = y0(Settings::new().record(["y0"]));
    assert_eq!(y0(Settings::new().record(["high=y1 - y2 > a*J", "y0", "root=sqrt(y0**2)"])), plain);
    assert_eq!(y0(Settings::new().record(["y0"]).fold_parameters()), plain);
}

#[test]
fn single_precision_keeps_time_in_double() {
    let model = "{derived_variables: {wave: {equation: sin(t)}}, state_variables: {x: {equation: -x, initial_value: 1}}}";
    let results = run(model, &steps("heun", 0.1, 30).precision(Precision::F32));
    assert!(trace(&results, "x").iter().all(|&x| f64::from(x as f32) == x));
    assert_close(&[last(&results, "x")], &[0.905f64.powi(30)], 1e-6);
    let late = run(
        &model.replace("-x", "'0'"),
        &steps("euler", 1e6 + 0.1, 30).precision(Precision::F32).record(["wave"]),
    );
    assert_close(&trace(&late, "wave"), &late.time().mapv(f64::sin).to_vec(), 1e-7);
}

#[test]
fn a_gate_crosses_its_singular_point() {
    let gate = "
        derived_variables: {alpha: {equation: 0.1*(V + 40)/(1 - exp(-(V + 40)/10))}}
        state_variables: {V: {equation: '1', initial_value: -42}, m: {equation: alpha}}
        output: [alpha]";
    assert_eq!(trace(&run(gate, &steps("heun", 1.0, 3)), "alpha")[1], 1.0);
}

#[test]
fn a_long_chain_of_definitions_needs_no_deep_stack() {
    let chain: Vec<String> =
        (1..=3000).rev().map(|n| format!("d{n}: {{equation: d{} + 1}}", n - 1)).collect();
    let model = format!(
        "{{derived_variables: {{{}}}, state_variables: {{d0: {{equation: d3000, initial_value: 0}}}}}}",
        chain.join(", ")
    );
    assert_eq!(last(&run(&model, &steps("euler", 1.0, 1)), "d0"), 3000.0);
}

#[test]
fn terms_that_a_zero_switches_off_change_no_value() {
    let (model, settings) =
        ("dynamics: Generic2dOscillator", steps("rk4", 0.5, 200).record(["V", "W", "sum=V + W"]));
    assert!(run(model, &settings).data() == run(model, &settings.clone().fold_parameters()).data());
    let hidden = "{parameters: {off: 0}, state_variables: {x: {equation: x + off*log(-x)}}}";
    assert_mentions(&error(hidden, &Settings::new().fold_parameters()), &["NaN"]);
}
