//! The graph of operations on flat streams. Equal nodes are one node, and constants are folded on entry.

mod emit;
mod formula;
mod map;
mod memory;
mod origin;
mod rewrite;
mod size;
mod tangent;

use std::rc::Rc;
use std::sync::Arc;

pub(crate) use formula::{ElementFormula, expression};
pub(crate) use map::{MapInput, MapInputs};
pub(crate) use origin::{Origin, Owner};
use rustc_hash::FxHashMap;
use saltate_base::{Diagnostic, stable_hash};
use saltate_expr::{Expr, Graph};
use saltate_signal::{Op, Output, Source, evaluate};

use crate::Context;
use crate::failure::{Outcome, refuse};

/// The most numbers that a stream, and so any axis, may hold.
pub(crate) const MAX_LEN: usize = 1 << 48;
/// The most numbers that all constants together may hold.
const MAX_CONSTANTS: usize = 1 << 26;
/// The most operations that may be asked for, repeats included.
const MAX_REQUESTS: usize = 1_000_000;
/// A constant of this size is worth keeping even if it was made from less.
const SMALL: usize = 1 << 16;

/// The index of a node; its inputs have smaller ones.
pub(crate) type Id = usize;

#[derive(Clone, Debug)]
struct Item {
    op: Op,
    inputs: Vec<Id>,
    formula: Option<Rc<ElementFormula>>,
    len: usize,
    signature: u64,
    origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Diagonal {
    pub side: usize,
    pub value: f64,
}

#[derive(Default)]
pub(crate) struct Dag {
    items: Vec<Item>,
    /// The node that each operation became, by the signature with which it was asked for.
    known: FxHashMap<u64, Id>,
    /// How many numbers the constants hold.
    constants: usize,
    requests: usize,
    /// How many rewrites are under way.
    depth: usize,
    as_written: bool,
    variables: Vec<String>,
    cells: usize,
    rows: usize,
    transient_rows: usize,
    /// Warnings, each with the step that it is about.
    pub doubts: Vec<(Origin, Diagnostic)>,
    /// The nodes that are square matrices whose diagonal is known to hold one number.
    pub diagonals: FxHashMap<Id, Diagonal>,
    /// Differences of matrices with unlike diagonals, and what to say if one is reduced with its diagonal.
    pub doubtful_differences: FxHashMap<Id, Diagnostic>,
    /// What new nodes are made for.
    pub origin: Origin,
}

impl Dag {
    pub(crate) fn new(context: &Context, as_written: bool) -> Self {
        let &Context { rows, transient_rows, nodes, modes, .. } = context;
        let variables = context.variables.to_vec();
        Self { as_written, variables, cells: nodes * modes, rows, transient_rows, ..Self::default() }
    }

    pub(crate) fn doubt(&mut self, doubt: Diagnostic) {
        self.doubts.push((self.origin.clone(), doubt));
    }

    pub(crate) fn len(&self, id: Id) -> usize {
        self.items[id].len
    }

    pub(crate) fn as_constant(&self, id: Id) -> Option<&Arc<[f64]>> {
        if let Op::Constant(values) = &self.items[id].op { Some(values) } else { None }
    }

    /// Checks the size of a constant before it is made.
    pub(crate) fn afford(&self, count: usize) -> Outcome<()> {
        if self.constants.saturating_add(count) > MAX_CONSTANTS {
            refuse!("an array of {count} numbers is too large"; "all constant arrays may hold {MAX_CONSTANTS}");
        }
        Ok(())
    }

    pub(crate) fn constant(&mut self, values: impl Into<Arc<[f64]>>) -> Outcome<Id> {
        self.add(Op::Constant(values.into()), &[])
    }

    pub(crate) fn add(&mut self, op: Op, inputs: &[Id]) -> Outcome<Id> {
        self.insert(op, inputs, None)
    }

