//! What is known of the diagonals of matrices. Connectivities have 0, 1 or 3.8 there, by convention alone, and that can
//! outweigh all their other entries in a comparison.

use saltate_base::Diagnostic;
use saltate_expr::{Expr, Graph, Node};

use super::Array;
use crate::dag::{Dag, Diagonal, Id};

impl Dag {
    /// The diagonal of `root`, if all its operands but the numbers have a known one. Each has its variable.
    pub(super) fn mapped_diagonal(
        &self,
        graph: &Graph,
        root: Expr,
        variables: &[Expr],
        operands: &[&Array],
    ) -> Option<Diagonal> {
        let mut known = Vec::new();
        for (&variable, operand) in variables.iter().zip(operands) {
            if let Node::Var(var) = graph.node(variable) {
                known.push((var, *self.diagonals.get(&operand.node)?));
            }
        }
        let side = known.first()?.1.side;
        let value_of = |var| known.iter().find(|(own, _)| *own == var).map_or(f64::NAN, |(_, own)| own.value);
        let value = graph.evaluator(&[root]).evaluate(value_of).next()?;
        Some(Diagonal { side, value })
    }

    /// Warns if two matrices that are about to be compared have unlike diagonals.
    pub(crate) fn compare_diagonals(&mut self, a: &Array, b: &Array) {
        if let Some(doubt) = self.unlike_diagonals(a, b) {
            self.doubt(doubt);
        }
    }

    pub(crate) fn unlike_diagonals(&self, a: &Array, b: &Array) -> Option<Diagnostic> {
        let side = [a, b].iter().find_map(|x| Some(self.diagonals.get(&x.node)?.side))?;
        let first = self.mean_diagonal(a, side)?;
        let second = self.mean_diagonal(b, side)?;
        ((first - second).abs() > 0.01).then(|| {
            let message =
                format!("it compares a matrix that has {first:.2} on its diagonal with one that has {second:.2}");
            Diagnostic::new(message).help(
                "leave the diagonals out, with `fc_upper_corr(a, b)` or `upper_triangle(a) - upper_triangle(b)`; \
                 and give `tvbo:FC` the parameter `fisher_z: false` if the other holds plain correlations",
            )
        })
    }

    /// A function of a difference alone keeps its diagonal, where another matrix may mask it.
    pub(super) fn pass_on_doubt(&mut self, operands: &[&Array], result: Id) {
        let mut matrices = operands.iter().filter(|operand| operand.rank() > 0);
        let Some(first) = matrices.next() else { return };
        if matrices.all(|other| other.node == first.node)
            && let Some(doubt) = self.doubtful_differences.get(&first.node).cloned()
        {
            self.doubtful_differences.insert(result, doubt);
        }
    }

    fn mean_diagonal(&self, x: &Array, side: usize) -> Option<f64> {
        if side < 2 || x.size() != side * side {
            return None;
        }
        match self.as_constant(x.node) {
            Some(values) => Some(values.iter().step_by(side + 1).sum::<f64>() / side as f64),
            None => self.diagonals.get(&x.node).map(|diagonal| diagonal.value),
        }
    }
}
