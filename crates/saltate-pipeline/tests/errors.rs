//! Bad input is refused before the run, by name and with its place.

use crate::{RUN, observation, spec};

#[test]
fn mistakes_are_named() {
    let cases = [
        ("{source: z}", "unknown source `z`"),
        ("{source: network.edges.length}", "no such matrix"),
        ("{source: seen}", "`seen` -> `seen`"),
        ("{voi: 2}", "only 2 variables"),
        ("{source: x, period: 0.1}", "too short"),
        ("{source: x, aggregation: window}", "`window_size`"),
        ("{source: x, pipeline: [smooth]}", "unknown function `smooth`"),
        ("{source: x, pipeline: [{input: lost, equation: {rhs: X}}]}", "`lost`"),
        ("{source: x, pipeline: [{equation: {rhs: X}, arguments: {gian: {value: 1}}}]}", "argument `gian`"),
        ("{source: x, pipeline: [{equation: {rhs: X}, output: 'a, b'}]}", "2 names"),
        ("{source: x, pipeline: [{source_code: 'X if X else 0'}]}", "needs Python"),
        ("{source: x, pipeline: [{source_code: 'jnp.zeros(3, X.strides)'}]}", "`strides`"),
        ("{source: x, pipeline: [{callable: {module: scipy.signal, name: welsh}}]}", "did you mean `welch`"),
        ("{source: x, pipeline: [{time_range: {hi: 1, step: 0}, equation: {rhs: t}}]}", "`time_range`"),
        ("{source: x, iri: 'tvbo:BOLD_TBV'}", "did you mean `tvbo:BOLD_TVB`"),
        ("{source: x, iri: 'tvbo:BOLD_TVB', parameters: {tau: {value: 1}}}", "setting `tau`"),
        ("{source: x, iri: 'tvbo:EEG'}", "needs `gain`"),
        ("{source: x, iri: 'tvbo:EEG', gain: [[1, 2]]}", "does not fit 3 nodes"),
        ("{source: x, iri: 'tvbo:SpatialAverage', spatial_mask: [0, 2, 2]}", "without a gap"),
        ("{source: x, iri: 'tvbo:FCD'}", "needs `t_window`"),
        ("{source: x, iri: 'tvbo:AfferentCoupling'}", "coupling input `x`"),
        ("{source: x, class_reference: {module: tvboptim.observations, name: HRFBold}}", "tvbo:BOLD_TVB"),
        ("{data_source: {path: missing.npy}}", "missing.npy"),
        ("y", "`y` is not a source"),
        ("X + ones(4)", "(240, 1, 3) and (4)"),
        ("X[240]", "240 is not an index"),
        ("X[::0]", "cannot be 0"),
        ("X[1.5:]", "whole number"),
        ("X[X > 0]", "a mask"),
        ("X[:, 1:]", "empty"),
        ("mean(X[300:])", "no samples"),
        ("mean(X, axis=3)", "no axis 3"),
        ("window_mean(X, 241)", "longer than the signal"),
        ("fftconvolve(X, ones(241), 'valid')", "longer than the signal"),
        ("filtfilt([1, 1], [1], X[:6])", "more than 6 samples"),
        ("butter(2, 1.5)", "half the sampling rate"),
        ("welch(X, return_onesided=False)", "only `return_onesided=True`"),
        ("welch(X, window='kaiser')", "`kaiser`"),
        ("hilbert(X)", "complex"),
        ("Sum(X[t,i]*X[t,j], (t, 0, T-1))", "share an axis"),
        ("zeros(1e12)", "too large"),
        (
            "X.flatten()[:, None, None, None, None]*X.flatten()[:, None, None, None]*X*ones((999, 1, 1, 1, 1, 1))",
            "GB",
        ),
    ];
    for (text, words) in cases {
        let problems = RUN.problems(&observation(text));
        let is_named = problems.starts_with("error: observation `seen`") && problems.contains("spec.yaml:2:");
        assert!(is_named && problems.contains(words), "{text}: {problems}");
    }
}

#[test]
fn each_mistake_is_reported_once() {
    let problems =
        RUN.problems(&spec("observations: {a: {source: b}, b: {source: lost}, c: {source: gone}}"));
    assert_eq!(problems.matches("error:").count(), 2, "{problems}");
}

#[test]
fn endless_and_explosive_definitions_are_refused() {
    let using = |functions: String| {
        RUN.problems(&spec(&format!(
            "functions:\n{functions}\nobservations: {{o: {{source: x, pipeline: [f0]}}}}"
        )))
    };
    assert!(using("  f0: {equation: {rhs: 1 + f0(X)}}".into()).contains("calls itself"));
    assert!(using("  f0: {function: f1}\n  f1: {function: f0}".into()).contains("defined by itself"));
    let nested: String =
        (0..300).map(|k| format!("  f{k}: {{equation: {{rhs: f{}(X)}}}}\n", k + 1)).collect();
    let problems = using(nested);
    assert!(problems.contains("nest more than"), "{problems}");
    let chain: String = (0..300).map(|k| format!("  o{k}: {{source: o{}}}\n", k + 1)).collect();
    assert!(
        RUN.problems(&spec(&format!("observations:\n{chain}  o300: {{source: x}}")))
            .contains("nest more than")
    );
}
