//! Fits: what they recover, how stages follow each other, how they end, and what is refused.

use std::ops::ControlFlow;

use saltate::{FitEnding, FitResults, Optimization, Settings, Spec, library_entry};

use crate::support::*;

/// Three nodes that settle at `a + b`; the loss is their squared distance from 1, 2 and 6.
fn settling(stages: &str) -> String {
    format!(
        "
dynamics:
  system_type: discrete
  parameters: {{a: {{value: 0.0, domain: {{lo: -10, hi: 10}}}}, b: 0.0, unused: 1}}
  state_variables: {{x: {{equation: a + b, initial_value: 0}}}}
network: {{number_of_nodes: 3}}
integration: {{duration: 2}}
observations: {{end: {{source: x, aggregation: last}}}}
functions: {{distance: {{equation: {{rhs: 'sum((ravel(got) - want)**2)'}}, arguments: {{got: {{}}, want: {{}}}}}}}}
optimizations:
  fit: {{loss: {{function: distance, arguments: {{got: {{value: observations.end.data}}, want: {{value: [1, 2, 6]}}}}}}, {stages}}}"
    )
}

fn fit_with(
    yaml: &str,
    optimization: &Optimization,
    settings: &Settings,
) -> Result<FitResults, saltate::Error> {
    Spec::from_yaml(yaml)?.fit(optimization, settings)?.run()
}

fn fit(yaml: &str) -> FitResults {
    fit_with(yaml, &Optimization::new(), &Settings::new()).unwrap()
}

fn values(results: &FitResults) -> Vec<f64> {
    results.parameters().flat_map(|(_, values)| values.iter().copied().collect::<Vec<_>>()).collect()
}

#[test]
fn every_algorithm_finds_the_pulse() {
    let example = library_entry("PulseFit").unwrap().yaml();
    let adaptive = ["adam", "adamw", "adamax", "adamaxw"]
        .map(|name| format!("{name}\n    learning_rate: 0.3\n    max_iterations: 150"));
    let others =
        ["lbfgs", "cmaes\n    max_iterations: 30", "sgd\n    learning_rate: 1.5\n    max_iterations: 150"];
    for algorithm in adaptive.iter().map(String::as_str).chain(others) {
        let results = fit(&example.replace("lbfgs", algorithm));
        assert_eq!(results.ending(), FitEnding::Finished);
        assert_close(&values(&results), &[42.0, 6.0], 2e-3);
    }
}

#[test]
fn the_coupling_of_a_noisy_network_is_found_from_its_connectivity() {
    let yaml = "
dynamics:
  coupling_inputs: {c: {}}
  state_variables: {x: {equation: c - x, initial_value: 0, coupling_variable: true}}
network: {graph_generator: {type: Spatial, parameters: {n: 11, k: 3, size: 10}}}
coupling: {iri: 'tvbo:Linear', parameters: {a: 0.2}}
integration: {method: heun, step_size: 0.25, duration: 500, noise: {parameters: {sigma: 0.1}}}
observations: {fc: {source: x, pipeline: [{equation: {rhs: 'corrcoef(X[:, 0].T)'}}]}}
functions: {mismatch: {equation: {rhs: 'mean((got - want)**2)'}, arguments: {got: {}, want: {}}}}
optimizations:
  fit:
    loss: {function: mismatch, arguments: {got: {value: observations.fc.data}, want: {}}}
    free_parameters: [{parameter: Linear.a, domain: {lo: 0, hi: 0.95}}]
    algorithm: lbfgs";
    let spec = Spec::from_yaml(yaml).unwrap();
    assert_mentions(spec.check(&Settings::new()).unwrap()[0].message(), &["`want`"]);
    let truth = spec.compile(&Settings::new().set("Linear.a", 0.8).seed(1)).unwrap().run().unwrap();
    let optimization = Optimization::new().data("want", truth.observation("fc").unwrap().values());
    let with = |settings: Settings| values(&fit_with(yaml, &optimization, &settings).unwrap());
    assert_close(&with(Settings::new().seed(1)), &[0.8], 1e-6);
    assert_close(&with(Settings::new().seed(2).trials(2)), &[0.8], 0.05);
}

