//! The IR that back ends and renderers receive: a graph whose variables are the slots of a kernel's frame.

use saltate_kernel::Shape;

use crate::graph::{Expr, ExprMap, Graph, Node, Var};
use crate::print::listing;

/// Where in the frame a variable is read; [`Shape`] describes the kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Uniform(usize),
    Clock(usize),
    Constant(usize),
    State(usize),
    Input(usize),
}

/// One step of one lane. Translating it must not change any rounding: it is already simplified.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub name: String,
    pub graph: Graph,
    pub shape: Shape,
    /// What each variable of the graph reads, by [`Var::index`].
    pub slots: Vec<Slot>,
    /// The next value of each state.
    pub next_state: Vec<Expr>,
    pub outputs: Vec<Expr>,
    /// The names that a listing gives to some of the nodes.
    pub labels: ExprMap<String>,
}

impl Program {
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Copies the next states and the outputs out of a larger graph. `slot` says which nodes are read from
    /// the frame rather than computed, and must do so for every variable that is reached.
    pub fn extract(
        name: impl Into<String>,
        source: &Graph,
        next_state: &[Expr],
        outputs: &[Expr],
        mut slot: impl FnMut(Expr) -> Option<Slot>,
        mut label: impl FnMut(Expr) -> Option<String>,
    ) -> Self {
        let mut program = Self::new(name);
        let roots = [next_state, outputs].concat();
        let mut copies = ExprMap::default();
        for expr in source.reachable_until(&roots, |expr| slot(expr).is_some()) {
            let copy = match (slot(expr), source.node(expr)) {
                (Some(slot), _) => program.read(slot),
                (None, Node::Var(var)) => unreachable!("{var:?} of `{}` was given no slot", program.name),
                (None, node) => program.graph.insert(node.map(|operand| copies[&operand])),
            };
            copies.insert(expr, copy);
            if let Some(label) = label(expr) {
                program.labels.insert(copy, label);
            }
        }
        program.next_state = next_state.iter().map(|expr| copies[expr]).collect();
        program.outputs = outputs.iter().map(|expr| copies[expr]).collect();
        program.shape.states = next_state.len();
        program.shape.outputs = outputs.len();
        program
    }

    /// A new variable that reads `slot`; the shape grows to hold it.
    pub fn read(&mut self, slot: Slot) -> Expr {
        let (count, index) = match slot {
            Slot::Uniform(index) => (&mut self.shape.uniforms, index),
            Slot::Clock(index) => (&mut self.shape.clocks, index),
            Slot::Constant(index) => (&mut self.shape.constants, index),
            Slot::State(index) => (&mut self.shape.states, index),
            Slot::Input(index) => (&mut self.shape.inputs, index),
        };
        *count = (*count).max(index + 1);
        self.slots.push(slot);
        self.graph.var(Var(self.slots.len() as u32 - 1))
    }

    pub fn push_output(&mut self, value: Expr) {
        self.outputs.push(value);
        self.shape.outputs = self.outputs.len();
    }

    /// The next states, then the outputs.
    pub fn roots(&self) -> Vec<Expr> {
        [&self.next_state[..], &self.outputs].concat()
    }
}

impl std::fmt::Display for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let states = self.next_state.iter().enumerate().map(|(k, &expr)| (format!("state[{k}]"), expr));
        let outputs = self.outputs.iter().enumerate().map(|(k, &expr)| (format!("output[{k}]"), expr));
        let slot_name = |var: Var| match self.slots[var.index()] {
            Slot::Uniform(k) => format!("uniform[{k}]"),
            Slot::Clock(k) => format!("clock[{k}]"),
            Slot::Constant(k) => format!("constant[{k}]"),
            Slot::State(k) => format!("state[{k}]"),
            Slot::Input(k) => format!("input[{k}]"),
        };
        writeln!(f, "kernel {}", self.name)?;
        let roots: Vec<(String, Expr)> = states.chain(outputs).collect();
        for line in listing(&self.graph, &roots, slot_name, &self.labels) {
            writeln!(f, "    {line}")?;
        }
        Ok(())
    }
}
