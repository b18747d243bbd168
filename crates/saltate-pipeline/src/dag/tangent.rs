//! Forward-mode derivatives: adds the nodes that carry a tangent beside those that carry the values.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use saltate_expr::{Expr, Graph, Node, Unary, Var, tangents};
use saltate_signal::{Op, Reduction, Source, View};

use super::{Dag, ElementFormula, Id, Item, expression};
use crate::failure::{Failure, Outcome};

/// `None` stands for zero.
type Tangent = Option<Id>;

impl Dag {
    /// The derivative of `root` along the rows' tangent number `direction`, which counts from 1.
    pub(crate) fn derivative(&mut self, root: Id, direction: usize) -> Outcome<Id> {
        let mut known: FxHashMap<Id, Id> = FxHashMap::default();
        for id in self.reachable(&[root]) {
            let item = self.items[id].clone();
            let moved: Vec<Tangent> = item.inputs.iter().map(|input| known.get(input).copied()).collect();
            self.origin = item.origin.clone();
            let tangent = match item.op {
                Op::Source(source) => Some(self.add(Op::Source(Source { direction, ..source }), &[])?),
                _ if moved.iter().all(Option::is_none) => None,
                _ => self
                    .tangent(&item, &moved)
                    .map_err(|why| why.within(&item.origin.to_string()).at(&item.origin.place))?,
            };
            if let Some(tangent) = tangent {
                known.insert(id, tangent);
            }
        }
        self.or_zeros(known.get(&root).copied(), root)
    }

    /// The tangent of an item, given those of its inputs.
    fn tangent(&mut self, item: &Item, moved: &[Tangent]) -> Outcome<Tangent> {
        let op = item.op.clone();
        let first = item.inputs[0];
        let tangent = match (&item.op, moved) {
            (Op::Map { .. } | Op::Scan { .. }, _) => return self.formula_tangent(item, moved),
            (Op::Reduce { kind: Reduction::ArgMin, .. }, _) => return Err(no_derivative("`argmin`")),
            (Op::Reduce { kind: Reduction::ArgMax, .. }, _) => return Err(no_derivative("`argmax`")),
            (Op::Gather { .. }, [_, Some(_)]) => {
                return Err(no_derivative("an index that depends on the run"));
            }
            (Op::Reduce { kind, .. }, &[Some(tangent)]) => match kind {
                Reduction::Sum | Reduction::Mean | Reduction::WindowMean => self.add(op, &[tangent])?,
                _ => self.add(op, &[first, tangent])?,
            },
            (Op::Sort { .. }, &[Some(tangent)]) => self.add(op, &[first, tangent])?,
            (Op::Sort { .. }, _) => return Err(no_derivative("a distance between ranks")),
            // One input stands for both factors.
            (Op::Comoment { .. } | Op::Spectra { .. }, &[Some(tangent)]) => {
                let half = self.add(op.clone(), &[first, tangent])?;
                let other = match op {
                    Op::Comoment { outer: true, width, .. } => self.transposed(half, width)?,
                    _ => half,
                };
                self.combine("x + y", &[half, other])?
            }
            (Op::Comoment { .. } | Op::Product { .. } | Op::Convolve(_), &[left, right]) => {
                let mut terms = Vec::new();
                if let Some(left) = left {
                    terms.push(self.add(op.clone(), &[left, item.inputs[1]])?);
                }
                if let Some(right) = right {
                    terms.push(self.add(op, &[first, right])?);
                }
                match terms[..] {
                    [only] => only,
                    ref both => self.combine("x + y", both)?,
                }
            }
            (Op::Gather { .. } | Op::Pace, &[tangent, _]) => {
                let Some(tangent) = tangent else { return Ok(None) };
                self.add(op, &[tangent, item.inputs[1]])?
            }
            // The rest are linear in all their inputs together.
            _ => {
                let mut inputs = Vec::new();
                for (&input, &tangent) in item.inputs.iter().zip(moved) {
                    inputs.push(self.or_zeros(tangent, input)?);
                }
                self.add(op, &inputs)?
            }
        };
        Ok(Some(tangent))
    }

