//! Sweeps, against single runs.

use proptest::prelude::*;
use saltate::ndarray::{Axis, array};
use saltate::{Backend, Exploration, Precision, Settings, Spec, SweepResults};

use crate::support::*;

const NETWORK: &str = "
dynamics: {iri: 'tvbo:Generic2dOscillator'}
network: {graph_generator: {type: Spatial, parameters: {n: NODES, k: 2, size: 30}}}
coupling: {name: Own, parameters: {k: 1}, pre_expression: PRE}
events: {tap: {iri: 'tvbo:Gaussian', target_variable: V, parameters: {center: 5}, nodes: [1]}}
integration: {method: heun, step_size: 0.25, duration: 30, noise: {parameters: {sigma: 0.01}}}
observations: {mean: {source: [V], aggregation: mean}}";

const PATHS: [&str; 7] =
    ["c", "I", "Own.k", "tap.width", "noise.sigma", "network.conduction_speed", "initial_value.V"];

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_point_is_the_run_with_its_values(
        paths in prop::sample::subsequence(&PATHS[..], 2), nodes in prop::sample::select(&[3, 13, 70][..]),
        pre in prop::sample::select(&["sin(k*x_j - x_i)", "tanh(x_j - k*x_i)"][..]), threads in 1..4usize, single: bool,
    ) {
        let spec = Spec::from_yaml(&NETWORK.replace("NODES", &nodes.to_string()).replace("PRE", pre)).unwrap();
        let settings = Settings::new().trials(2).seed(3).sample_every(9).precision(if single { Precision::F32 } else { Precision::F64 });
        let exploration = Exploration::new().vary(paths[0], 0.125, 0.5, 4).vary_over(paths[1], [0.5, 0.25]);
        let swept = spec.sweep(&exploration, &settings.clone().threads(threads)).unwrap().run().unwrap();
        let run = spec.compile(&settings.set(paths[0], 0.375).set(paths[1], 0.25).fold_parameters()).unwrap().run().unwrap();
        prop_assert!(swept.data().unwrap().index_axis_move(Axis(0), 2).index_axis_move(Axis(0), 1) == run.data());
        let mean = swept.observation("mean").unwrap().values();
        prop_assert!(mean.index_axis_move(Axis(0), 2).index_axis_move(Axis(0), 1) == run.observation("mean").unwrap().values());
    }
}

const UNDELAYED: &str = "
dynamics:
  iri: 'tvbo:Generic2dOscillator'
  parameters: {b: {distribution: {name: Uniform, domain: {lo: -11, hi: -9}}}}
network: {weights: WEIGHTS}
coupling: {name: Own, delayed: false, parameters: {k: 1, g: {value: GAINS}}, pre_expression: PRE, post_expression: k*gx}
integration: {method: heun, step_size: 0.25, duration: 12, noise: {parameters: {sigma: 0.01}}}
observations: {mean: {source: [V], aggregation: mean}}";

