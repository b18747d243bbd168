//! Files of each released format. Every later release must open them as they are.

use std::path::{Path, PathBuf};

use saltate::{Exploration, Optimization, Results, Settings, Spec};
use saltate_io::Npz;

use crate::support::*;

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(name)
}

fn array(path: &Path, name: &str) -> Vec<f64> {
    Npz::open(path).unwrap().numbers(name).unwrap().values
}

#[test]
fn a_checkpoint_of_version_1_resumes_to_the_stored_result() {
    let settings = Settings::new().duration(10.0).resume(stored("checkpoint-1.ckpt"));
    let results = Spec::load(stored("spec.yaml")).unwrap().compile(&settings).unwrap().run().unwrap();
    assert_close(&trace(&results, "x"), &array(&stored("result-1.npz"), "data")[20..], 1e-14);
    let mean: Vec<f64> = results.observation("mean").unwrap().values().iter().copied().collect();
    assert_close(&mean, &array(&stored("result-1.npz"), "obs.mean"), 1e-14);
}

#[test]
fn a_checkpoint_with_a_parameter_on_each_connection_resumes() {
    let settings = Settings::new().duration(5.0).resume(stored("gains-1.ckpt"));
    let results = Spec::load(stored("gains.yaml")).unwrap().compile(&settings).unwrap().run().unwrap();
    let rows: Vec<f64> = results.data().iter().copied().collect();
    assert_close(&rows, &array(&stored("gains-1.npz"), "data")[60..], 1e-14);
}

#[test]
fn a_shard_of_version_1_merges() {
    let folder = tempfile::tempdir().unwrap();
    saltate::merge(&[stored("shard-1.npz")], folder.path().join("merged.npz")).unwrap();
    assert_eq!(
        array(&folder.path().join("merged.npz"), "data")[..40],
        array(&stored("result-1.npz"), "data")
    );
}

fn rich() -> Spec {
    Spec::load(stored("rich.yaml")).unwrap()
}

/// The rows of each trial must be the last ones of the stored run.
#[track_caller]
fn assert_ends_the_rich_run(results: &Results) {
    let whole = array(&stored("rich-1.npz"), "data");
    for (trial, whole) in results.data().outer_iter().zip(whole.chunks(whole.len() / 2)) {
        let rows: Vec<f64> = trial.iter().copied().collect();
        assert!(rows.len() > 700);
        assert_close(&rows, &whole[whole.len() - rows.len()..], 1e-12);
    }
}

#[test]
fn a_checkpoint_with_events_clamps_delays_noise_and_bold_resumes() {
    let settings = Settings::new().duration(300.0).trials(2).sample_every(7).resume(stored("rich-1.ckpt"));
    let mut simulation = rich().compile(&settings).unwrap();
    let results = simulation.run().unwrap();
    assert!(simulation.warnings().is_empty(), "{:?}", simulation.warnings());
    assert_ends_the_rich_run(&results);
    assert_eq!(results.observations().len(), 4);
    for observation in results.observations() {
        let values: Vec<f64> = observation.values().iter().copied().collect();
        assert_close(&values, &array(&stored("rich-1.npz"), &format!("obs.{}", observation.name())), 1e-11);
    }
}

#[test]
fn a_saved_state_of_version_1_goes_on() {
    let settings = Settings::new().seed(5).trials(2).duration(300.0);
    let mut simulation = rich().compile(&settings).unwrap();
    simulation.run().unwrap();
    let unbroken = simulation.launch().go_on().collect().unwrap();
    simulation.restore_state(&std::fs::read(stored("rich-1.state")).unwrap()).unwrap();
    assert_close(&trace(&simulation.launch().go_on().collect().unwrap(), "v"), &trace(&unbroken, "v"), 1e-12);
}

#[test]
fn a_journal_of_version_1_keeps_its_points() {
    let folder = tempfile::tempdir().unwrap();
    let journal = "rich-1.npz.7863ee41.journal";
    std::fs::copy(stored(journal), folder.path().join(journal)).unwrap();
    let output = folder.path().join("rich-1.npz");
    let report =
        rich().sweep(&Exploration::new(), &Settings::new()).unwrap().launch().write(&output).unwrap();
    assert_mentions(&report.to_string(), &["5 kept"]);
    for name in ["obs.power", "obs.bold"] {
        assert_close(&array(&output, name), &array(&stored("rich-1.sweep.npz"), name), 1e-11);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

/// Whatever `old` says, `new` says too.
#[track_caller]
fn assert_holds(new: &serde_json::Value, old: &serde_json::Value) {
    use serde_json::Value::{Array, Number, Object};
    match (new, old) {
        (Object(new), Object(old)) => {
            for (key, old) in old.iter().filter(|(key, _)| *key != "saltate_version") {
                assert_holds(&new[key], old);
            }
        }
        (Array(new), Array(old)) => {
            assert_eq!(new.len(), old.len());
            new.iter().zip(old).for_each(|(new, old)| assert_holds(new, old));
        }
        (Number(new), Number(old)) => assert_close(&[new.as_f64().unwrap()], &[old.as_f64().unwrap()], 1e-9),
        _ => assert_eq!(new, old),
    }
}

#[test]
fn a_fit_writes_all_that_version_1_did() {
    let results = rich().fit(&Optimization::new(), &Settings::new()).unwrap().run().unwrap();
    let old = std::fs::read_to_string(stored("rich-1.fit.json")).unwrap();
    assert_holds(&serde_json::from_str(&results.to_json()).unwrap(), &serde_json::from_str(&old).unwrap());
}