#[test]
fn cmaes_finds_what_has_no_gradient() {
    let yaml = "
dynamics:
  coupling_inputs: {c: {}}
  state_variables: {x: {equation: c - x/4 + tap, initial_value: 0, coupling_variable: true}}
network: {weights: [[0, 0], [30, 0]], lengths: [[0, 0], [24, 0]], parameters: {conduction_speed: 6}}
events: {tap: {iri: 'tvbo:Pulse', parameters: {onset: 6, duration: 3}, nodes: [0]}}
integration: {method: euler, step_size: 0.125, duration: 30}
observations: {trace: {source: x}}
functions: {mismatch: {equation: {rhs: 'mean((got - want)**2)'}, arguments: {got: {}, want: {}}}}
optimizations:
  fit:
    loss: {function: mismatch, arguments: {got: {value: observations.trace.data}}}
    free_parameters: [{parameter: tap.onset, domain: {lo: 0, hi: 20}}, {parameter: network.conduction_speed}]
    algorithm: cmaes
    max_iterations: 30";
    let truth = run(yaml, &Settings::new().set("tap.onset", 9.06).set("network.conduction_speed", 3.0));
    let optimization = Optimization::new().data("want", truth.observation("trace").unwrap().values());
    let [alone, shared] =
        [1, 3].map(|threads| fit_with(yaml, &optimization, &Settings::new().threads(threads)).unwrap());
    assert_eq!(alone.loss(), 0.0);
    assert_close(&values(&alone), &[9.06, 3.0], 0.01);
    assert_eq!(alone.to_json(), shared.to_json());
}

#[test]
fn an_update_is_the_step_down_the_gradient_clipped() {
    let step = |domain: &str| {
        fit(&settling(&format!(
            "free_parameters: [{{parameter: a{domain}}}], algorithm: sgd, learning_rate: 0.125, max_iterations: 1"
        )))
    };
    assert_eq!((values(&step("")), step("").history()), (vec![2.25], &[41.0, 15.6875][..]));
    assert_eq!(values(&step(", domain: {hi: 2}")), [2.0]);
}

#[test]
fn stages_go_on_from_each_other() {
    let yaml = settling(
        "stages: [
           {name: global, free_parameters: [{parameter: a}], algorithm: lbfgs},
           {name: aside, free_parameters: [{parameter: a, initial_value: 9}], max_iterations: 0},
           {name: regional, warmup_from: global, algorithm: lbfgs, freeze_parameters: [a],
            free_parameters: [{parameter: a}, {parameter: b, heterogeneous: true}]},
           {name: again, free_parameters: [{parameter: a, shape: '(n_nodes,)'}], max_iterations: 0}]",
    );
    let results = fit(&yaml);
    assert_eq!(results.parameters().map(|(path, _)| path).collect::<Vec<_>>(), ["b", "a"]);
    assert_close(&values(&results), &[-2.0, -1.0, 3.0, 3.0, 3.0, 3.0], 1e-9);
    let json: serde_json::Value = serde_json::from_str(&results.to_json()).unwrap();
    assert_eq!((&json["stages"][1]["parameters"]["a"], &json["format_version"]), (&9.0.into(), &1.into()));
    let alone =
        fit_with(&yaml, &Optimization::new().stage("regional"), &Settings::new().set("a", 1.0)).unwrap();
    assert_close(&values(&alone), &[0.0, 1.0, 5.0], 1e-9);
}

#[test]
fn data_pair_up_with_an_observation_or_are_refused() {
    // The rows are [1, 2, 4] and [2, 4, 8], of the shape (2, 1, 3).
    let loss = |step: &str, want: &str| {
        let yaml = format!(
            "dynamics: {{system_type: discrete, parameters: {{a: 2}}, state_variables: {{x: {{equation: a*x, initial_value: [0.5, 1, 2]}}}}}}
network: {{number_of_nodes: 3}}
integration: {{duration: 2}}
observations: {{trace: {{source: x}}}}
optimizations:
  fit: {{loss: {{{step}, arguments: {{got: {{value: observations.trace.data}}, want: {{value: {want}}}}}}}, free_parameters: [a], max_iterations: 0}}"
        );
        fit_with(&yaml, &Optimization::new(), &Settings::new()).map(|results| results.loss())
    };
    let steps = [
        "equation: 'sum((got - want)**2)'",
        "equation: 'sum((got[:, 0] - (2*want - want))**2)'",
        "equation: 'rmse(got, want)'",
        "equation: 'sum(Max(got, want) - got)'",
        "equation: '(std(got) - std(want))**2', aggregate: {over: node}",
        "callable: {module: tvboptim.observations.observation, name: rmse}",
    ];
    for step in steps {
        for want in
            ["[[1, 2, 4], [2, 4, 8]]", "[[[1, 2, 4]], [[2, 4, 8]]]", "[[[1], [2], [4]], [[2], [4], [8]]]"]
        {
            assert_eq!(loss(step, want).unwrap(), 0.0, "{step} with {want}");
        }
    }
    for step in [steps[0], steps[2], steps[3], steps[5]] {
        let error = loss(step, "[[1, 2, 4], [2, 4, 8], [4, 8, 16]]").unwrap_err().to_string();
        assert_mentions(&error, &["(3, 3)", "(2, 1, 3)"]);
    }
}