    /// Adds a map that computes `root`, whose variables are those of `inputs`.
    pub(crate) fn add_map(&mut self, graph: &Graph, root: Expr, inputs: MapInputs) -> Outcome<Id> {
        let formula = ElementFormula::extract(graph, &[root], inputs.nodes.len());
        self.insert(Op::Map { repeated: inputs.repeated }, &inputs.nodes, Some(Rc::new(formula)))
    }

    /// Adds a node. A map or a scan comes with its formula.
    pub(crate) fn insert(
        &mut self,
        op: Op,
        inputs: &[Id],
        formula: Option<Rc<ElementFormula>>,
    ) -> Outcome<Id> {
        self.requests += 1;
        if self.requests > MAX_REQUESTS {
            refuse!("the observations expand to more than {MAX_REQUESTS} operations");
        }
        let signature = self.signature(&op, inputs, formula.as_deref());
        if let Some(&id) = self.known.get(&signature) {
            return Ok(id);
        }
        let len = self.output_len(&op, inputs);
        if len > MAX_LEN {
            refuse!("the result is too large to compute");
        }
        let item = Item { op, inputs: inputs.to_vec(), formula, len, signature, origin: self.origin.clone() };
        let id = if let Some(values) = self.fold(&item) {
            self.constant(values)?
        } else if let Some(id) = self.rewrite(&item)? {
            id
        } else {
            if matches!(item.op, Op::Constant(_)) {
                self.constants += len;
            }
            self.items.push(item);
            self.items.len() - 1
        };
        self.known.insert(signature, id);
        Ok(id)
    }

    /// Checkpoints hold this hash, so the bytes that go into it must not change.
    fn signature(&self, op: &Op, inputs: &[Id], formula: Option<&ElementFormula>) -> u64 {
        let inputs: Vec<u64> = inputs.iter().map(|&input| self.items[input].signature).collect();
        let bytes = match op {
            Op::Source(source) => {
                let names: Vec<&str> =
                    source.variables.iter().map(|&index| &*self.variables[index]).collect();
                let unnumbered = Op::Source(Source { variables: Vec::new(), ..*source });
                postcard::to_stdvec(&(unnumbered, names, self.cells))
            }
            _ => postcard::to_stdvec(&(op, inputs, formula.map(ElementFormula::signature))),
        };
        stable_hash(&bytes.expect("an operation is plain data"))
    }

    /// The item's values, if its inputs are constants and the result is worth keeping as one.
    fn fold(&self, item: &Item) -> Option<Vec<f64>> {
        let mut inputs: Vec<&[f64]> = Vec::new();
        for &input in &item.inputs {
            inputs.push(self.as_constant(input)?);
        }
        let given: usize = inputs.iter().map(|values| values.len()).sum();
        // Half of the room stays free for constants that nothing else can compute.
        let has_room = self.constants + item.len <= MAX_CONSTANTS / 2 || item.len == 1;
        if inputs.is_empty() || item.len > SMALL.max(2 * given) || !has_room {
            return None;
        }
        Some(evaluate(&item.op, &inputs, item.formula.as_deref().map(|formula| formula as _)))
    }

    pub(crate) fn reads_run(&self, root: Id) -> bool {
        self.reachable(&[root]).into_iter().any(|id| matches!(self.items[id].op, Op::Source(_)))
    }

    /// The nodes that `roots` are computed from, and themselves, inputs first.
    fn reachable(&self, roots: &[Id]) -> Vec<Id> {
        let mut needed = vec![false; self.items.len()];
        for &root in roots {
            needed[root] = true;
        }
        for (id, item) in self.items.iter().enumerate().rev() {
            if needed[id] {
                for &input in &item.inputs {
                    needed[input] = true;
                }
            }
        }
        (0..needed.len()).filter(|&id| needed[id]).collect()
    }

    fn needed_by(&self, outputs: &[Output]) -> Vec<Id> {
        let mut roots = Vec::new();
        for output in outputs {
            roots.extend_from_slice(&output.nodes);
        }
        self.reachable(&roots)
    }
}
