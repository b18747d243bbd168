//! What a map or a scan computes for one element. Each has a graph of its own, so that its rounding and its
//! signature depend on nothing else in the spec.

use saltate_base::stable_hash;
use saltate_expr::{Expr, ExprMap, Graph, Node, Program, Scope, Slot, Var, parse, resolve, simplify};
use saltate_kernel::{Frame, Kernel, LANES, Shape};

/// The variables of a formula's graph are its inputs, and then its states.
#[derive(Clone, Debug)]
pub(crate) struct ElementFormula {
    pub graph: Graph,
    pub inputs: usize,
    /// The next value of each state, then the output.
    pub roots: Vec<Expr>,
}

impl ElementFormula {
    /// Copies what the roots need out of `source`.
    pub(crate) fn extract(source: &Graph, roots: &[Expr], inputs: usize) -> Self {
        Self::extract_renumbered(source, roots, inputs, &|index| index)
    }

    /// Copies what the roots need out of `source`. `number` gives each variable's new index.
    pub(super) fn extract_renumbered(
        source: &Graph,
        roots: &[Expr],
        inputs: usize,
        number: &dyn Fn(usize) -> usize,
    ) -> Self {
        let mut graph = Graph::default();
        let roots = copy(source, roots, &mut graph, &|graph, index| graph.var(Var(number(index) as u32)));
        Self { graph, inputs, roots }
    }

    /// Copies the roots into another graph, with `variables` in place of the formula's own.
    pub(crate) fn inline(&self, graph: &mut Graph, variables: &[Expr]) -> Vec<Expr> {
        copy(&self.graph, &self.roots, graph, &|_, index| variables[index])
    }

    pub(crate) fn states(&self) -> usize {
        self.roots.len() - 1
    }

    pub(crate) fn signature(&self) -> u64 {
        stable_hash(format!("{} {}", self.inputs, self.graph.stable_text(&self.roots)).as_bytes())
    }

    /// A scan stays as written: the order of a filter's sums decides how stable it is.
    pub(crate) fn program(&self, name: String) -> Program {
        let mut graph = self.graph.clone();
        let roots = match self.states() {
            0 => simplify(&mut graph, &self.roots, &|_| None).values(),
            _ => self.roots.clone(),
        };
        let slot = |expr| match graph.node(expr) {
            Node::Var(var) if var.index() < self.inputs => Some(Slot::Input(var.index())),
            Node::Var(var) => Some(Slot::State(var.index() - self.inputs)),
            _ => None,
        };
        let (next_state, outputs) = roots.split_at(self.states());
        let mut program = Program::extract(name, &graph, next_state, outputs, slot, |_| None);
        program.shape = self.shape();
        program
    }
}

fn copy(
    source: &Graph,
    roots: &[Expr],
    graph: &mut Graph,
    var: &dyn Fn(&mut Graph, usize) -> Expr,
) -> Vec<Expr> {
    let mut copies = ExprMap::default();
    for expr in source.reachable(roots) {
        let copy = match source.node(expr) {
            Node::Var(variable) => var(graph, variable.index()),
            node => graph.insert(node.map(|operand| copies[&operand])),
        };
        copies.insert(expr, copy);
    }
    roots.iter().map(|root| copies[root]).collect()
}

/// Constants are folded with the standard library, so that they are the same whatever back end runs the rest.
impl Kernel<f64> for ElementFormula {
    fn shape(&self) -> Shape {
        Shape { inputs: self.inputs, states: self.states(), outputs: 1, ..Shape::default() }
    }

    fn run(&self, frame: Frame<'_, f64>) {
        let mut evaluator = self.graph.evaluator(&self.roots);
        let mut values = Vec::new();
        let states = self.states();
        for cell in 0..frame.steps * frame.tiles {
            let inputs = &frame.inputs[cell * self.inputs..][..self.inputs];
            let state = &mut frame.state[cell % frame.tiles * states..][..states];
            for lane in 0..LANES {
                let read = |var: Var| {
                    inputs.get(var.index()).unwrap_or_else(|| &state[var.index() - self.inputs])[lane]
                };
                values.clear();
                values.extend(evaluator.evaluate(read));
                for (tile, &value) in state.iter_mut().zip(&values) {
                    tile[lane] = value;
                }
                frame.outputs[cell][lane] = values[states];
            }
        }
    }
}

/// The node of an expression that this crate wrote.
pub(crate) fn expression(graph: &mut Graph, text: &str, names: &[(&str, Expr)]) -> Expr {
    struct Names<'a>(&'a [(&'a str, Expr)]);

    impl Scope for Names<'_> {
        fn value(&mut self, _: &mut Graph, name: &str) -> Option<Expr> {
            self.0.iter().rev().find(|(known, _)| *known == name).map(|&(_, expr)| expr)
        }

        fn names(&self) -> Vec<String> {
            Vec::new()
        }
    }

    let syntax = parse(text).expect("our own expressions parse");
    resolve(graph, &syntax, &mut Names(names)).expect("our own expressions use known names")
}
