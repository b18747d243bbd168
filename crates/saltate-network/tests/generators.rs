//! Generated graphs have the degrees and the statistics that define them.

use saltate_network::Network;

use crate::{assert_refused, dense, network};

fn keys(kind: &str, parameters: &[(&str, f64)], more: &str) -> String {
    let parameters: Vec<_> =
        parameters.iter().map(|(name, value)| format!("{name}: {{value: {value}}}")).collect();
    format!("graph_generator: {{type: {kind}, parameters: {{{}}}, {more}}}", parameters.join(", "))
}

fn degrees(network: &Network) -> Vec<usize> {
    network.row_starts().windows(2).map(|row| row[1] - row[0]).collect()
}

#[track_caller]
fn undirected(kind: &str, parameters: &[(&str, f64)]) -> Network {
    let network = network(&keys(kind, parameters, ""));
    let weights = network.weight_matrix();
    assert!(weights.entries().all(|(i, j, weight)| i != j && weight == 1.0 && weights.get(j, i) == 1.0));
    network
}

#[test]
fn fixed_graphs() {
    assert_eq!(degrees(&undirected("Complete", &[("n", 4.0)])), [3; 4]);
    assert_eq!(degrees(&undirected("Star", &[("n", 4.0)])), [3, 1, 1, 1]);
    for (n, degree) in [(1, 0), (2, 1), (5, 2)] {
        assert_eq!(degrees(&undirected("Cycle", &[("n", n as f64)])), vec![degree; n]);
    }
    let one_way = network(&keys("Cycle", &[("n", 3.0)], "directed: true"));
    assert_eq!(dense(&one_way), [0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
}

#[test]
fn random_graphs_have_their_number_of_edges() {
    for (p, expected, slack) in [(0.0, 0, 0), (1.0, 39800, 0), (0.1, 3980, 350)] {
        assert!(
            undirected("ErdosRenyi", &[("n", 200.0), ("p", p)]).n_connections().abs_diff(expected) <= slack
        );
    }
    let rewired = undirected("WattsStrogatz", &[("n", 500.0), ("k", 6.0), ("p", 0.2)]);
    let far =
        rewired.weight_matrix().entries().filter(|&(i, j, _)| (4..497).contains(&i.abs_diff(j))).count();
    assert!(rewired.n_connections() == 3000 && (480..720).contains(&far), "{far}");
    assert_eq!(undirected("WattsStrogatz", &[("n", 5.0), ("k", 4.0), ("p", 1.0)]).n_connections(), 20);
    let hubs = undirected("BarabasiAlbert", &[("n", 1000.0), ("k", 3.0)]);
    assert!(hubs.n_connections() == 2 * 3 * 997 && degrees(&hubs).into_iter().max() > Some(50));
}

#[test]
fn regular_graphs_of_every_degree() {
    for (n, k) in (1..14).flat_map(|n| (0..n).map(move |k| (n, k))) {
        let parameters = [("n", n as f64), ("k", k as f64)];
        if n * k % 2 == 0 {
            assert_eq!(degrees(&undirected("RandomRegular", &parameters)), vec![k; n]);
        }
        let directed = network(&keys("RandomRegular", &parameters, "directed: true"));
        assert_eq!(degrees(&directed), vec![k; n]);
        assert!(
            (0..n as u32)
                .all(|node| directed.sources().iter().filter(|&&source| source == node).count() == k)
        );
    }
}

/// With one source a node, the mean length has a closed form. The narrow kernel is served by the race.
#[test]
fn spatial_sources_follow_the_kernel() {
    // The points depend only on the seed, so with all pairs connected this has every distance.
    let complete = network(&keys("Spatial", &[("n", 400.0), ("k", 399.0)], ""));
    for scale in [30.0, 8.0, 2.0] {
        let network = network(&keys("Spatial", &[("n", 400.0), ("k", 1.0), ("scale", scale)], ""));
        let mut mean = 0.0;
        let mut variance = 0.0;
        for node in 0..complete.n_nodes() {
            let mut moments = [0.0f64; 3];
            for (_, distance) in complete.length_matrix().row(node) {
                let chance = (-distance / scale).exp();
                moments = [
                    moments[0] + chance,
                    moments[1] + chance * distance,
                    moments[2] + chance * distance * distance,
                ];
            }
            mean += moments[1] / moments[0];
            variance += moments[2] / moments[0] - (moments[1] / moments[0]).powi(2);
        }
        let total: f64 = network.lengths().iter().sum();
        assert!((total - mean).abs() < 3.5 * variance.sqrt(), "scale {scale}: {total} against {mean}");
    }
}

#[test]
fn spatial_nodes_have_k_distinct_sources() {
    for (k, scale) in [(8, 30.0), (49, 30.0), (8, 1e-6)] {
        let network = network(&keys("Spatial", &[("n", 50.0), ("k", k as f64), ("scale", scale)], ""));
        assert_eq!(degrees(&network), [k; 50]);
        assert!(network.weight_matrix().entries().all(|(i, j, weight)| i != j && weight == 1.0 / k as f64));
        assert!(network.lengths().iter().all(|length| (0.0..=160.0).contains(length)));
    }
}

/// Users publish results by their seed, so these values may never change.
#[test]
fn a_seed_always_gives_the_same_graph() {
    let n = ("n", 60.0);
    let k = ("k", 4.0);
    let p = ("p", 0.3);
    let cases: [(&str, &[(&str, f64)]); 6] = [
        ("ErdosRenyi", &[n, p]),
        ("WattsStrogatz", &[n, k, p]),
        ("BarabasiAlbert", &[n, k]),
        ("RandomRegular", &[n, k]),
        ("Spatial", &[n, k]),
        ("Spatial", &[n, k, ("scale", 3.0)]),
    ];
    let fingerprints = |seed| {
        cases.map(|(kind, parameters)| {
            let network = network(&keys(kind, parameters, seed));
            network.sources().iter().fold(0u32, |hash, &source| hash.wrapping_mul(31).wrapping_add(source))
        })
    };
    let pinned = [4063655376, 2678680332, 252696441, 2581285096, 2877796187, 420185098];
    assert_eq!(fingerprints("seed: 7"), pinned);
    assert!(fingerprints("seed: 8").iter().all(|other| !pinned.contains(other)));
}

#[test]
fn impossible_graphs_are_refused() {
    assert_refused(&keys("Cycel", &[("n", 3.0)], ""), "did you mean `Cycle`?");
    assert_refused(&keys("Cycle", &[("n", 3.0), ("k", 1.0)], ""), "no parameter `k`");
    assert_refused(&keys("Cycle", &[("n", 2.5)], ""), "`n` to be a whole number");
    assert_refused(&keys("Cycle", &[("n", 1e12)], ""), "limit");
    assert_refused(&keys("Complete", &[("n", 1e5)], ""), "past the limit");
    assert_refused(&keys("ErdosRenyi", &[("n", 3.0)], ""), "`p` to be from 0 to 1");
    assert_refused(&keys("Spatial", &[("n", 3.0), ("k", 3.0)], ""), "less than `n`");
    assert_refused(&keys("RandomRegular", &[("n", 5.0), ("k", 3.0)], ""), "must be even");
}
