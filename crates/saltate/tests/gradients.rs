//! Gradients, against central differences, closed forms and a peer; and parameters that have none.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::Config;
use saltate::{Backend, Objective, Optimization, Precision, Settings, Spec};

use crate::support::*;

/// The states `x` and `y`, which may use the parameters `a` and `b`, the coupling `c` and the input `drive`.
const MODELS: [&str; 5] = [
    "x: {equation: a*(x - x**3/3 - y) + c + drive, initial_value: 0.3}, y: {equation: b*x - y/4, initial_value: -0.2}",
    "x: {equation: -x + 1/(1 + exp(-a*(y + c))) + drive, initial_value: 0.1, domain: {lo: 0.05, hi: 0.4, enforce: clamp}},
     y: {equation: 'Piecewise((b*(x - 0.2), x > 0.2), (0, True)) - Abs(y)*y', initial_value: 0.5}",
    "x: {equation: a + sin(c - y) + drive, initial_value: 1}, y: {equation: 'tanh(b*cos(x)) - Max(y, 0.1)', initial_value: 0}",
    "x: {equation: (y - a)/(1 - exp(a - y)) - x + c, initial_value: 0.2, noise: {additive: false, parameters: {sigma: 0.1}}},
     y: {equation: sqrt(b + x**2) - y + drive, initial_value: 0.4}",
    "x: {equation: -x*(1 + y**2)**a + c, initial_value: 0.6}, y: {equation: log(b + x**2) - y + drive, initial_value: 0.4}",
];
const COUPLINGS: [&str; 5] = [
    "k*x_j",
    "sin(x_j - x_i + k)",
    "(k - x_i)/(1 + exp(-k*x_j))",
    "tanh(k*x_j - x_i)",
    "exp(-k*(x_j - x_i)**2)",
];
/// Each has a parameter `p`.
const INPUTS: [&str; 3] = [
    "equation: {rhs: 0.3*exp(-((t - 8*p)/2)**2)}",
    "equation: {rhs: 'Piecewise((0.1*(t - 3*p)*exp(3*p - t), t >= 3*p), (0, True))'}",
    "equation: {rhs: p*sin(p*t) - 0.1*y}, nodes: [1]",
];
const OBSERVATIONS: [&str; 8] = [
    "{source: x}",
    "{source: c, period: 0.5}",
    "{source: x, iri: 'tvbo:BOLD_TVB', period: 4.0, parameters: {hrf_length: {value: 400.0}}}",
    "{source: x, iri: 'tvbo:BalloonWindkesselBold', period: 4.0}",
    "{source: y, pipeline: [{equation: {rhs: 'corrcoef(X[:, 0].T)'}}]}",
    "{source: x, pipeline: [{callable: {module: scipy.signal, name: welch}, arguments: {nperseg: {value: 32}, axis: {value: 0}}, output: 'f, psd'}]}",
    "{source: x, pipeline: [{callable: {module: scipy.signal, name: lfilter}, arguments: {b: {value: [0.2, 0.1]}, a: {value: [1, -0.7]}, axis: {value: 0}}}]}",
    "{source: y, pipeline: [{equation: {rhs: 'std(X, axis=0)'}}]}",
];
const FREE: [&str; 8] = [
    "{parameter: a}",
    "{parameter: b, heterogeneous: true}",
    "{parameter: Own.G}",
    "{parameter: Own.k}",
    "{parameter: Own.k, shape: '(n_nodes, n_nodes)'}",
    "{parameter: drive.p}",
    "{parameter: noise.sigma}",
    "{parameter: initial_value.y}",
];

fn fit_of(observation: &str, free: &str) -> String {
    format!(
        "
observations: {{seen: {observation}}}
functions: {{size: {{equation: {{rhs: 'mean((got - 0.1)**2)'}}, arguments: {{got: {{}}}}}}}}
optimizations:
  fit: {{loss: {{function: size, arguments: {{got: {{value: observations.seen.data}}}}}}, free_parameters: [{free}]}}"
    )
}

fn network(model: &str, coupling: &str, input: &str, method: &str, length: f64) -> String {
    format!(
        "
dynamics:
  parameters: {{a: 0.7, b: 0.9}}
  coupling_inputs: {{c: {{}}}}
  state_variables: {{{model}}}
network:
  weights: [[0, 0.8, 0], [0.1, 0, -0.6], [0.9, 0.3, 0.2]]
  lengths: [[0, {length}, 0], [{}, 0, 0], [{length}, {length}, 0]]
coupling: {{name: Own, incoming_states: [x], local_states: [x], parameters: {{k: 0.6, G: 0.4}}, pre_expression: '{coupling}', post_expression: G*gx}}
events: {{drive: {{parameters: {{p: 0.8}}, {input}}}}}
integration: {{method: {method}, step_size: 0.125, duration: 16, transient_time: 1, noise: {{parameters: {{sigma: 0.02}}, targets: [y]}}}}",
        7.0 * length
    )
}

fn objective(yaml: &str, settings: &Settings) -> Result<Objective, saltate::Error> {
    Spec::from_yaml(yaml)?.objective(&Optimization::new(), settings)
}