/// Each node hears about one in `spacing` of the nodes.
fn undelayed(nodes: usize, spacing: usize, pre: &str) -> Spec {
    let matrix = |entry: &dyn Fn(usize, usize) -> f64| {
        let row = |target| (0..nodes).map(|source| entry(target, source)).collect::<Vec<_>>();
        format!("{:?}", (0..nodes).map(row).collect::<Vec<_>>())
    };
    let weights =
        matrix(&|i, j| if (i * i + j) % spacing == 0 { ((3 * i + j) % 17) as f64 / 23.0 } else { 0.0 });
    let gains = matrix(&|i, j| ((i + 5 * j) % 7) as f64 / 9.0);
    Spec::from_yaml(&UNDELAYED.replace("WEIGHTS", &weights).replace("GAINS", &gains).replace("PRE", pre))
        .unwrap()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn points_that_share_weights_and_noise_keep_their_bits(
        nodes in prop::sample::select(&[5, 37, 61][..]), is_dense: bool, points in 1..20usize, single: bool,
        pre in prop::sample::select(&["x_j", "g*(x_j - x_i)", "g*tanh(x_j - x_i)"][..]), threads in 1..3usize, independent: bool,
    ) {
        let spec = undelayed(nodes, if is_dense { 1 } else { 11 }, pre);
        let settings = Settings::new().precision(if single { Precision::F32 } else { Precision::F64 });
        let gains: Vec<f64> = (0..points).map(|point| 0.01 * point as f64).collect();
        let exploration = Exploration::new().vary_over("Own.k", gains.clone());
        let exploration = if independent { exploration.independent_noise() } else { exploration };
        let swept = spec.sweep(&exploration, &settings.clone().threads(threads)).unwrap().run().unwrap();
        for point in [points / 2, points - 1] {
            let alone = settings.clone().set("Own.k", gains[point]).backend(Backend::Interp);
            let alone = swept.seeds().iter().fold(alone, |alone, seeds| alone.seed(seeds[point]));
            let run = spec.compile(&alone).unwrap().run().unwrap();
            prop_assert!(swept.data().unwrap().index_axis_move(Axis(0), point) == run.data().into_dyn());
            let mean = swept.observation("mean").unwrap().values();
            prop_assert!(mean.index_axis_move(Axis(0), point) == run.observation("mean").unwrap().values());
        }
    }
}

#[test]
fn a_point_has_the_seed_of_its_axis() {
    let spec = undelayed(5, 2, "x_j");
    let exploration = Exploration::new().vary("seed", 3.0, 5.0, 3).vary_over("a", [-2.0, 1.0]);
    let swept = spec.sweep(&exploration, &Settings::new()).unwrap().run().unwrap();
    let run = spec.compile(&Settings::new().seed(4).set("a", 1.0)).unwrap().run().unwrap();
    assert!(
        swept.data().unwrap().index_axis_move(Axis(0), 1).index_axis_move(Axis(0), 1)
            == run.data().into_dyn()
    );
    assert_mentions(&swept.meta(), &["\"seed\":null"]);
    for (exploration, word) in [
        (Exploration::new().vary("seed", 0.0, 1.0, 3), "0.5"),
        (Exploration::new().vary_over("seed", [-1.0]), "whole number"),
        (exploration.clone().vary_over("seed", [1.0]), "twice"),
        (exploration.independent_noise(), "independent noise"),
    ] {
        assert_mentions(&spec.sweep(&exploration, &Settings::new()).err().unwrap().to_string(), &[word]);
    }
}

#[test]
fn sweeps_with_other_seeds_share_no_independent_noise() {
    let spec =
        Spec::from_yaml(&yaml("a", "{space: {a: {explored_values: [1, 2, 3]}}, independent_noise: true}"))
            .unwrap();
    let seeds = |base| {
        spec.sweep(&Exploration::new(), &Settings::new().seed(base)).unwrap().run().unwrap().seeds().unwrap()
    };
    let all: std::collections::HashSet<u64> = seeds(1).into_iter().chain(seeds(2)).collect();
    assert_eq!(all.len(), 6);
}

#[test]
fn a_table_has_columns_for_paths_and_for_nodes() {
    let spec = Spec::from_yaml(&yaml("a + each", "{space: {b: {explored_values: [1]}}}")).unwrap();
    let sweep = |exploration: Exploration| spec.sweep(&exploration, &Settings::new())?.run();
    let table = Exploration::new().column("a", array![1.0, 2.0, 3.0].view());
    let results =
        sweep(table.clone().column("each", array![[10.0, 20.0], [30.0, 40.0], [50.0, 60.0]].view())).unwrap();
    assert_eq!(results.ok().shape(), [3]);
    assert_eq!(values(&results, "end"), [11., 21., 32., 42., 53., 63.]);
    let three = array![0.0, 0.0, 0.0];
    for (exploration, word) in [
        (table.clone().column("each[1]", three.view()), "lacks `each[0]`"),
        (table.clone().column("each[2]", three.view()), "2 nodes"),
        (table.clone().column("a", three.view()), "twice"),
        (table.clone().column("b", array![1.0].view()), "`b` has 1"),
        (table.vary_over("b", [1.0]), "not both"),
    ] {
        assert_mentions(&sweep(exploration).unwrap_err().to_string(), &[word]);
    }
}

