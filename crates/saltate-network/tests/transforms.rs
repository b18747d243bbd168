//! Transforms against their formulas over all N x N entries.

use crate::{assert_refused, dense, network};

const MATRICES: &str = "weights: [[0, 2, 6, 0], [0, 0, 0, 0], [1, 0, 3, 0], [0, 0, 0, 8]],
    lengths: [[0, 5, 7, 1], [2, 0, 0, 0], [4, 0, 0, 0], [0, 3, 0, 0]]";

fn transform(matrix: &str, rhs: &str) -> String {
    format!("transforms: [{{name: {matrix}, equation: {{rhs: '{rhs}', parameters: {{g: {{value: 2}}}}}}}}]")
}

#[test]
fn equations_act_on_every_entry() {
    let plain = network(MATRICES);
    let weights = dense(&plain);
    let lengths = plain.length_matrix().to_dense().unwrap();
    let rows = [8.0, 0.0, 4.0, 8.0];
    let columns = [1.0, 2.0, 9.0, 8.0];
    type Formula = fn(f64, f64, f64, f64) -> f64;
    let cases: [(&str, Formula); 9] = [
        ("g * W / max(W)", |w, _, _, _| w / 4.0),
        ("M - W_min + 1", |w, _, _, _| w + 1.0),
        ("W + L", |w, l, _, _| w + l),
        ("W * exp(-L)", |w, l, _, _| w * (-l).exp()),
        ("W / sqrt(W_rowsum_safe * W_colsum)", |w, _, r, c| w / (r.max(1.0) * c).sqrt()),
        ("W - W_rowsum / 4", |w, _, r, _| w - r / 4.0),
        ("W / max(abs(W - 20)) + mean(L)", |w, _, _, _| w / 20.0 + 22.0 / 16.0),
        ("max(W, 2)", |w, _, _, _| w.max(2.0)),
        ("Piecewise((1, W > 2), (0, True))", |w, _, _, _| f64::from(w > 2.0)),
    ];
    for (rhs, formula) in cases {
        let changed = network(&format!("{MATRICES}, {}", transform("weight", rhs)));
        let expected: Vec<_> =
            (0..16).map(|at| formula(weights[at], lengths[at], rows[at / 4], columns[at % 4])).collect();
        assert_eq!(dense(&changed), expected, "{rhs}");
        let at_connections = (0..16).filter(|&at| expected[at] != 0.0).map(|at| lengths[at]);
        assert_eq!(changed.lengths(), at_connections.collect::<Vec<_>>(), "{rhs}");
    }
}

#[test]
fn transforms_run_in_order() {
    let network = network(&format!(
        "{MATRICES}, transforms: [{{name: length, equation: {{rhs: 2*M}}}},
          {{name: weight, callable: {{module: tvbo.classes.network, name: normalized_graph_laplacian}}}},
          {{name: weight, equation: {{rhs: 8*W}}}}]"
    ));
    assert_eq!(network.weights(), [-8.0, 2.0, 6.0, 1.0, -1.0]);
    assert_eq!(network.lengths(), [0.0, 10.0, 14.0, 8.0, 0.0]);
}

#[test]
fn a_large_network_stays_sparse_or_is_refused() {
    let ring = "graph_generator: {type: Cycle, parameters: {n: {value: 20000}}}";
    let scaled = network(&format!("{ring}, {}", transform("weight", "W / sqrt(W_rowsum * W_colsum)")));
    assert_eq!(scaled.weights(), [0.5; 40000]);
    assert_eq!(network(&format!("{ring}, {}", transform("length", "L + 3"))).lengths(), [3.0; 40000]);
    assert_refused(&format!("{ring}, {}", transform("weight", "W + 1")), "past the limit");
}

#[test]
fn faults_name_the_entry_or_the_symbol() {
    for (matrix, rhs, expected) in [
        ("weight", "W / W_rowsum", "the weight at row 2, column 1 (from node 0 to node 1) is NaN"),
        ("weight", "log(W)", "is -inf"),
        ("weight", "W / W_mx", "did you mean `W_max`?"),
        ("length", "L - 1", "cannot be negative"),
    ] {
        assert_refused(&format!("{MATRICES}, {}", transform(matrix, rhs)), expected);
    }
    assert_refused("transforms: [{name: weight, callable: {module: m, name: f}}]", "`f` is Python code");
}