fn at_start(objective: &Objective) -> (f64, Vec<f64>) {
    objective.value_and_grad(&objective.start()).unwrap()
}

#[track_caller]
fn assert_matches_differences(objective: &Objective) -> f64 {
    let (start, (loss, gradient)) = (objective.start(), at_start(objective));
    let size = gradient.iter().fold(0.0, |most: f64, slope| slope.abs().max(most));
    for (at, slope) in gradient.iter().enumerate() {
        let [below, above] = [-1e-6, 1e-6].map(|step| {
            let mut x = start.clone();
            x[at] += step;
            objective.value_and_grad(&x).unwrap().0
        });
        let difference = (above - below) / 2e-6;
        assert!(
            (slope - difference).abs() < 1e-5 * size + 1e-8 * loss,
            "slope {at} is {slope}, not {difference}"
        );
    }
    size
}

proptest! {
    #![proptest_config(Config { max_shrink_iters: 0, ..seeded(60) })]

    #[test]
    fn gradients_agree_with_central_differences(
        (model, coupling, input) in (select(&MODELS[..]), select(&COUPLINGS[..]), select(&INPUTS[..])),
        (method, length) in (select(&["euler", "heun", "rk4"][..]), select(&[0.0, 2.0][..])),
        observation in select(&OBSERVATIONS[..]),
        mut free in prop::sample::subsequence(&FREE[..], 3),
    ) {
        free.dedup_by(|a, b| a.contains("Own.k") && b.contains("Own.k"));
        let free = free.join(", ").replace("noise.sigma", "noise.sigma, initial_value: 0.05");
        let yaml = network(model, coupling, input, method, length) + &fit_of(observation, &free);
        let steepest = assert_matches_differences(&objective(&yaml, &Settings::new().threads(1)).unwrap());
        prop_assume!(steepest > 0.0, "a clamp held every state");
    }
}

#[test]
fn the_gradient_of_a_decay_has_its_closed_form() {
    let yaml = "dynamics: {parameters: {k: 0.5}, state_variables: {x: {equation: -k*x, initial_value: 2}}}
integration: {method: euler, step_size: 0.1, duration: 3}"
        .to_owned()
        + &fit_of("{source: x, aggregation: last}", "{parameter: k}, {parameter: initial_value.x}");
    let (loss, gradient) = at_start(&objective(&yaml, &Settings::new()).unwrap());
    let x = 2.0 * 0.95f64.powi(30);
    assert_close(&[loss], &[(x - 0.1).powi(2)], 1e-14);
    assert_close(&gradient, &[2.0 * (x - 0.1) * x * -3.0 / 0.95, (x - 0.1) * x], 1e-13);
}

#[test]
fn the_bits_do_not_depend_on_how_the_work_is_cut() {
    let free = [FREE[0], FREE[1], FREE[4], FREE[5]].join(", ");
    let yaml = network(MODELS[0], COUPLINGS[3], INPUTS[0], "heun", 2.0) + &fit_of(OBSERVATIONS[4], &free);
    for precision in [Precision::F64, Precision::F32] {
        let settings = Settings::new().trials(2).precision(precision);
        let with = |threads, backend| {
            at_start(&objective(&yaml, &settings.clone().threads(threads).backend(backend)).unwrap())
        };
        let first = with(1, Backend::Auto);
        assert_eq!(first.1.len(), 11);
        assert_eq!([with(3, Backend::Cranelift), with(16, Backend::Interp)], [first.clone(), first]);
    }
}

#[test]
fn modes_maps_and_timed_events_have_gradients() {
    let models = [
        "dynamics: {number_of_modes: 2, parameters: {k: {value: [0.5, 0.8]}}, state_variables: {x: {equation: -k*x, initial_value: 2}}}",
        "dynamics: {system_type: discrete, parameters: {k: 2.9}, state_variables: {x: {equation: k*x*(1 - x), initial_value: 0.2}}}",
        "dynamics: {parameters: {k: 0.5}, state_variables: {x: {equation: -x, initial_value: 2}},
                    events: {kick: {event_type: preset_time, trigger_times: [1, 2], affect: {rhs: x = k*x + k}}}}",
        "dynamics: {parameters: {k: 0.5}, state_variables: {x: {equation: -k*x, initial_value: 2}}}
network: {nodes: [{id: 0}, {id: 1, parameters: {k: 3}}, {id: 2}]}",
    ];
    for model in models {
        let yaml = model.to_owned() + &fit_of("{source: x}", "{parameter: k}");
        assert!(assert_matches_differences(&objective(&yaml, &Settings::new().duration(5.0)).unwrap()) > 0.0);
    }
}

