//! Coupled nodes, against a plain simulator written out here; and noise, against its moments.

use proptest::collection::vec;
use proptest::prelude::*;
use saltate::{Precision, Settings, Spec, Stage};

use crate::support::*;

type Pre = fn(f64, f64) -> f64;

/// The text, the same as a function of target and source, and whether it factors.
const COUPLINGS: [(&str, Pre, bool); 8] = [
    ("x_j", |_, j| j, true),
    ("x_j - x_i", |i, j| j - i, true),
    ("sin(2*(x_j - x_i) + k)", |i, j| (2.0 * (j - i) + 0.3).sin(), true),
    ("cos(x_i - x_j)*x_i - k", |i, j| (i - j).cos() * i - 0.3, true),
    ("(k - x_i)/(1 + exp(-x_j))", |i, j| (0.3 - i) / (1.0 + (-j).exp()), true),
    ("tanh(x_j - k*x_i)", |i, j| (j - 0.3 * i).tanh(), false),
    ("Piecewise((x_j, x_j > x_i + k), (0, True))", |i, j| if j > i + 0.3 { j } else { 0.0 }, false),
    ("exp(-(x_j - x_i)**2)", |i, j| (-(j - i).powi(2)).exp(), false),
];
const DT: f64 = 0.125;

#[derive(Clone, Debug)]
struct Net {
    weights: Vec<Vec<f64>>,
    delays: Vec<Vec<usize>>,
    coupling: usize,
}

fn networks() -> impl Strategy<Value = Net> {
    let delays = prop::sample::select(vec![0..1usize, 0..6, 3..40, 15..90, 31..70]);
    (1..20usize, prop::sample::select(vec![0.08, 0.9]), delays).prop_flat_map(|(n, density, delays)| {
        let weight = (prop::bool::weighted(density), -1.0..1.0)
            .prop_map(|(present, weight)| if present { weight } else { 0.0 });
        (vec(vec(weight, n), n), vec(vec(delays, n), n), 0..COUPLINGS.len())
            .prop_map(|(weights, delays, coupling)| Net { weights, delays, coupling })
    })
}

impl Net {
    fn initial(&self) -> Vec<f64> {
        (0..self.weights.len()).map(|node| (node as f64).sin()).collect()
    }

    fn yaml(&self) -> String {
        let lengths: Vec<Vec<f64>> =
            self.delays.iter().map(|row| row.iter().map(|&d| d as f64 * DT * 3.0).collect()).collect();
        format!(
            "dynamics:
               coupling_inputs: {{c: {{}}}}
               state_variables: {{x: {{equation: c - x + cos(t), initial_value: {:?}, coupling_variable: true}}}}
network: {{weights: {:?}, lengths: {lengths:?}}}
coupling: {{name: Own, parameters: {{k: 0.3}}, pre_expression: '{}', post_expression: 0.2*gx + 0.01*x_i}}
integration: {{method: heun, step_size: {DT}}}",
            self.initial(),
            self.weights,
            COUPLINGS[self.coupling].0
        )
    }

