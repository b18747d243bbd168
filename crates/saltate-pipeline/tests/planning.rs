//! What the planner saves: rows, kernels and memory.

use saltate_pipeline::{Extra, Request};
use saltate_signal::{Op, PipelinePlan, Selection};

use crate::{RUN, Run, observation, spec};

#[test]
fn only_the_needed_rows_are_wanted() {
    let wanted = |text: &str| RUN.prepare(&observation(text)).start().wanted(100);
    assert_eq!(wanted("exp(global_mean(X))[4::10]"), Selection { first: 4, step: 10, count: 10 });
    assert_eq!(wanted("{source: x, aggregation: last}"), Selection { first: 99, step: 1, count: 1 });
    assert_eq!(wanted("X[200:]").count, 0);
    assert_eq!(wanted("mean(X)"), Selection::all(100));
}

#[test]
fn only_the_needed_variables_and_transient_are_asked_for() {
    let run = Run { transient: 10, ..RUN };
    let plan = run
        .plan(&observation("{source: [x, y], pipeline: [{equation: {rhs: 2*y}}]}"), Request::default())
        .plan;
    assert_eq!((&plan.variables[..], plan.transient_rows), (&["y".to_owned()][..], 0));
    let copy = PipelinePlan { held: plan.held, ..PipelinePlan::from_bytes(&plan.to_bytes()).unwrap() };
    assert_eq!(format!("{copy:?}"), format!("{plan:?}"));
}

#[test]
fn steps_fuse_and_a_stride_moves_into_the_convolution() {
    let steps = ["fftconvolve(X, exp(-arange(5000)/900))", "X - 1", "tanh(X)", "X[::1000]"];
    let steps = steps.map(|step| format!("{{equation: {{rhs: '{step}'}}}}")).join(", ");
    let planned = RUN.plan(&observation(&format!("{{source: x, pipeline: [{steps}]}}")), Request::default());
    let ops: Vec<&Op> = planned.plan.nodes.iter().map(|node| &node.op).collect();
    let [Op::Source(_), Op::Constant(_), Op::Convolve(convolution), Op::Map { .. }] = ops[..] else {
        panic!("{planned}")
    };
    assert_eq!((convolution.step, convolution.fft), (1000, None));
    assert!(
        ["rows [0::1000]", "tanh(", "obs.seen"].iter().all(|text| planned.to_string().contains(text)),
        "{planned}"
    );
}

#[test]
fn each_program_names_what_first_made_it() {
    let spec = spec(
        "
observations:
  smooth: {source: x, pipeline: [{equation: {rhs: 'mean(tanh(X))'}}]}
  same_formula: {source: y, pipeline: [{equation: {rhs: 'tanh(X)'}}]}
optimizations: {fit: {loss: {equation: {rhs: 'exp(smooth)'}}}}",
    );
    let step = spec.optimizations[0].loss.as_ref().unwrap();
    let extras = vec![Extra { name: "loss".into(), step, data: Vec::new() }];
    let planned = RUN.plan(&spec, Request { extras, ..Request::default() });
    assert_eq!(planned.programs.len(), 2, "{planned}");
    assert_eq!(planned.owners, ["smooth", "loss"]);
}

#[test]
fn the_state_does_not_grow_with_the_run() {
    let spec = spec(
        "
observations:
  spread: {source: x, pipeline: [{equation: {rhs: 'std(fftconvolve(X, ones(200)))'}}]}
  spectrum: {source: x, pipeline: [{callable: {module: scipy.signal, name: welch}}]}
  fc: {source: x, pipeline: [{equation: {rhs: 'corrcoef(lfilter([1], [1, -0.5], X))'}}]}
  late: {source: x, tail_samples: 50, aggregation: mean}",
    );
    let run = Run { rows: 40_000, ..RUN };
    let prepared = run.prepare(&spec);
    let mut pipeline = prepared.start();
    for _ in 0..10 {
        run.push(&prepared, &mut pipeline, 4000);
        assert!(pipeline.save().len() < 8 * 3 * 6000, "{} bytes", pipeline.save().len());
    }
}

#[test]
fn a_step_that_holds_a_long_signal_is_named() {
    let run = Run { nodes: 84, rows: 6_000_000, ..RUN };
    for text in [
        "mean(abs(hilbert(X)))",
        "max(X - mean(X))",
        "X",
        "sosfiltfilt(butter(2, 0.1, output='sos'), X)[::999]",
    ] {
        let problems = run.problems(&observation(text));
        assert!(
            problems.starts_with("warning: observation `seen`") && problems.contains("4.0 GB"),
            "{text}: {problems}"
        );
    }
    for text in
        ["std(X)", "corrcoef(X)", "welch(X)[1]", "zscore(X)[::1000]", "{source: x, iri: 'tvbo:BOLD_TVB'}"]
    {
        assert_eq!(run.problems(&observation(text)), "", "{text}");
    }
}
