//! The planned, streamed result against that of the steps as written on whole arrays; and checkpoints.

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use saltate_signal::{Error, Observed};
use saltate_spec::Spec;

use crate::{PIPELINES, RUN, Run, assert_close, observation, spec};

/// Steps that take and give a signal, and so go together in any order.
const STEPS: &[&str] = &[
    "X[::2]",
    "X[3:]",
    "X[1:-2]",
    "X[-150:]",
    "X[2:170]",
    "tanh(X) + X[:1]",
    "X - global_mean(X)",
    "X - mean(X, axis=0)",
    "window_mean(X, 2)",
    "X[:, :, ::-1]",
    "diff(X, axis=0)",
    "cumsum(X, axis=0)/9",
    "fftconvolve(X, [0.5, 0.3, 0.2], 'same')",
    "fftconvolve(X, exp(-arange(140)/9))",
    "concatenate(X, X[:7], 0)",
    "lfilter([0.5], [1, -0.5], X)",
];

fn runner(cases: u32) -> TestRunner {
    TestRunner::new(ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Default::default()
    })
}

/// A run, the rows at which it is stopped, and the sizes of its chunks.
fn runs() -> impl Strategy<Value = (Run, usize, Vec<usize>)> {
    let sizes = prop::collection::vec(prop_oneof![1..4usize, 1..90usize], 1..6);
    (3..7usize, 1..3usize, 100..180usize, 0..150usize, prop_oneof![Just(0), 1..40usize], sizes).prop_map(
        |(nodes, modes, stop, more, transient, sizes)| {
            (Run { nodes, modes, rows: stop + more, transient, ..RUN }, stop, sizes)
        },
    )
}

fn bits(results: &[Observed]) -> Vec<Vec<u64>> {
    results.iter().map(|result| result.values.iter().map(|value| value.to_bits()).collect()).collect()
}

/// The saved state after all of `run`, pushed in chunks.
fn saved_after(run: Run, spec: &Spec, sizes: &[usize]) -> Vec<u8> {
    let prepared = run.prepare(spec);
    let mut pipeline = prepared.start();
    let total = prepared.plan().transient_rows + run.rows;
    for (turn, &size) in sizes.iter().cycle().enumerate() {
        let count = size.min(total - pipeline.pushed());
        if count == 0 {
            break;
        }
        run.push(&prepared, &mut pipeline, count);
        // Restoring also sends all that is waiting through the graph.
        if turn % 5 == 4 {
            pipeline = prepared.restore(&pipeline.save()).unwrap();
        }
    }
    pipeline.save()
}

fn check(spec: &Spec, run: Run, stop: usize, sizes: &[usize], what: &str) {
    let prepared = run.prepare(spec);
    let whole = run.finish(&prepared, prepared.start());
    for (got, want) in whole.iter().zip(Run { as_written: true, ..run }.observe(spec)) {
        assert_eq!((&got.shape, &got.time), (&want.shape, &want.time), "{what}");
        assert_close(&got.values, &want.values, 1e-10, what);
    }
    for rows in [run.rows, stop] {
        let saved = saved_after(Run { rows, ..run }, spec, sizes);
        let resumed = prepared.restore(&saved).unwrap_or_else(|error| panic!("{what}: {error}"));
        assert!(bits(&run.finish(&prepared, resumed)) == bits(&whole), "{what}, resumed after {rows} rows");
    }
}

#[test]
fn every_operation_streams_and_resumes() {
    for text in PIPELINES {
        let spec = observation(text);
        let checked = runner(3).run(&runs(), |(run, stop, sizes)| {
            check(&spec, run, stop, &sizes, text);
            Ok(())
        });
        checked.unwrap();
    }
}

#[test]
fn steps_stream_and_resume_in_any_order() {
    let steps = prop::collection::vec(prop::sample::select(STEPS), 2..5);
    let checked = runner(60).run(&(steps, runs()), |(steps, (run, stop, sizes))| {
        let steps: Vec<String> =
            steps.iter().map(|step| format!("{{equation: {{rhs: \"{step}\"}}}}")).collect();
        let pipeline = format!("{{source: x, pipeline: [{}]}}", steps.join(", "));
        check(
            &spec(&format!("observations: {{first: {pipeline}, other: {{source: y, period: 2.5}}}}")),
            run,
            stop,
            &sizes,
            &pipeline,
        );
        Ok(())
    });
    checked.unwrap();
}

#[test]
fn a_result_keeps_its_bits_among_others() {
    let part = "part: {source: smooth, pipeline: [{equation: {rhs: '3*X[::40] + 0.1'}}]}";
    let smooth =
        "smooth: {source: x, pipeline: [{equation: {rhs: '0.7*fftconvolve(X, exp(-arange(200)/30))'}}]}";
    let spec = spec(&format!("observations: {{{part}, {smooth}}}"));
    let only = Some(vec![saltate_spec::Located::nowhere("part".to_owned())]);
    let alone = crate::prepare(RUN.plan(&spec, saltate_pipeline::Request { only, ..Default::default() }));
    assert_eq!(bits(&RUN.finish(&alone, alone.start())), bits(&RUN.observe(&spec)[..1]));
}

#[test]
fn what_depends_on_the_length_is_not_resumed() {
    for text in ["mean(X[floor(shape(X, 0)/2):])", "sum(X/shape(X, 0))"] {
        let spec = observation(text);
        let run = Run { rows: 4000, ..RUN };
        let longer = Run { rows: 6000, ..run }.prepare(&spec);
        let error = longer.restore(&saved_after(run, &spec, &[500])).err().expect(text);
        assert!(error.to_string().contains("`seen`") && error.to_string().contains("length"), "{error}");
    }
}

#[test]
fn damaged_state_is_refused() {
    let spec = observation("mean(X)");
    let prepared = RUN.prepare(&spec);
    let saved = saved_after(RUN, &spec, &[50]);
    let flipped = |at: usize| {
        saved.iter().enumerate().map(|(index, byte)| byte ^ u8::from(index == at)).collect::<Vec<u8>>()
    };
    assert_eq!(prepared.restore(&flipped(0)).err(), Some(Error::Version(0)));
    for bytes in [&saved[..0], &saved[..saved.len() - 1], &flipped(saved.len() / 2)] {
        assert_eq!(prepared.restore(bytes).err(), Some(Error::Damaged));
    }
    assert!(matches!(RUN.prepare(&observation("{source: y}")).restore(&saved), Err(Error::Unfit(_))));
    assert_eq!(prepared.start().finish().err(), Some(Error::Rows { planned: RUN.rows, pushed: 0 }));
}
