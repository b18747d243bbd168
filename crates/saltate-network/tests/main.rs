mod generators;
mod sources;
mod transforms;

use std::path::Path;

use saltate_network::Network;
use saltate_spec::{Options, Problems, load_text};

/// Loads the keys of `network`, with files in `folder`.
fn load_in(folder: &Path, keys: &str) -> (Option<Network>, Problems) {
    let text = format!(
        "dynamics: {{name: D, state_variables: {{x: {{equation: {{rhs: -x}}}}}}}}\nnetwork: {{{keys}}}"
    );
    let mut loaded = load_text(&text, "test.yaml", folder, &Options::default());
    assert!(!loaded.problems.has_errors(), "{}", loaded.problems);
    (Network::load(&loaded.spec.network.unwrap_or_default(), &mut loaded.problems), loaded.problems)
}

#[track_caller]
fn network(keys: &str) -> Network {
    let (network, problems) = load_in(Path::new("."), keys);
    network.unwrap_or_else(|| panic!("{problems}"))
}

#[track_caller]
fn assert_refused(keys: &str, expected: &str) {
    let (network, problems) = load_in(Path::new("."), keys);
    assert!(
        network.is_none() && problems.to_string().contains(expected),
        "{keys}\n{problems}\nshould say: {expected}"
    );
}

fn dense(network: &Network) -> Vec<f64> {
    network.weight_matrix().to_dense().unwrap()
}