#[test]
fn a_parameter_without_a_useful_gradient_is_named() {
    let smooth = |input: &str| network(MODELS[0], COUPLINGS[0], input, "heun", 2.0);
    let spiking = "dynamics:
      parameters: {I: 2, tau: 1}
      state_variables: {x: {equation: (I - x)/tau, initial_value: 0}}
      events: {spike: {event_type: discrete, condition: {rhs: x > 1}, affect: {rhs: x = 0}}}";
    let cases = [
        (smooth(INPUTS[0]), "network.conduction_speed", "delays"),
        (smooth("iri: 'tvbo:Pulse'").replace("p: 0.8", "onset: 2"), "drive.onset", "the input `drive`"),
        (smooth("iri: 'tvbo:Pulse'").replace("p: 0.8", "onset: 2"), "drive.duration", "the input `drive`"),
        (smooth("iri: 'tvbo:PulseTrain'").replace("p: 0.8", "amplitude: 2"), "drive.frequency", "jump"),
        (smooth("equation: {rhs: 'Heaviside(t - p)*exp(p - t)'}, nodes: [2]"), "drive.p", "jump"),
        (smooth("equation: {rhs: '(t - p)/abs(t - p)'}"), "drive.p", "jump"),
        (smooth("equation: {rhs: 'atan2(sin(p*t), cos(p*t))'}"), "drive.p", "jump"),
        (smooth("equation: {rhs: 'p*floor(p*t)'}"), "drive.p", "jump"),
        (smooth("equation: {rhs: 'Piecewise((1, p > 0), (0, True))'}"), "drive.p", "only through conditions"),
        (smooth("equation: {rhs: Gamma(p)}"), "drive.p", "`Gamma`"),
        (spiking.to_owned(), "tau", "`spike`"),
    ];
    for (model, path, reason) in cases {
        let yaml = model + &fit_of("{source: x}", &format!("{{parameter: {path}}}"));
        let error = objective(&yaml, &Settings::new()).map(drop).unwrap_err().to_string();
        assert_mentions(&error, &[&format!("`{path}` has no useful gradient"), reason, "cmaes"]);
    }
}

#[test]
fn kinks_pass_quietly_and_a_jump_that_the_states_cross_is_warned_of() {
    let warnings = |input: &str, path: &str| {
        let yaml = network(MODELS[1], COUPLINGS[0], input, "heun", 2.0)
            + &fit_of("{source: y}", &format!("{{parameter: {path}}}"));
        let all = objective(&yaml, &Settings::new()).unwrap().warnings();
        all.iter().map(|warning| warning.message().to_owned()).collect::<String>()
    };
    assert_eq!(warnings(INPUTS[1], "drive.p"), "");
    assert_eq!(warnings("equation: {rhs: 'p*Heaviside(t - 3)'}", "drive.p"), "");
    assert_eq!(warnings("equation: {rhs: '(y - p)*Heaviside(y - p)'}", "drive.p"), "");
    assert_mentions(&warnings("equation: {rhs: 'p*Heaviside(y - 0.3)'}", "a"), &["`a`", "jump", "`drive`"]);
}

#[test]
fn the_gradient_on_a_delayed_network_is_that_of_jax_through_tvboptim() {
    let yaml = include_str!("../../../benches/workloads/jr84.yaml").to_owned()
        + &fit_of("{source: y0}", "{parameter: mu}, {parameter: SigmoidalJansenRit.a}")
            .replace("got - 0.1", "got");
    let (loss, gradient) = at_start(&objective(&yaml, &Settings::new().duration(60.0)).unwrap());
    // From tvboptim 0.4.0, by `peer` in benches/gradients.py with 600 steps.
    let ratios =
        [loss / 0.06148551614447544, gradient[0] / 0.003287904614877331, gradient[1] / 5.523268064129276e-7];
    assert_close(&ratios, &[1.0; 3], 1e-9);
}

#[test]
fn jumps_of_a_wrap_or_in_the_loss_are_warned_of() {
    let warnings = |source: &str, step: &str| {
        let yaml = "dynamics:
          parameters: {w: 0.7}
          derived_variables: {y: {equation: 'Piecewise((1, abs(cos(x) - w) < 1e-6), ((cos(x) - w)/(1 - exp(w - cos(x))), True))'}}
          state_variables: {x: {equation: w + sin(x)/2, domain: {lo: 0, hi: 6.283185307179586, enforce: wrap}}}".to_owned()
            + &fit_of(&format!("{{source: {source}, pipeline: [{{equation: '{step}'}}]}}"), "w");
        let all = objective(&yaml, &Settings::new()).unwrap().warnings();
        all.iter().map(|warning| warning.message().to_owned()).collect::<String>()
    };
    assert_eq!(warnings("y", "Max(X, 0.5)"), "");
    assert_mentions(&warnings("x", "X"), &["the wrap of `x`"]);
    for step in ["X*(X > 0.5)", "X + floor(X)", "Mod(X, 0.5)"] {
        assert_mentions(&warnings("y", step), &["a condition or a step"]);
    }
}

#[test]
fn a_saturated_sigmoid_is_flat_in_either_precision() {
    let yaml = "dynamics: {parameters: {c: 500}, state_variables: {x: {equation: c + 1/(1 + exp(2*c))}}}"
        .to_owned()
        + &fit_of("{source: x}", "c");
    for precision in [Precision::F64, Precision::F32] {
        let settings = Settings::new().precision(precision).dt(1.0).duration(1.0);
        assert_close(&at_start(&objective(&yaml, &settings).unwrap()).1, &[1000.0], 1e-6);
    }
}
