//! An expression enters; its value at all N x N entries leaves, without a visit to those that stay zero.

use saltate_expr::{Binary, Expr, Graph, Node, Var};
use saltate_io::Matrix;

use crate::MAX_CONNECTIONS;
use crate::checks::BadEntry;

pub(super) const VALUE: Var = Var(0);
pub(super) const LENGTH: Var = Var(1);
pub(super) const ROW_SUM: Var = Var(2);
pub(super) const COLUMN_SUM: Var = Var(3);
/// The value and the length of the entry across the diagonal.
pub(super) const MIRRORED_VALUE: Var = Var(4);
pub(super) const MIRRORED_LENGTH: Var = Var(5);

pub(super) enum Refusal {
    TooDense,
    /// The first entry whose new value is not allowed.
    Value(BadEntry),
}

/// What the variables of a transform stand for.
pub(super) struct Entries<'a> {
    pub matrix: &'a Matrix,
    lengths: &'a Matrix,
    row_sums: Vec<f64>,
    column_sums: Vec<f64>,
}

impl<'a> Entries<'a> {
    pub(super) fn new(matrix: &'a Matrix, lengths: &'a Matrix) -> Self {
        let mut row_sums = vec![0.0; matrix.rows()];
        let mut column_sums = vec![0.0; matrix.columns()];
        for (row, column, value) in matrix.entries() {
            row_sums[row] += value;
            column_sums[column] += value;
        }
        Self { matrix, lengths, row_sums, column_sums }
    }

    /// Evaluates `root` at every entry. If the result is too dense to hold, only the entries of `needed` are computed.
    pub(super) fn evaluate(
        &self,
        graph: &Graph,
        root: Expr,
        needed: Option<&Matrix>,
        is_allowed: impl Fn(f64) -> bool,
    ) -> Result<Matrix, Refusal> {
        let n_nodes = self.matrix.rows();
        let used = graph.vars(&[root]);
        let mirrored = |var: Var, matrix: &Matrix| used.contains(&var).then(|| matrix.transposed());
        let mirrored_values = mirrored(MIRRORED_VALUE, self.matrix);
        let mirrored_lengths = mirrored(MIRRORED_LENGTH, self.lengths);
        let lengths = used.contains(&LENGTH).then_some(self.lengths);
        // Only the entries that these matrices store are visited. `None` stands for all N x N.
        let patterns = if keeps_zero(graph, root) {
            let read = [Some(self.matrix), lengths, mirrored_values.as_ref(), mirrored_lengths.as_ref()];
            Some(read.into_iter().flatten().collect())
        } else if n_nodes * n_nodes > MAX_CONNECTIONS {
            Some(vec![needed.ok_or(Refusal::TooDense)?])
        } else {
            None
        };
        // A zero can still become NaN, by a sum that is zero or negative; so the least sums are visited too.
        let risky_rows = smallest_sums(&self.row_sums);
        let risky_columns = smallest_sums(&self.column_sums);
        let mut evaluator = graph.evaluator(&[root]);
        let mut changed = Matrix::zeros(0, n_nodes);
        let mut visited = Vec::new();
        for row in 0..n_nodes {
            visited.clear();
            if let Some(patterns) = &patterns
                && !risky_rows.contains(&row)
            {
                visited.extend(patterns.iter().flat_map(|pattern| pattern.row(row)));
                visited.extend(risky_columns.map(|column| (column, 0.0)));
                visited.sort_by_key(|entry| entry.0);
                visited.dedup_by_key(|entry| entry.0);
            } else {
                visited.extend((0..n_nodes).map(|column| (column, 0.0)));
            }
            for &mut (column, ref mut value) in &mut visited {
                let entry = |matrix: Option<&Matrix>| matrix.map_or(0.0, |matrix| matrix.get(row, column));
                let inputs = [
                    self.matrix.get(row, column),
                    entry(lengths),
                    self.row_sums[row],
                    self.column_sums[column],
                    entry(mirrored_values.as_ref()),
                    entry(mirrored_lengths.as_ref()),
                ];
                *value = evaluator.evaluate(|var| inputs[var.index()]).next().expect("there is one root");
                if !is_allowed(*value) {
                    return Err(Refusal::Value(BadEntry { row, column, value: *value }));
                }
            }
            changed.push_row(visited.iter().copied());
        }
        Ok(changed)
    }
}

/// The largest or smallest of all entries, zeros included.
pub(super) fn extreme(matrix: &Matrix, pick: fn(f64, f64) -> f64) -> f64 {
    let has_zero = matrix.values().len() < matrix.rows() * matrix.columns();
    let values = matrix.values().iter().copied().chain(has_zero.then_some(0.0));
    values.reduce(|a, b| if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) }).unwrap_or(0.0)
}

/// The index of the lowest sum, and that of the sum nearest to zero.
fn smallest_sums(sums: &[f64]) -> [usize; 2] {
    let argmin = |key: fn(f64) -> f64| (0..sums.len()).min_by(|&a, &b| key(sums[a]).total_cmp(&key(sums[b])));
    [argmin(|sum| sum).unwrap_or(0), argmin(f64::abs).unwrap_or(0)]
}

/// Whether the expression is zero, or else NaN, wherever the entry and its length are zero.
fn keeps_zero(graph: &Graph, root: Expr) -> bool {
    let mut known: Vec<Option<f64>> = vec![None; graph.nodes().len()];
    for expr in graph.reachable(&[root]) {
        let node = graph.node(expr);
        let value_of = |operand: Expr| known[operand.index()];
        known[expr.index()] = match node {
            Node::Var(var) => [VALUE, LENGTH, MIRRORED_VALUE, MIRRORED_LENGTH].contains(&var).then_some(0.0),
            _ if node.operands().all(|operand| value_of(operand).is_some()) => {
                Some(node.evaluate(|_| 0.0, |operand| value_of(operand).unwrap_or_default()))
            }
            Node::Binary(Binary::Mul | Binary::Div, left, _) if value_of(left) == Some(0.0) => Some(0.0),
            Node::Binary(Binary::Mul, _, right) if value_of(right) == Some(0.0) => Some(0.0),
            Node::Select(condition, yes, no) => match value_of(condition) {
                Some(condition) => value_of(if condition == 0.0 { no } else { yes }),
                None => value_of(yes).filter(|&yes| Some(yes) == value_of(no)),
            },
            _ => None,
        };
    }
    known[root.index()] == Some(0.0)
}
