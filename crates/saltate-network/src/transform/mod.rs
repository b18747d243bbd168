//! The weights and lengths enter; they leave changed by the spec's `transforms`, in order.

mod entries;
mod scope;

use entries::{Entries, Refusal};
use saltate_io::Matrix;
use saltate_spec::{self as spec, Callable, MatrixKind, Place, Problems, TransformRule};

use crate::MAX_CONNECTIONS;
use crate::checks::{self, BadEntry};

const LAPLACIAN: &str = "graph_laplacian";
const NORMALIZED: &str = "normalized_graph_laplacian";

pub(crate) struct Matrices {
    pub weights: Matrix,
    pub lengths: Matrix,
}

impl Matrices {
    fn of(&self, kind: MatrixKind) -> &Matrix {
        if kind == MatrixKind::Weight { &self.weights } else { &self.lengths }
    }
}

pub(crate) fn apply_all(
    network: &spec::Network,
    mut matrices: Matrices,
    problems: &mut Problems,
) -> Option<Matrices> {
    for (index, transform) in network.transforms.iter().enumerate() {
        let kind = transform.matrix;
        let (changed, place) = match &transform.rule {
            TransformRule::Callable(callable) => {
                check_callable(callable, transform, problems)?;
                let matrix = matrices.of(kind);
                let unit =
                    if *callable.name == NORMALIZED { entries::extreme(matrix, f64::max) } else { 1.0 };
                (laplacian(matrix, unit, kind), &callable.name.place)
            }
            TransformRule::Equation(equation) => {
                let entries = Entries::new(matrices.of(kind), &matrices.lengths);
                let (graph, root) = scope::compile(equation, transform, network, &entries, problems)?;
                // Where all N x N lengths cannot be held, only a later transform would miss them.
                let is_last = index + 1 == network.transforms.len();
                let needed = (is_last && kind == MatrixKind::Length).then_some(&matrices.weights);
                let changed = entries.evaluate(&graph, root, needed, |value| checks::is_allowed(kind, value));
                (changed, equation.rhs.as_ref().map_or(&equation.place, |rhs| &rhs.place))
            }
        };
        match (changed, kind) {
            (Ok(weights), MatrixKind::Weight) => matrices.weights = weights,
            (Ok(lengths), MatrixKind::Length) => matrices.lengths = lengths,
            (Err(refusal), _) => {
                report(refusal, kind, place, problems);
                return None;
            }
        }
    }
    Some(matrices)
}

fn report(refusal: Refusal, kind: MatrixKind, place: &Place, problems: &mut Problems) {
    match refusal {
        Refusal::TooDense => problems
            .error(
                place,
                format!("the transform fills all N x N entries, past the limit of {MAX_CONNECTIONS}"),
            )
            .help("keep zeros as they are: `Piecewise((..., W != 0), (0, True))`"),
        Refusal::Value(entry) => {
            let help = if entry.value.is_finite() {
                "a length cannot be negative"
            } else {
                "a transform also acts on zeros and on empty rows: divide by `W_rowsum_safe`, write `log(1 + W)`, \
                     or `Piecewise((..., W != 0), (0, True))`"
            };
            problems
                .error(place, format!("after this transform, {}", checks::describe(kind, entry, "")))
                .help(help)
        }
    };
}

fn check_callable(callable: &Callable, transform: &spec::Transform, problems: &mut Problems) -> Option<()> {
    if ![LAPLACIAN, NORMALIZED].contains(&callable.name.as_str()) {
        problems
            .error(
                &callable.name.place,
                format!("the transform `{}` is Python code, which is not run", callable.name),
            )
            .help(format!("write it as an `equation`; of the callables only `{LAPLACIAN}` and `{NORMALIZED}` are built in"));
        return None;
    }
    if let Some(argument) = transform.arguments.iter().find(|argument| argument.value.is_some()) {
        problems.error(&argument.place, format!("`{}` takes no argument `{}`", callable.name, argument.name));
        return None;
    }
    Some(())
}

/// `A - diag(rowsum(A))` with `A = W / unit`.
fn laplacian(matrix: &Matrix, unit: f64, kind: MatrixKind) -> Result<Matrix, Refusal> {
    if unit == 0.0 {
        return Err(Refusal::Value(BadEntry { row: 0, column: 0, value: f64::NAN }));
    }
    let mut changed = Matrix::zeros(0, matrix.columns());
    for row in 0..matrix.rows() {
        let scaled = matrix.row(row).map(|(column, value)| (column, value / unit));
        let diagonal = matrix.get(row, row) / unit - scaled.clone().map(|(_, value)| value).sum::<f64>();
        let before = scaled.clone().filter(|&(column, _)| column < row);
        let after = scaled.filter(|&(column, _)| column > row);
        changed.push_row(before.chain([(row, diagonal)]).chain(after));
    }
    let first_fault = checks::bad_entries(&changed, kind).next();
    match first_fault {
        Some(entry) => Err(Refusal::Value(entry)),
        None => Ok(changed),
    }
}
