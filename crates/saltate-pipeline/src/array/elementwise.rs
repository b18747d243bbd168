//! Scalar formulas over arrays: with broadcasting, or down the rows with a state.

use std::rc::Rc;

use saltate_expr::{Binary, Expr, Graph, Node, Unary, Var};
use saltate_signal::Op;

use super::{Array, Axis, Role, check_shape, stream_order};
use crate::dag::{Dag, ElementFormula, MapInput, MapInputs, expression};
use crate::failure::{Outcome, refuse};

type BuildMap<'a> = dyn FnMut(&mut Graph, &[Expr]) -> Outcome<Expr> + 'a;
type BuildScan<'a> = dyn Fn(&mut Graph, Expr, &[Expr]) -> Vec<Expr> + 'a;

impl Dag {
    /// Broadcasts the operands and maps a formula over them. `build` makes it from a node for each operand.
    pub(crate) fn elementwise(&mut self, operands: &[&Array], build: &mut BuildMap) -> Outcome<Array> {
        let axes = broadcast(operands)?;
        let mut graph = Graph::default();
        let mut inputs = MapInputs::default();
        let mut variables = Vec::new();
        for operand in operands {
            variables.push(match self.as_constant(operand.node) {
                Some(values) if operand.rank() == 0 => graph.constant(values[0]),
                _ => {
                    let input = self.aligned(operand, &axes)?;
                    inputs.variable(&mut graph, input)
                }
            });
        }
        let root = build(&mut graph, &variables)?;
        if inputs.nodes.is_empty() {
            return self.scalar(graph.as_constant(root).expect("constants fold"));
        }
        let truths: Vec<Expr> = variables
            .iter()
            .zip(operands)
            .filter(|(_, operand)| operand.is_truth)
            .map(|(&variable, _)| variable)
            .collect();
        let is_truth = is_truth(&graph, root, &truths);
        let diagonal = self.mapped_diagonal(&graph, root, &variables, operands);
        let node = self.add_map(&graph, root, inputs)?;
        self.diagonals.extend(diagonal.map(|diagonal| (node, diagonal)));
        self.pass_on_doubt(operands, node);
        Ok(Array { node, axes, is_truth })
    }

    /// Maps an expression that this crate wrote. It calls the arrays `x`, `y`, `z`, `w`, and the numbers `a`, `b`.
    pub(crate) fn calculate(&mut self, text: &str, arrays: &[&Array], numbers: &[f64]) -> Outcome<Array> {
        self.elementwise(arrays, &mut |graph, variables| {
            let mut names: Vec<_> = ["x", "y", "z", "w"].into_iter().zip(variables.iter().copied()).collect();
            names.extend(["a", "b"].into_iter().zip(numbers.iter().map(|&number| graph.constant(number))));
            Ok(expression(graph, text, &names))
        })
    }

    /// Runs down the rows of a signal that has its time first. `build` gets the sample and the states, and gives
    /// the next states and then the output.
    pub(crate) fn scan(&mut self, x: &Array, initial: Vec<f64>, build: &BuildScan) -> Outcome<Array> {
        let mut graph = Graph::default();
        let variables: Vec<Expr> = (0..=initial.len()).map(|index| graph.var(Var(index as u32))).collect();
        let roots = build(&mut graph, variables[0], &variables[1..]);
        let formula = Rc::new(ElementFormula::extract(&graph, &roots, 1));
        let node = self.insert(Op::Scan { width: x.width(), initial }, &[x.node], Some(formula))?;
        Ok(Array::new(node, x.axes.clone()))
    }

    /// The operand as a stream that lines up with that of a result with these axes.
    fn aligned(&mut self, x: &Array, axes: &[Axis]) -> Outcome<MapInput> {
        let strides = x.strides();
        let missing = axes.len() - x.rank();
        let stride = |index: usize| {
            let own = index.checked_sub(missing)?;
            let is_the_time =
                x.axes[own].is_time() && axes[index].is_time() && x.axes[own].len == axes[index].len;
            (x.axes[own].len != 1 || is_the_time).then(|| strides[own])
        };
        let order: Vec<usize> = stream_order(axes).collect();
        // The operand is repeated whole along the outermost axes that it lacks.
        let lacking = order.iter().take_while(|&&index| stride(index).is_none()).count();
        let (outer, inner) = order.split_at(lacking);
        let steps: Vec<_> =
            inner.iter().map(|&index| (axes[index].len, stride(index).unwrap_or(0))).collect();
        let repeated = outer.iter().any(|&index| axes[index].len != 1 || axes[index].is_time());
        Ok(MapInput { node: self.strided(x, 0, &steps)?, repeated })
    }
}

/// Whether NumPy would give truth values for `root`, where `truths` are the operands that hold some.
fn is_truth(graph: &Graph, root: Expr, truths: &[Expr]) -> bool {
    match graph.node(root) {
        Node::Unary(Unary::Not, _) => true,
        Node::Unary(Unary::Abs, x) => truths.contains(&x),
        Node::Binary(Binary::Mul | Binary::Min | Binary::Max, a, b) | Node::Select(_, a, b) => {
            truths.contains(&a) && truths.contains(&b)
        }
        Node::Binary(op, ..) => op.gives_truth(),
        _ => false,
    }
}

/// The axes of the result. Each takes its role from the first operand that gives it one.
pub(super) fn broadcast(operands: &[&Array]) -> Outcome<Vec<Axis>> {
    let rank = operands.iter().map(|operand| operand.rank()).max().unwrap_or(0);
    let mut axes = vec![Axis::plain(1); rank];
    for operand in operands {
        for (axis, own) in axes[rank - operand.rank()..].iter_mut().zip(&operand.axes) {
            if axis.len != own.len && axis.len != 1 && own.len != 1 {
                let shapes: Vec<String> = operands.iter().map(ToString::to_string).collect();
                refuse!("shapes {} do not fit together", shapes.join(" and "));
            }
            if axis.len == 1 {
                axis.len = own.len;
            }
        }
    }
    for operand in operands {
        for (index, own) in (rank - operand.rank()..).zip(&operand.axes) {
            if own.role == Role::Plain {
                continue;
            }
            let is_open = matches!(axes[index].role, Role::Plain | Role::Reduced);
            let takes = if own.is_time() { !axes.iter().any(Axis::is_time) } else { is_open };
            if takes && own.len == axes[index].len {
                axes[index].role = own.role.clone();
            }
        }
    }
    check_shape(&axes)?;
    Ok(axes)
}
