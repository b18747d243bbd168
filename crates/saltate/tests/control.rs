//! One simulation run many times: new values, drives, batches, stopping and resuming.

use std::ops::ControlFlow;

use proptest::prelude::*;
use saltate::ndarray::{Array1, Array3, Axis, array, concatenate};
use saltate::{ErrorKind, Precision, Settings, Spec};

use crate::support::*;

const BUSY: &str = "
dynamics:
  name: Busy
  parameters: {leak: 0.4, rise: 0}
  coupling_inputs: {c: {}}
  state_variables:
    v: {equation: c - leak*v + stimulus + echo + rise, coupling_variable: true, noise: {parameters: {sigma: 0.2}}}
  events:
    spike: {condition: v > 1, affect: v = -0.5; rise = rise + 0.01}
network: {graph_generator: {type: Spatial, parameters: {n: 11, k: 4, size: 60}}}
coupling: {name: KuramotoCoupling, parameters: {a: 0.3}}
events:
  stimulus: {iri: 'tvbo:Sine', parameters: {frequency: 0.05}, nodes: [0, 7]}
  echo: {event_type: continuous, condition: v - 0.6, affect: 0.3*exp(-tau/9)}
integration: {method: heun, step_size: 0.25, transient_time: 3}
observations:
  smooth: {source: [v], aggregation: window, window_size: 7}
  fc: {source: [v], pipeline: [{callable: {module: numpy, name: corrcoef}}]}
";

const LEAK: &str = "
dynamics:
  parameters: {k: 1}
  coupling_inputs: {c: {}}
  state_variables: {x: {equation: c - k*x, initial_value: 0}}
network: {number_of_nodes: 3}
integration: {method: euler, step_size: 0.5, duration: 1}
";

fn steps(count: u64) -> f64 {
    count as f64 * 0.25
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_resumed_run_equals_the_unbroken_one(
        first in 14..150u64, further in 1..150u64, stride in 1..6u64, trials in 1..4usize, single: bool, lagging: bool,
    ) {
        let (spec, folder) = (Spec::from_yaml(BUSY).unwrap(), tempfile::tempdir().unwrap());
        let saved = folder.path().join("run.ckpt");
        let settings = Settings::new().sample_every(stride).trials(trials).transient(1.0);
        let settings = settings.precision(if single { Precision::F32 } else { Precision::F64 }).record(["v", if lagging { "c" } else { "echo" }]);
        let run = |settings: Settings| spec.compile(&settings).unwrap().run().unwrap();
        let whole = run(settings.clone().seed(5).duration(steps(first + further)));
        let before = run(settings.clone().seed(5).duration(steps(first)).checkpoint(&saved));
        let after = run(settings.duration(steps(further)).resume(&saved));
        prop_assert!(concatenate![Axis(1), before.data(), after.data()] == whole.data());
        prop_assert!(concatenate![Axis(0), before.time(), after.time()] == whole.time());
        for (resumed, unbroken) in after.observations().iter().zip(whole.observations()) {
            prop_assert!(resumed.values() == unbroken.values() && resumed.time() == unbroken.time());
        }
    }
}

#[test]
fn a_stopped_run_is_finished_by_resuming_it() {
    let (spec, folder) = (Spec::from_yaml(BUSY).unwrap(), tempfile::tempdir().unwrap());
    let (saved, settings) = (folder.path().join("run.ckpt"), Settings::new().duration(900.0));
    let mut simulation = spec.compile(&settings.clone().checkpoint(&saved)).unwrap();
    let stopped = simulation.launch().on_progress(|_| ControlFlow::Break(())).collect().unwrap_err();
    assert_eq!(stopped.kind(), ErrorKind::Stopped);
    let (rest, whole) =
        (spec.compile(&Settings::new().resume(&saved)).unwrap().run().unwrap(), run(BUSY, &settings));
    assert!(rest.time().len() < whole.time().len() && trace(&whole, "v").ends_with(&trace(&rest, "v")));
    assert_eq!(rest.observation("fc").unwrap().values(), whole.observation("fc").unwrap().values());
}

#[test]
fn a_checkpoint_that_does_not_fit_is_refused_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    let (saved, settings) = (folder.path().join("run.ckpt"), Settings::new().duration(10.0));
    run(BUSY, &settings.clone().checkpoint(&saved));
    let resume = settings.resume(&saved);
    for (from, to, reason) in [
        ("leak*v", "leak*v**3", "another model"),
        ("n: 11", "n: 12", "another network"),
        ("size: 60", "size: 70", "another network"),
        ("step_size: 0.25", "step_size: 0.5", "another step"),
    ] {
        assert_mentions(&error(&BUSY.replace(from, to), &resume), &["run.ckpt", reason]);
    }
    let changed = Spec::from_yaml(BUSY).unwrap().compile(&resume.clone().set("leak", 0.5)).unwrap();
    assert_mentions(changed.warnings()[0].message(), &["Busy.leak"]);

    let mut bytes = std::fs::read(&saved).unwrap();
    for length in [0, 10, 30, bytes.len() - 1] {
        std::fs::write(&saved, &bytes[..length]).unwrap();
        assert_mentions(&error(BUSY, &resume), &["cut short"]);
    }
    bytes[900] ^= 1;
    std::fs::write(&saved, &bytes).unwrap();
    assert_mentions(&error(BUSY, &resume), &["damaged"]);
}

