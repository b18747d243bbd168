//! Routines against closed forms and SciPy's values; and what names, stamps and losses mean.

use std::f64::consts::PI;

use saltate_pipeline::Data;

use crate::{RUN, Run, assert_close, observation, spec};

#[test]
fn routines_give_known_values() {
    let cases: &[(&str, &[f64])] = &[
        ("fftconvolve([1, 2, 3], [1, 10], 'full')", &[1.0, 12.0, 23.0, 30.0]),
        ("fftconvolve([1, 2, 3], [1, 10, 100], 'same')", &[12.0, 123.0, 230.0]),
        ("fftconvolve(ones(400), ones(300))[[0, 150, 350, 698]]", &[1.0, 151.0, 300.0, 1.0]),
        ("lfilter([1], [2, -1], [2, 0, 0])", &[1.0, 0.5, 0.25]),
        ("butter(1, 0.5)", &[0.5, 0.5, 1.0, 0.0]),
        ("filtfilt(butter(3, 0.2)[0], butter(3, 0.2)[1], 5*ones(40))[[0, 39]]", &[5.0, 5.0]),
        ("imag(hilbert(cos(pi*arange(8)/2)))[:4]", &[0.0, 1.0, 0.0, -1.0]),
        ("welch(3*sin(pi*arange(64)/2), nperseg=8, scaling='spectrum')[1]", &[0.0, 1.125, 4.5, 1.125, 0.0]),
        ("periodogram([1, -1, 1, -1], fs=2)", &[0.0, 0.0, 2.0]),
        ("detrend([1, 3, 5, 7]) + zscore([0, 0, 2, 2])", &[-1.0, -1.0, 1.0, 1.0]),
        ("unwrap([3, -3, 0])", &[3.0, 2.0 * PI - 3.0, 2.0 * PI]),
        ("corrcoef([1, 2, 3], [5, 5, 5])", &[1.0, f64::NAN, f64::NAN, f64::NAN]),
        ("cov([1, 2, 3], [6, 4, 2])", &[1.0, -2.0, -2.0, 4.0]),
        ("var(1e9 + arange(100))", &[833.25]),
        ("[median([4, 1, 9, 2]), argmax([1, 7, 7]), max([1, nan, 2])]", &[3.0, 1.0, f64::NAN]),
        ("softmax(log([1, 3]))", &[0.25, 0.75]),
        ("[ks_distance([2, 0, 0], [0, 1, 3]), wasserstein_1d([2, 0, 0], [0, 1, 3], [0, 2, 4])]", &[1.0, 3.5]),
        ("sqrt(Sum((array([[1, 7], [2, 2]])[i,j])**2, (j, 0, m-1))/m)", &[5.0, 2.0]),
        ("arange(6).reshape(2, 3).T[::-1, None, 1] @ [2]", &[10.0, 8.0, 6.0]),
        // From SciPy 1.17.1.
        (
            "sosfiltfilt(butter(3, [0.1, 0.4], 'stop', output='sos'), sin(arange(60)**2/50))[::29]",
            &[-0.01761149920747, -0.2274271944958, -0.6816182957952],
        ),
        (
            "sosfilt(butter(2, [0.1, 0.4], 'band', output='sos'), sin(arange(60)**2/50))[[9, 59]]",
            &[0.1128997729641, -0.04058799101527],
        ),
        (
            "decimate(sin(arange(60)**2/50), 4)[::7]",
            &[-0.01042974989385, -0.003148304305291, -0.02520056375549],
        ),
        (
            "decimate(sin(arange(60)**2/50), 2, ftype='fir')[::14]",
            &[-0.0007063175190106, 0.003911766257576, 0.03611131378262],
        ),
        (
            "fcd_distribution([[1, 0.2, 0.5], [0.2, 1, -0.1], [0.5, -0.1, 1]], [0, 0.25, 0.5])",
            &[1.350941680137, 1.481509275994, 1.167549043869],
        ),
    ];
    for (text, want) in cases {
        assert_close(&RUN.observe(&observation(text))[0].values, want, 1e-11, text);
    }
}

