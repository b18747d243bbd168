//! Files of each released format. Every later release must open them as they are.

use std::path::{Path, PathBuf};

use saltate::{Settings, Spec};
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
fn a_shard_of_version_1_merges() {
    let folder = tempfile::tempdir().unwrap();
    saltate::merge(&[stored("shard-1.npz")], folder.path().join("merged.npz")).unwrap();
    assert_eq!(
        array(&folder.path().join("merged.npz"), "data")[..40],
        array(&stored("result-1.npz"), "data")
    );
}