    /// The rows of `x` and of `c`.
    fn simulate(&self, steps: usize) -> [Vec<f64>; 2] {
        let (mut states, mut inputs) = (vec![self.initial()], Vec::new());
        for n in 0..=steps {
            let input = |(i, &x): (usize, &f64)| {
                let term = |(j, weight): (usize, &f64)| {
                    weight * COUPLINGS[self.coupling].1(x, states[n.saturating_sub(self.delays[i][j])][j])
                };
                0.2 * self.weights[i].iter().enumerate().map(term).sum::<f64>() + 0.01 * x
            };
            inputs.push(states[n].iter().enumerate().map(input).collect::<Vec<f64>>());
            let heun = |(&x, &c): (&f64, &f64)| {
                let first = c - x + (n as f64 * DT).cos();
                x + DT / 2.0 * (first + c - (x + DT * first) + ((n + 1) as f64 * DT).cos())
            };
            states.push(states[n].iter().zip(&inputs[n]).map(heun).collect());
        }
        [states[1..=steps].concat(), inputs[1..].concat()]
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_network_follows_the_definition(net in networks(), steps in 90..200usize) {
        let ([x, c], yaml, settings) = (net.simulate(steps), net.yaml(), Settings::new().duration(steps as f64 * DT));
        let plain = run(&yaml, &settings);
        assert_close(&trace(&plain, "x"), &x, 1e-11);
        let with_inputs = Spec::from_yaml(&yaml).unwrap().compile(&settings.record(["c", "x"])).unwrap().run().unwrap();
        assert_close(&trace(&with_inputs, "c"), &c, 1e-11);
        prop_assert!(trace(&with_inputs, "x") == trace(&plain, "x"));
    }
}

#[test]
fn show_tells_what_a_coupling_became() {
    for (coupling, (text, _, factors)) in COUPLINGS.iter().enumerate() {
        let net = Net { weights: vec![vec![1.0; 2]; 2], delays: vec![vec![1; 2]; 2], coupling };
        let shown = Spec::from_yaml(&net.yaml()).unwrap().show(Stage::Model, &Settings::new()).unwrap();
        assert!(
            shown.contains(if *factors { "is factored" } else { "loop over connections" }),
            "{text}:\n{shown}"
        );
    }
}

#[test]
fn coupling_parameters_can_differ_by_target_and_by_connection() {
    let yaml = "
        dynamics:
          coupling_inputs: {c: {}}
          state_variables: {x: {equation: c, initial_value: [1, 2], coupling_variable: true}}
        network: {weights: [[1, 1], [0, 1]]}
        coupling:
          name: Own
          parameters: {own: {value: [1, 2]}, link: {value: [[10, 20], [30, 40]]}}
          pre_expression: link*x_j**own";
    assert_eq!(trace(&run(yaml, &Settings::new().method("euler").dt(1.0).duration(1.0)), "x"), [51.0, 162.0]);
}

#[test]
fn a_source_that_is_infinite_reaches_only_its_targets() {
    let yaml = "
        dynamics:
          coupling_inputs: {c: {}}
          state_variables: {x: {equation: c, initial_value: [0, 1, 2], coupling_variable: true}}
        network: {weights: [[0, 1, 1], [0, 1, 1], [0, 1, 2]]}
        coupling: {name: Own, pre_expression: 1/x_j}";
    assert_eq!(
        trace(&run(yaml, &Settings::new().method("euler").dt(1.0).duration(1.0)), "x"),
        [1.5, 2.5, 4.0]
    );
}

fn spatial(nodes: usize, coupling: &str) -> Spec {
    Spec::from_yaml(&format!(
        "dynamics: {{iri: 'tvbo:Generic2dOscillator'}}
network: {{graph_generator: {{type: Spatial, parameters: {{n: {nodes}, k: 40}}}}}}
coupling: {coupling}
integration: {{method: heun, step_size: 2, duration: 80, noise: {{parameters: {{sigma: 0.01}}}}}}"
    ))
    .unwrap()
}

#[test]
fn threads_change_no_bit() {
    for (nodes, coupling) in
        [(21001, "{name: Difference}"), (1301, "{name: Own, pre_expression: tanh(x_j - x_i)}")]
    {
        let spec = spatial(nodes, coupling);
        let on = |threads| {
            spec.compile(&Settings::new().threads(threads).sample_every(20)).unwrap().run().unwrap()
        };
        assert!(on(1).data() == on(3).data());
    }
}

#[test]
fn the_first_trial_is_the_plain_run_whatever_shares_its_lanes() {
    let ring =
        "{dynamics: Generic2dOscillator, network: {graph_generator: {type: Cycle, parameters: {n: 3}}},
                 integration: {step_size: 0.5, duration: 50, noise: {parameters: {sigma: 0.1}}}}";
    for spec in [Spec::from_yaml(ring).unwrap(), spatial(45, "{name: Linear}")] {
        for precision in [Precision::F64, Precision::F32] {
            let data = |settings: Settings| {
                spec.compile(&settings.precision(precision)).unwrap().run().unwrap().data().to_owned()
            };
            let (few, many) =
                (data(Settings::new().trials(2).threads(1)), data(Settings::new().trials(7).threads(2)));
            let (few, many): (Vec<_>, Vec<_>) = (few.outer_iter().collect(), many.outer_iter().collect());
            assert!(few[0] == data(Settings::new()) && few == many[..2] && few[0] != few[1]);
            assert!(few[0] != data(Settings::new().seed(1)));
        }
    }
}

fn moments(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / values.len() as f64)
}

#[test]
fn additive_noise_has_the_stationary_variance_of_its_method() {
    let leak = "{dynamics: {state_variables: {x: {equation: -x, noise: {parameters: {sigma: 2}}}}}, network: {number_of_nodes: 999}}";
    let h: f64 = 0.5;
    for (method, a, b) in [("euler", 1.0 - h, 1.0), ("heun", 1.0 - h + h * h / 2.0, 1.0 - h / 2.0)] {
        let results =
            run(leak, &Settings::new().method(method).dt(h).duration(60.0).transient(10.0).sample_every(4));
        assert_close(&[moments(&trace(&results, "x")).1], &[b * b * 4.0 * h / (1.0 - a * a)], 0.02);
    }
}

#[test]
fn multiplicative_noise_is_itos() {
    let walk = "{dynamics: {state_variables: {x: {equation: '0', initial_value: 2, noise: {additive: false, parameters: {sigma: 0.1}}}}},
                 network: {number_of_nodes: 9001}}";
    let (mean, variance) = moments(&trace(
        &run(walk, &Settings::new().method("heun").dt(1.0).duration(10.0).transient(9.0)),
        "x",
    ));
    assert_close(&[mean, variance], &[2.0, 4.0 * (1.01f64.powi(10) - 1.0)], 0.015);
}

#[test]
fn nodes_override_lists_and_draws() {
    let yaml = "
        dynamics:
          parameters: {a: {value: 1}}
          state_variables: {x: {equation: a, distribution: {name: Uniform, domain: {lo: 2, hi: 3}}}}
        network:
          nodes: [{id: 0}, {id: 1, record: false}, {id: 2, label: V1, parameters: {a: 10}, state: {x: 0}}]";
    let results = run(yaml, &Settings::new().dt(1.0).duration(1.0).set("a", 100.0));
    assert_eq!(results.nodes(), ["node_0", "V1"]);
    assert!((102.0..103.0).contains(&trace(&results, "x")[0]) && trace(&results, "x")[1] == 10.0);
}