#[test]
fn stamps_follow_the_samples() {
    let cases: &[(&str, &[f64])] = &[
        ("X[3:9:4].T", &[2.0, 4.0]),
        ("window_mean(X[:9], 4)", &[1.25, 3.25]),
        ("diff(X[:3], axis=0)", &[1.0, 1.5]),
        ("concatenate(X[:2], X[-1:], 0)", &[0.5, 1.0, 120.0]),
        ("concatenate(zeros((1, 1, 3)), X[:2], 0)", &[0.0, 0.5, 1.0]),
        ("fftconvolve(X[:4], [1, 1, 1], 'valid')", &[1.5, 2.0]),
        ("fftconvolve(X[:4:2], [1, 1])", &[0.5, 1.5, 2.5]),
        ("{source: x, period: 50.0}", &[50.0, 100.0]),
        ("{source: x, period: 50.0, aggregation: window}", &[25.0, 75.0]),
    ];
    for (text, want) in cases {
        assert_eq!(RUN.observe(&observation(text))[0].time.as_deref(), Some(*want), "{text}");
    }
    let spectrum = RUN.observe(&observation("welch(X, 8, nperseg=4)")).remove(0);
    assert_eq!((spectrum.time, spectrum.frequency), (None, Some(vec![0.0, 2.0, 4.0])));
}

#[test]
fn steps_find_what_was_stored() {
    let seen = RUN.observe(&spec(
        "
functions:
  scale: {equation: {rhs: gain*X}, arguments: {gain: {value: 2.0}}, output: scaled}
  less: {equation: {rhs: a - b}, arguments: {a: {}, b: {}}}
  unused: {source_code: 'lambda x: x'}
observations:
  gap: {source: [first, plain], pipeline: [less], aggregation: first}
  inner: {source: first, pipeline: [{function: less, arguments: {a: {value: input.scaled}, b: {value: plain}}}], aggregation: first}
  first: {source: x, pipeline: [scale, {equation: {rhs: 'scale(X, 5) + scaled'}}]}
  plain: {source: x}",
    ));
    let times = |factor: f64| [0, 1, 2].map(|node| factor * RUN.x(0, node));
    assert_close(&seen[0].values, &times(11.0), 1e-14, "gap");
    assert_close(&seen[1].values, &times(1.0), 1e-14, "inner");
}

#[test]
fn a_loss_is_taken_node_by_node_with_the_callers_data() {
    let spec = spec(
        "
functions:
  correlation:
    equation:
      rhs: Sum((u[i] - mean(u))*(v[i] - mean(v)), (i, 0, n-1))/sqrt(Sum((u[i] - mean(u))**2, (i, 0, n-1))*Sum((v[i] - mean(v))**2, (i, 0, n-1)))
    arguments: {u: {}, v: {}}
  unlike: {equation: {rhs: '1 - correlation(got, want)'}, arguments: {got: {}, want: {}}}
observations:
  spectrum: {source: x, pipeline: [{equation: {rhs: 'welch(X.T, nperseg=16)'}, output: 'frequencies, psd'}]}
optimizations:
  fit:
    free_parameters: [{parameter: gain}]
    loss: {function: unlike, aggregate: {over: node, type: sum}, arguments: {got: {value: observations.spectrum.psd}}}",
    );
    let run = Run { nodes: 4, ..RUN };
    // Three nodes correlate perfectly with their targets, and the last one perfectly against.
    let psd = run.observe(&spec).remove(0).values;
    let values = psd
        .iter()
        .enumerate()
        .map(|(index, power)| [1.0, 2.0, 3.0, -1.0][index / 9] * power + (index / 9) as f64);
    let loss = run.loss(&spec, vec![("want".into(), Data { shape: vec![4, 9], values: values.collect() })]);
    assert!(loss.shape.is_empty());
    assert_close(&loss.values, &[2.0], 1e-12, "loss");
}