#[test]
fn going_on_continues_state_history_time_and_noise() {
    let mut simulation = Spec::from_yaml(BUSY).unwrap().compile(&Settings::new().duration(20.0)).unwrap();
    let (first, compiled) = (simulation.run().unwrap(), simulation.compile_time());
    let second = simulation.launch().go_on().collect().unwrap();
    assert_eq!((simulation.time(), simulation.compile_time()), (43.0, compiled));
    simulation.configure(&Settings::new().duration(20.0).record(["v", "c"])).unwrap();
    let third = simulation.launch().go_on().collect().unwrap();
    assert_eq!(
        [&first, &second, &third].map(|part| trace(part, "v")).concat(),
        trace(&run(BUSY, &Settings::new().duration(60.0)), "v")
    );
    simulation.reset();
    assert_eq!(trace(&simulation.launch().go_on().collect().unwrap(), "v"), trace(&first, "v"));
}

#[test]
fn new_values_need_no_new_code_and_give_the_bits_of_a_fresh_compile() {
    let settings = Settings::new().duration(30.0);
    let mut simulation = Spec::from_yaml(BUSY).unwrap().compile(&settings).unwrap();
    let compiled = simulation.compile_time();
    for (path, value) in [
        ("leak", 1.0),
        ("KuramotoCoupling.a", 0.7),
        ("noise.sigma", 0.1),
        ("network.conduction_speed", 1.5),
        ("stimulus.phase", 2.0),
    ] {
        simulation.set(path, value).unwrap();
        assert!(
            simulation.run().unwrap().data()
                == run(BUSY, &simulation.settings().clone().fold_parameters()).data(),
            "{path}"
        );
    }
    assert_eq!(simulation.compile_time(), compiled);
    assert_mentions(&simulation.set("laek", 1.0).unwrap_err().to_string(), &["laek", "Busy.leak"]);
    simulation.set_each("leak", Array1::linspace(0.1, 1.0, 11).to_vec()).unwrap();
    assert!(simulation.run().unwrap().data() == run(BUSY, simulation.settings()).data());
}

#[test]
fn a_batch_starts_from_its_own_initial_conditions() {
    let results = run(
        LEAK,
        &Settings::new().initial_states("x", array![[4.0, 8.0, 12.0], [-4.0, 0.0, 1.0]]).transient_steps(1),
    );
    assert_eq!(results.data().shape(), [2, 1, 1, 3, 1]);
    assert_eq!(trace(&results, "x"), [1.0, 2.0, 3.0, -1.0, 0.0, 0.25]);
}

#[test]
fn a_drive_is_an_array_or_a_callback() {
    let settings = Settings::new().drive("c").trials(40).duration(200.0).threads(2);
    let mut simulation = Spec::from_yaml(LEAK).unwrap().compile(&settings).unwrap();
    let values = Array3::from_shape_fn((400, 40, 3), |(step, trial, node)| (step + 10 * trial + node) as f64);
    let from_array = simulation.launch().drive("c", values.view()).collect().unwrap();
    assert_eq!([0, 1].map(|row| from_array.data()[[39, row, 0, 2, 0]]), [196.0, 294.5]);
    let launch = simulation.launch().drive_with("c", |step, time, mut row| {
        assert_eq!(time, step as f64 * 0.5);
        row.assign(&values.index_axis(Axis(0), step as usize));
        Ok(())
    });
    assert!(launch.collect().unwrap().data() == from_array.data());

    let short = simulation.launch().drive("c", Array1::zeros(399).view()).collect().unwrap_err();
    assert_mentions(&short.to_string(), &["399", "400"]);
    let failed =
        simulation.launch().drive_with("c", |_, _, _| Err("unplugged".into())).collect().unwrap_err();
    assert_eq!(
        (failed.kind(), failed.into_source().unwrap().to_string()),
        (ErrorKind::Callback, "unplugged".into())
    );
}

#[test]
fn saved_results_equal_streamed_ones() {
    let folder = tempfile::tempdir().unwrap();
    let mut simulation =
        Spec::from_yaml(BUSY).unwrap().compile(&Settings::new().duration(300.0).trials(9)).unwrap();
    for ending in ["npz", "csv"] {
        let [streamed, saved] =
            ["streamed", "saved"].map(|name| folder.path().join(name).with_extension(ending));
        simulation.launch().write(&streamed).unwrap();
        simulation.run().unwrap().save(&saved).unwrap();
        assert!(std::fs::read(streamed).unwrap() == std::fs::read(saved).unwrap());
    }
}
