//! External inputs, against sums worked out by hand.

use saltate::{Settings, Spec};

use crate::support::*;

fn driven(rhs: &str, events: &str) -> String {
    format!(
        "dynamics: {{parameters: {{I: 100}}, state_variables: {{x: {{equation: '{rhs}', initial_value: 0}}}}}}
network: {{nodes: [{{id: 0}}, {{id: 1, label: V1}}, {{id: 2}}]}}
events: {events}"
    )
}

fn unit_steps(method: &str, count: u32) -> Settings {
    Settings::new().method(method).dt(1.0).duration(count.into())
}

#[test]
fn inputs_with_one_target_add_up_and_hide_its_parameter() {
    let events = "{a: {equation: I/100, target_variable: I, target_regions: [V1, 2], weights: [2, 3]},
                   b: {equation: gain*t, parameters: {gain: {value: [2, 4, 6]}}, target_variable: I}}";
    let results = run(&driven("I", events), &unit_steps("heun", 1).record(["x", "a", "b", "I"]));
    assert_eq!(
        results.data().iter().copied().collect::<Vec<_>>(),
        [1., 4., 6., 0., 2., 3., 2., 4., 6., 2., 6., 9.]
    );
}

#[test]
fn a_closed_loop_sees_the_state_of_each_stage() {
    let results =
        run(&driven("0", "{pull: {equation: (1 - x)/2, target_variable: x}}"), &unit_steps("heun", 1));
    assert_eq!(last(&results, "x"), 0.375);
}

#[test]
fn a_library_pulse_has_exact_edges_and_can_be_set() {
    let yaml = driven(
        "stimulus",
        "{stimulus: {iri: 'tvbo:Pulse', parameters: {onset: 2, duration: 3}, nodes: [2]}}",
    );
    assert_eq!(last(&run(&yaml, &unit_steps("euler", 9).set("stimulus.amplitude", 2.0)), "x"), 6.0);
}

#[test]
fn samples_are_integrated_whatever_the_step() {
    let yaml = driven("wave", "{wave: {times: [0, 1, 4], values: [[0, 0, 1], [1, 2, 1], [1, 0, 1]]}}");
    for dt in [1.0, 0.25] {
        let results = run(&yaml, &Settings::new().method("rk4").dt(dt).duration(4.0).transient(4.0 - dt));
        assert_close(&trace(&results, "x"), &[3.5, 4.0, 4.0], 1e-14);
    }
    let too_long = Spec::from_yaml(&yaml).unwrap().compile(&unit_steps("euler", 5)).unwrap();
    assert_mentions(too_long.warnings()[0].message(), &["`wave`", "end at 4", "to 5"]);
}

#[test]
fn a_recording_starts_at_its_onset_and_is_zero_outside() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("wave.txt");
    std::fs::write(&file, "1\n3\n7\n").unwrap();
    let yaml = driven(
        "wave",
        &format!("{{wave: {{dataLocation: {file:?}, sampling_rate: 0.5, parameters: {{onset: 2}}}}}}"),
    );
    let wave = trace(&run(&yaml, &unit_steps("euler", 7).record(["wave"])), "wave");
    assert_eq!(wave.into_iter().step_by(3).collect::<Vec<_>>(), [0.0, 1.0, 2.0, 3.0, 5.0, 7.0, 0.0]);
}

#[test]
fn a_triggered_waveform_starts_once_at_each_node() {
    let yaml = "
        dynamics:
          state_variables: {x: {equation: cos(t), initial_value: [-0.5, -5]}, y: {equation: echo}}
        network: {number_of_nodes: 2}
        events: {echo: {event_type: continuous, condition: x, affect: 10*tau}}";
    let echo = trace(&run(yaml, &unit_steps("euler", 9).record(["echo"])), "echo");
    assert_eq!(echo, (1..=9).flat_map(|n| [10.0 * f64::from(n), 0.0]).collect::<Vec<_>>());
}

#[test]
fn a_draw_for_each_step_is_shared_by_the_nodes() {
    let events = "{hiss: {equation: u, parameters: {u: {distribution: {name: Uniform, axis: time, domain: {lo: 2, hi: 4}}}}}}";
    let hiss = trace(&run(&driven("hiss", events), &unit_steps("heun", 300).record(["hiss"])), "hiss");
    assert!(hiss.chunks(3).all(|row| row[0] == row[2] && (2.0..4.0).contains(&row[0])) && hiss[0] != hiss[3]);
    assert_close(&[hiss.iter().sum::<f64>() / 900.0], &[3.0], 0.03);
}
