//! Forward-mode derivatives: adds the nodes that carry a tangent beside those that carry the values.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use saltate_expr::{Expr, Graph, Node, Unary, Var, tangents};
use saltate_signal::{Op, Reduction, Source};

use super::{Dag, Formula, Id, Item, expression};
use crate::failure::{Failure, Outcome};

/// `None` for zero.
type Tangent = Option<Id>;

impl Dag {
    /// The derivative of `root` along the rows' tangent number `direction`, which counts from 1.
    pub(crate) fn derivative(&mut self, root: Id, direction: usize) -> Outcome<Id> {
        let mut known: FxHashMap<Id, Id> = FxHashMap::default();
        for id in self.reachable([root]) {
            let item = self.items[id].clone();
            let moved: Vec<Tangent> = item.inputs.iter().map(|input| known.get(input).copied()).collect();
            self.origin = item.origin.clone();
            let tangent = match item.op {
                Op::Source(source) => Some(self.add(Op::Source(Source { direction, ..source }), &[])?),
                _ if moved.iter().all(Option::is_none) => None,
                _ => self
                    .rule(&item, &moved)
                    .map_err(|why| why.within(&item.origin.label).at(&item.origin.place))?,
            };
            known.extend(tangent.map(|tangent| (id, tangent)));
        }
        known.get(&root).copied().map_or_else(|| self.zeros_like(root), Ok)
    }

    fn rule(&mut self, item: &Item, moved: &[Tangent]) -> Outcome<Tangent> {
        let op = item.op.clone();
        let first = item.inputs[0];
        let tangent = match (&item.op, moved) {
            (Op::Map { .. } | Op::Scan { .. }, _) => return self.of_formula(item, moved),
            (Op::Reduce { kind: Reduction::ArgMin, .. }, _) => return Err(flat("`argmin`")),
            (Op::Reduce { kind: Reduction::ArgMax, .. }, _) => return Err(flat("`argmax`")),
            (Op::Gather { .. }, [_, Some(_)]) => return Err(flat("an index that depends on the run")),
            (Op::Reduce { kind, .. }, &[Some(tangent)]) => match kind {
                Reduction::Sum | Reduction::Mean | Reduction::WindowMean => self.add(op, &[tangent])?,
                _ => self.add(op, &[first, tangent])?,
            },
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
                let terms = [left.map(|left| [left, item.inputs[1]]), right.map(|right| [first, right])];
                let terms = terms.iter().flatten().map(|inputs| self.add(op.clone(), inputs));
                match *terms.collect::<Outcome<Vec<Id>>>()? {
                    [only] => only,
                    ref both => self.combine("x + y", both)?,
                }
            }
            (Op::Gather { .. } | Op::Pace, &[tangent, _]) => {
                return tangent.map(|tangent| self.add(op, &[tangent, item.inputs[1]])).transpose();
            }
            // The rest are linear in all their inputs together.
            _ => {
                let inputs = item
                    .inputs
                    .iter()
                    .zip(moved)
                    .map(|(&input, moved)| moved.map_or_else(|| self.zeros_like(input), Ok));
                let inputs: Vec<Id> = inputs.collect::<Outcome<_>>()?;
                self.add(op, &inputs)?
            }
        };
        Ok(Some(tangent))
    }

    /// Gives each input and state a tangent, then keeps only those that the output's tangent needs.
    fn of_formula(&mut self, item: &Item, moved: &[Tangent]) -> Outcome<Tangent> {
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

        // Variable `count + k` is the tangent of variable k.
        let next = |index: usize| {
            (index % count)
                .checked_sub(inputs)
                .map(|state| if index < count { formula.roots[state] } else { slopes[state] })
        };
        let used = closure(&graph, output, next);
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
        let formula = Formula::extract(&graph, &roots, read.len(), number);
        let ids = read
            .iter()
            .filter_map(|&index| if index < count { Some(item.inputs[index]) } else { moved[index - count] });
        self.insert(op, &ids.collect::<Vec<Id>>(), Some(Rc::new(formula))).map(Some)
    }

    fn zeros_like(&mut self, id: Id) -> Outcome<Id> {
        self.combine("0", &[id])
    }

    /// A map of streams `x` and `y`.
    fn combine(&mut self, text: &str, inputs: &[Id]) -> Outcome<Id> {
        let mut graph = Graph::default();
        let names = [("x", graph.var(Var(0))), ("y", graph.var(Var(1)))];
        let root = expression(&mut graph, text, &names);
        let formula = Formula::extract(&graph, &[root], inputs.len(), |index| index);
        self.insert(Op::Map { repeated: vec![false; inputs.len()] }, inputs, Some(Rc::new(formula)))
    }

    /// Of a stream of square matrices.
    fn transposed(&mut self, id: Id, width: usize) -> Outcome<Id> {
        let axes = vec![(width, 1), (width, width as isize)];
        self.add(Op::View(saltate_signal::View { block: width * width, offset: 0, axes }), &[id])
    }
}

/// The variables that `output` reads, now or through the states, in ascending order.
fn closure(graph: &Graph, output: Expr, next: impl Fn(usize) -> Option<Expr>) -> Vec<usize> {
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
fn check_slope(formula: &Formula, is_flat: bool, moves: impl Fn(usize) -> bool) -> Outcome<()> {
    let graph = &formula.graph;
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
            return Err(flat(&name));
        }
    }
    Ok(())
}

fn flat(what: &str) -> Failure {
    Failure::new(format!("{what} has no useful derivative"))
        .help("write a smooth loss, for example with `softmax` or `tanh`, or fit with `algorithm: cmaes`")
}
