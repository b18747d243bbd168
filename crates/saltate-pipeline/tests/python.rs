//! The Python of `source_code`, against sums written out here.

use saltate_spec::Spec;

use crate::{RUN, Run, assert_close, observation};

fn code(text: &str) -> Spec {
    observation(&format!("{{source: x, pipeline: [{{source_code: \"{text}\"}}]}}"))
}

fn windows(length: usize, starts: &str) -> Spec {
    let window = format!("jax.lax.dynamic_slice(X, (k, 0, 0), ({length},) + X.shape[1:])");
    code(&format!("jax.vmap(lambda k: jnp.mean({window}, axis=0))({starts})"))
}

#[test]
fn lists_and_choices_mean_what_they_do_in_python() {
    let cases: &[(&str, &[f64])] = &[
        ("jnp.array([1, 2]*2 + [7])", &[1.0, 2.0, 1.0, 2.0, 7.0]),
        ("jnp.array([1, 2])*2", &[2.0, 4.0]),
        ("(5,) + 0*(1,) + X.shape[3:] + X.shape[::-2]", &[5.0, 3.0, 240.0]),
        ("[7//2, -1//2, 9//2*2]", &[3.0, -1.0, 8.0]),
        ("1 + 1 if X.shape[0] > 5 else missing", &[2.0]),
        ("X[999] if X.ndim == 2 else 3 + 4", &[7.0]),
        ("jnp.vstack([jnp.zeros(2, X.dtype), [[1, 2]]])", &[0.0, 0.0, 1.0, 2.0]),
    ];
    for (text, want) in cases {
        assert_close(&RUN.observe(&code(text))[0].values, want, 0.0, text);
    }
}

#[test]
fn mapped_windows_are_means_and_the_last_moves_back_to_fit() {
    for (rows, length, first) in [(240, 4, 1), (241, 4, 1), (43, 7, 0), (30, 1, 1), (5, 5, 2)] {
        let run = Run { rows, ..RUN };
        let seen = run.observe(&windows(length, &format!("jnp.arange({first}, {rows} + 1, {length})")));
        let mean = |start: usize, node| (start..start + length).map(|row| run.x(row, node)).sum::<f64>();
        let starts = (first..=rows).step_by(length).map(|start| start.min(rows - length));
        let want: Vec<f64> =
            starts.flat_map(|start| (0..3).map(move |node| mean(start, node) / length as f64)).collect();
        assert_close(&seen[0].values, &want, 1e-14, &format!("{length} of {rows}"));
    }
}

#[test]
fn other_python_is_refused() {
    for (spec, words) in [
        (windows(4, "jnp.arange(0, 99, 2)"), "without gap or overlap"),
        (windows(4, "jnp.arange(-8, 99, 4)"), "without gap or overlap"),
        (code("jax.vmap(lambda row: row.sum())(X)"), "needs Python"),
        (code("jnp.sum(lambda k: k)"), "needs Python"),
        (code("[0]*5000"), "at most 1024"),
    ] {
        let said = RUN.problems(&spec);
        assert!(said.contains(words), "{said}");
    }
}