    /// Gives each input and state a tangent, then keeps only those that the output's tangent needs.
    fn formula_tangent(&mut self, item: &Item, moved: &[Tangent]) -> Outcome<Tangent> {
        let formula = item.formula.as_deref().expect("a map or a scan has a formula");
        let inputs = formula.inputs;
        let count = formula.inputs + formula.states();
        let mut graph = formula.graph.clone();
        let moves = |index: usize| moved.get(index).is_none_or(Option::is_some);
        let seeds: Vec<_> =
            (0..count).map(|index| moves(index).then(|| graph.var(Var((count + index) as u32)))).collect();
        let slopes = tangents(&mut graph, &formula.roots, |var| seeds[var.index()]);
        let output = slopes[formula.states()];
        check_slope(formula, graph.is_zero(output), moves)?;

        // Variable `count + k` is the tangent of variable k. Only states and their tangents have a next value.
        let next = |index: usize| {
            let state = (index % count).checked_sub(inputs)?;
            Some(if index < count { formula.roots[state] } else { slopes[state] })
        };
        let used = variables_needed(&graph, output, next);
        let (states, mut read): (Vec<usize>, Vec<usize>) =
            used.into_iter().partition(|&index| next(index).is_some());
        let is_repeated = |index: usize| matches!(&item.op, Op::Map { repeated } if repeated[index % count]);
        if read.is_empty() {
            return Ok(None);
        }
        if read.iter().all(|&index| is_repeated(index)) {
            // Something has to say how long the result is.
            read.extend((0..inputs).find(|&index| !is_repeated(index)));
        }
        let op = match item.op {
            Op::Scan { width, ref initial } => {
                let start = |&index: &usize| if index < count { initial[index - inputs] } else { 0.0 };
                Op::Scan { width, initial: states.iter().map(start).collect() }
            }
            _ => Op::Map { repeated: read.iter().map(|&index| is_repeated(index)).collect() },
        };
        let roots: Vec<Expr> = states.iter().filter_map(|&index| next(index)).chain([output]).collect();
        let number = |index| read.iter().chain(&states).position(|&kept| kept == index).expect("it is used");
        let formula = ElementFormula::extract_renumbered(&graph, &roots, read.len(), &number);
        let ids = read
            .iter()
            .filter_map(|&index| if index < count { Some(item.inputs[index]) } else { moved[index - count] });
        self.insert(op, &ids.collect::<Vec<Id>>(), Some(Rc::new(formula))).map(Some)
    }

    /// The tangent as a node, which for zero is a stream of zeros as long as `value`.
    fn or_zeros(&mut self, tangent: Tangent, value: Id) -> Outcome<Id> {
        match tangent {
            Some(tangent) => Ok(tangent),
            None => self.combine("0", &[value]),
        }
    }

    /// Adds a map of the expression `text`, in which `x` and `y` are the inputs.
    fn combine(&mut self, text: &str, inputs: &[Id]) -> Outcome<Id> {
        let mut graph = Graph::default();
        let names = [("x", graph.var(Var(0))), ("y", graph.var(Var(1)))];
        let root = expression(&mut graph, text, &names);
        let formula = ElementFormula::extract(&graph, &[root], inputs.len());
        self.insert(Op::Map { repeated: vec![false; inputs.len()] }, inputs, Some(Rc::new(formula)))
    }

    /// Transposes each matrix of a stream of square matrices.
    fn transposed(&mut self, id: Id, width: usize) -> Outcome<Id> {
        let axes = vec![(width, 1), (width, width as isize)];
        self.add(Op::View(View { block: width * width, offset: 0, axes }), &[id])
    }
}

/// The variables that `output` reads, now or through the states, in ascending order.
fn variables_needed(graph: &Graph, output: Expr, next: impl Fn(usize) -> Option<Expr>) -> Vec<usize> {
    let mut used: Vec<usize> = Vec::new();
    loop {
        let roots: Vec<Expr> = used.iter().filter_map(|&index| next(index)).chain([output]).collect();
        let mut found: Vec<usize> = graph.vars(&roots).into_iter().map(Var::index).collect();
        found.sort_unstable();
        if found == used {
            return used;
        }
        used = found;
    }
}

/// Refuses a formula that is flat only because it is a staircase, and one whose slope is unknown.
fn check_slope(formula: &ElementFormula, is_flat: bool, moves: impl Fn(usize) -> bool) -> Outcome<()> {
    let graph = &formula.graph;
    // A test for NaN is rightly flat, since it does not change as a number moves.
    let tests_for_nan = |&root: &Expr| matches!(graph.node(root), Node::Binary(op, left, right) if op.gives_truth() && left == right);
    if formula.roots.iter().all(tests_for_nan) {
        return Ok(());
    }
    for expr in graph.reachable(&formula.roots) {
        let name = match graph.node(expr) {
            Node::Unary(Unary::Gamma, _) => "`Gamma`".into(),
            Node::Unary(op @ (Unary::Sign | Unary::Floor | Unary::Ceil | Unary::Not), _) if is_flat => {
                format!("`{}`", op.name())
            }
            Node::Binary(op, ..) if op.gives_truth() && is_flat => "a comparison".into(),
            Node::Select(..) if is_flat => "a condition".into(),
            _ => continue,
        };
        if graph.vars(&[expr]).iter().any(|var| moves(var.index())) {
            return Err(no_derivative(&name));
        }
    }
    Ok(())
}

fn no_derivative(what: &str) -> Failure {
    Failure::new(format!("{what} has no useful derivative"))
        .help("write a smooth loss, for example with `softmax` or `tanh`, or fit with `algorithm: cmaes`")
}