#[test]
fn without_a_list_the_marked_parameters_are_free() {
    let results = fit(&settling("algorithm: lbfgs").replace("b: 0.0", "b: {value: 0, free: true}"));
    assert_close(&values(&results), &[3.0], 1e-9);
}

#[test]
fn a_stop_keeps_the_best_values_and_nan_the_last_good_ones() {
    let overshooting = settling("free_parameters: [{parameter: b}], algorithm: sgd, learning_rate: 0.5");
    let compiled =
        Spec::from_yaml(&overshooting).unwrap().fit(&Optimization::new(), &Settings::new()).unwrap();
    let stop = |done: bool| if done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let stopped = compiled.launch().on_progress(|progress| stop(progress.iteration == 3)).collect().unwrap();
    assert_eq!(
        (stopped.ending(), values(&stopped), stopped.history().len()),
        (FitEnding::Stopped, vec![0.0], 4)
    );

    let failed = fit(&overshooting.replace("a + b", "a + b + 0*sqrt(10 - b)"));
    assert_eq!((failed.ending(), values(&failed)), (FitEnding::Failed, vec![-9.0]));
    assert_mentions(failed.reason().unwrap(), &["iteration 3", "`x` became NaN"]);
}

#[test]
fn a_zero_gradient_is_never_silent() {
    let results = fit(
        &settling("free_parameters: [{parameter: a}], max_iterations: 1").replace("a + b", "'Max(a, 1)'")
    );
    assert_mentions(results.warnings()[0].message(), &["`a`", "exactly 0"]);
}

#[test]
fn bad_fits_are_refused_before_they_run_and_by_check() {
    let free = |entry: &str| settling(&format!("free_parameters: [{entry}]"));
    let with = |keys: &str| settling(&format!("free_parameters: [{{parameter: a}}], {keys}"));
    let cases = [
        (free("{parameter: Nowhere.a}"), &["unknown parameter `Nowhere.a`", ".a`; "][..]),
        (free("{parameter: a, initial_value: 11}"), &["`a` starts at 11", "-10 to 10"]),
        (free("{parameter: b, domain: {lo: 1, hi: .inf}}"), &["`b` starts at 0"]),
        (free("{parameter: a, initial_value: [1, 2]}"), &["2 values"]),
        (free("{parameter: a, shape: '(n_nodes, n_nodes)'}"), &["each connection"]),
        (free("{parameter: unused}"), &["does not depend on `unused`"]),
        (free(""), &["nothing to fit"]),
        (with("algorithm: adan"), &["unknown algorithm `adan`", "`adam`"]),
        (with("learning_rate: -1"), &["`learning_rate`"]),
        (with("hyperparameters: [{name: b3, value: 0.5}, {name: b1, value: 1}]"), &["`b3`", "below 1"]),
        (with("warmup_from: nothing"), &["`nothing`"]),
        (with("freeze_parameters: [c]"), &["unknown parameter `c`"]),
        (with("algorithm: cmaes").replace("sum(", "("), &["scalar", "[3]"]),
        (with("algorithm: adam").replace("function: distance", "function: distanse"), &["`distance`"]),
    ];
    for (yaml, words) in cases {
        let spec = Spec::from_yaml(&yaml).unwrap();
        assert_mentions(
            &spec.fit(&Optimization::new(), &Settings::new()).map(drop).unwrap_err().to_string(),
            words,
        );
        assert_mentions(&spec.check(&Settings::new()).unwrap_err().to_string(), words);
        spec.compile(&Settings::new()).expect("a plain run needs no fit");
    }
}

#[test]
fn a_fit_that_needs_another_study_is_refused_but_checks() {
    let spec = Spec::from_yaml(&settling("free_parameters: [a], depends_on: search")).unwrap();
    assert_mentions(spec.check(&Settings::new()).unwrap()[0].message(), &["`depends_on`"]);
    assert!(spec.fit(&Optimization::new(), &Settings::new()).is_err());
}
