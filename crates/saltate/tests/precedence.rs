//! Which value and which seed a run gets when several are given, and which saved states it accepts.

use saltate::{Exploration, Precision, Settings, Spec};

use crate::support::*;

const NOISY: &str = "
dynamics:
  parameters: {a: 1}
  state_variables:
    v: {equation: a - v, initial_value: 1}
    w: {equation: -w, initial_value: 1}
  events:
    reset: {condition: v > 1.1, affect: v = 0}
integration: {step_size: 0.125, duration: 4, noise: {parameters: {sigma: 0.5}}}";

#[test]
fn a_sweep_records_the_seed_that_it_used() {
    let seeded = NOISY.replace("noise: {", "noise: {seed: 7, ");
    let exploration =
        "explorations: {only: {space: {a: {explored_values: [1]}}, execution: {random_seed: 99}}}";
    let spec = Spec::from_yaml(&format!("{seeded}\n{exploration}")).unwrap();
    let sweep = spec.sweep(&Exploration::new(), &Settings::new()).unwrap();
    assert_mentions(&sweep.warnings()[0].to_string(), &["99 is not used", "own `seed`, 7"]);

    let swept = sweep.run().unwrap();
    let meta: serde_json::Value = serde_json::from_str(&swept.meta()).unwrap();
    assert_eq!(meta["seed"], 7);
    assert!(swept.data().unwrap().iter().eq(run(&seeded, &Settings::new()).data().iter()));
}

#[test]
fn a_list_that_a_sweep_covers_has_no_effect() {
    let spec = Spec::from_yaml(
        "
dynamics: {parameters: {a: 1}, state_variables: {x: {equation: a, initial_value: 0}}}
network: {nodes: [{id: 0}, {id: 1, parameters: {a: {value: 10}}}, {id: 2}]}
integration: {method: euler, step_size: 1, duration: 1}",
    )
    .unwrap();
    for settings in [Settings::new(), Settings::new().set_each("a", [1.0, 2.0, 3.0])] {
        let swept = spec.sweep(&Exploration::new().vary("a", 5.0, 6.0, 2), &settings).unwrap().run().unwrap();
        assert_eq!(swept.data().unwrap().flatten().to_vec(), [5.0, 10.0, 5.0, 6.0, 10.0, 6.0]);
    }
}

/// In single precision, `(a*b)*x` is 0 for a small `a`, though `a*(b*x)` is not.
const EXTREME: &str = "
dynamics:
  parameters: {a: 1, b: 1e-25}
  state_variables:
    x: {equation: '0', initial_value: 1e30}
    y: {equation: a*(b*x), initial_value: 0}
  output: [y]
network: {number_of_nodes: 2}
integration: {method: euler, step_size: 1, duration: 1}";

#[test]
fn a_point_does_not_depend_on_the_other_points() {
    let spec = Spec::from_yaml(EXTREME).unwrap();
    let single = Settings::new().precision(Precision::F32);
    for values in [[1.0, 1e-25, 2.0], [1e-25, 1.0, 1e-26]] {
        let swept = spec.sweep(&Exploration::new().vary_over("a", values), &single).unwrap().run().unwrap();
        for (point, a) in swept.data().unwrap().outer_iter().zip(values) {
            let alone = run(EXTREME, &single.clone().set("a", a));
            assert_close(&[last(&alone, "y") / a], &[1e5], 1e-6);
            assert!(point == alone.data(), "a = {a}");
        }
    }
}

#[test]
fn a_value_that_is_set_later_or_for_one_node_is_not_lost_in_rounding() {
    let spec = Spec::from_yaml(EXTREME).unwrap();
    let mut simulation = spec.compile(&Settings::new().precision(Precision::F32)).unwrap();
    simulation.set("a", 1e-25).unwrap();
    assert_close(&[last(&simulation.run().unwrap(), "y") / 1e-20], &[1.0], 1e-6);
    simulation.set_each("a", [1.0, 1e-25]).unwrap();
    assert_close(&[last(&simulation.run().unwrap(), "y") / 1e-20], &[1.0], 1e-6);
}

#[test]
fn the_checkpoint_of_another_model_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.ckpt");
    Spec::from_yaml(NOISY).unwrap().compile(&Settings::new().checkpoint(&path)).unwrap().run().unwrap();
    let resumed = Settings::new().duration(8.0).resume(&path);
    assert!(Spec::from_yaml(NOISY).unwrap().compile(&resumed).unwrap().run().is_ok());
    for (old, new) in [("v = 0", "w = 0"), ("noise: {", "noise: {additive: false, ")] {
        assert_mentions(&error(&NOISY.replace(old, new), &resumed), &["run.ckpt", "another model"]);
    }
}

#[test]
fn going_on_after_a_resume_keeps_the_seed_of_the_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.ckpt");
    let spec = Spec::from_yaml(NOISY).unwrap();
    spec.compile(&Settings::new().seed(5).checkpoint(&path)).unwrap().run().unwrap();

    let mut simulation = spec.compile(&Settings::new().duration(8.0).resume(&path)).unwrap();
    simulation.run().unwrap();
    let further = simulation.launch().go_on().collect().unwrap();
    let unbroken = run(NOISY, &Settings::new().seed(5).duration(20.0));
    assert_eq!(further.time().last(), unbroken.time().last());
    assert_eq!(last(&further, "w"), last(&unbroken, "w"));
}

#[test]
fn the_earliest_divergence_of_all_trials_is_named_on_any_number_of_threads() {
    let explosive = "
dynamics: {state_variables: {x: {equation: x*x*x, initial_value: 0}}}
network: {number_of_nodes: 200}
integration: {method: euler, step_size: 0.1, duration: 1000, noise: {parameters: {sigma: 0.05}}}";
    let scratch = tempfile::tempdir().unwrap();
    let trials = Settings::new().trials(12).sample_every(100);
    // With a checkpoint, all trials go in step.
    let in_step = error(explosive, &trials.clone().checkpoint(scratch.path().join("run.ckpt")));
    assert_mentions(&in_step, &["in trial"]);
    for threads in 1..4 {
        assert_eq!(error(explosive, &trials.clone().threads(threads)), in_step);
    }
}
