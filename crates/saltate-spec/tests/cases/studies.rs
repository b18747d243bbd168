use saltate_spec::*;

use crate::{MODEL, assert_error, experiment, loaded};

#[test]
fn a_step_overrides_its_function() {
    let spec = experiment(
        "functions: {mean: {equation: 'window_mean(X, w)', arguments: {w: 10, v: {}}, output: 'f, psd'}}
observations:
  o: {source: x, gain: [[1, 2]], pipeline: [{function: mean, arguments: [{name: w, value: other}]}]}",
    );
    let observation = &spec.observations[0];
    let step = observation.pipeline[0].over(&spec.functions[0].body);
    let values: Vec<_> = step.arguments.into_iter().map(|argument| Some(argument.value?.value)).collect();
    assert_eq!(values, [Some(Literal::Text("other".into())), None]);
    assert_eq!((step.output[1].as_str(), observation.parameters[0].name.as_str()), ("psd", "gain"));
}

#[test]
fn sweeps_and_fits() {
    let spec = experiment(
        "explorations:
  - name: scan
    space: [{parameter: Leak.k, domain: {lo: 0, hi: 1, n: 3}, transform: log10, element_domains: [{lo: 2}, {element: 5}]}]
    mode: zip
    observable: {function: o}
optimization:
  loss: {function: f}
  free_parameters: [k, {parameter: Linear.a, shape: '(n_nodes, n_nodes)', domain: {hi: .inf}}]
execution: {precision: float32, random_seed: 18446744073709551615, n_threads: -1}",
    );
    let axis = &spec.explorations[0].axes[0];
    assert_eq!((axis.path.as_str(), axis.log10, axis.domain.as_ref().unwrap().n), ("Leak.k", true, Some(3)));
    assert_eq!(axis.element_domains.iter().map(|entry| entry.element).collect::<Vec<_>>(), [0, 5]);
    let free = &spec.optimizations[0].stages[0].free_parameters;
    assert_eq!((free[0].path.as_str(), free[1].shape.as_deref()), ("k", Some(&Shape::PerConnection)));
    assert_eq!((spec.execution.random_seed, spec.execution.threads), (Some(u64::MAX), None));
}

#[test]
fn what_a_run_does_not_need_does_not_stop_it() {
    let Loaded { spec, problems } = loaded(&format!(
        "{MODEL}inferences: {{a: 1}}
functions: {{f: {{equation: {{latex: true, rhs: x}}}}}}
explorations: {{e: {{strategy: spiral}}}}
optimizations: {{o: {{max_iterations: lots}}}}"
    ));
    assert!(!problems.has_errors() && problems.to_string().contains("`inferences`"), "{problems}");
    let kept = Loaded::from(spec.study_problems());
    for words in ["latex", "spiral", "lots"] {
        assert_error(&kept, words);
    }
    assert_error(&loaded(&format!("{MODEL}explorations: {{e: {{spaec: {{}}}}}}")), "unknown key");
}