fn yaml(rhs: &str, exploration: &str) -> String {
    format!(
        "dynamics:
  parameters: {{a: {{}}, b: 0, each: {{value: 0, shape: '(n_nodes,)'}}}}
  state_variables: {{x: {{equation: '{rhs}', initial_value: 0}}}}
network: {{number_of_nodes: 2}}
integration: {{step_size: 1, duration: 1}}
functions: {{total: {{arguments: {{u: {{}}}}, equation: sum(u)}}}}
observations: {{end: {{source: [x], aggregation: last}}}}
explorations: {{only: {exploration}}}"
    )
}

fn explore(rhs: &str, exploration: &str) -> Result<SweepResults, saltate::Error> {
    Spec::from_yaml(&yaml(rhs, exploration))?.sweep(&Exploration::new(), &Settings::new())?.run()
}

fn values(results: &SweepResults, name: &str) -> Vec<f64> {
    results.observation(name).unwrap().values().iter().copied().collect()
}

#[test]
fn axes_of_every_kind_combine() {
    let total = "observable: {function: total, arguments: {u: {value: end.data}}}";
    for (rhs, space, want) in [
        (
            "a + b",
            "{a: {domain: {lo: 1, hi: 100, n: 3, log_scale: true}}, b: {domain: {lo: 0, hi: 1, step: 0.9}}}",
            &[2., 4., 20., 22., 200., 202.][..],
        ),
        (
            "a + b",
            "{a: {explored_values: [0, 2], transform: log10}, b: {explored_values: [1, 2]}}, mode: zip",
            &[4., 204.],
        ),
        (
            "each",
            "{each: {explored_values: [1, 2], element_domains: [{element: 1, explored_values: [10, 20]}]}}",
            &[11., 21., 12., 22.],
        ),
    ] {
        assert_close(
            &values(&explore(rhs, &format!("{{space: {space}, {total}}}")).unwrap(), "total"),
            want,
            1e-15,
        );
    }
}

#[test]
fn a_point_that_diverges_leaves_its_neighbours_alone() {
    let results = explore(
        "sqrt(a)",
        "{space: {a: {explored_values: [4, -1, 9]}}, record: [end], n_trials: 2, average: trials}",
    )
    .unwrap();
    assert_eq!(results.ok().iter().copied().collect::<Vec<_>>(), [true, false, true]);
    assert_eq!(format!("{:?}", values(&results, "end")), "[2.0, 2.0, NaN, NaN, 3.0, 3.0]");
}

#[test]
fn a_scan_shows_hysteresis() {
    let scan = "{space: {a: {explored_values: [-2, 0, 2]}}, strategy: adiabatic_scan,
                 parameters: {signal: {value: 10*x}, segment_time: {value: 4}, transient_time: {value: 3}, bothways: {value: true}}}";
    let results = explore("sign(x + a) - x", scan).unwrap();
    assert_eq!(results.axes().next().unwrap().1.to_vec(), [-2., 0., 2., 2., 0., -2.]);
    assert_eq!(values(&results, "signal_max"), [-10., -10., 10., 10., 10., -10.]);
}

#[test]
fn bad_explorations_are_refused_before_they_run() {
    for (exploration, words) in [
        ("{space: {aa: {explored_values: [1]}}}", &["`aa`", "nearest"][..]),
        (
            "{space: {a: {explored_values: [1]}, b: {explored_values: [1, 2]}}, mode: zip}",
            &["`a` has 1", "`b` has 2"],
        ),
        ("{space: {a: {domain: {lo: 0, hi: 1, log_scale: true}}}}", &["positive"]),
        ("{space: {a: {explored_values: [1]}}, strategy: spiral}", &["spiral"]),
    ] {
        assert_mentions(&explore("a", exploration).unwrap_err().to_string(), words);
        assert_mentions(
            &Spec::from_yaml(&yaml("b", exploration))
                .unwrap()
                .check(&Settings::new())
                .unwrap_err()
                .to_string(),
            words,
        );
    }
}
