//! The graph of operations on flat streams. Equal nodes are one node, and constants are folded on entry.

mod emit;
mod formula;
mod memory;
mod rewrite;
mod size;
mod tangent;

use std::rc::Rc;
use std::sync::Arc;

pub(crate) use formula::{Formula, expression};
use rustc_hash::FxHashMap;
use saltate_signal::{Op, Output, Source, checksum, evaluate};
use saltate_spec::Place;

use crate::Context;
use crate::failure::{Outcome, refuse};

/// The numbers in a stream, and so in any axis.
pub(crate) const MAX_LEN: usize = 1 << 48;
/// The numbers in all constants together.
const MAX_CONSTANTS: usize = 1 << 26;
/// Operations that may be asked for, repeats included.
const MAX_REQUESTS: usize = 1_000_000;
/// A constant of this size is worth keeping even if it was made from less.
const SMALL: usize = 1 << 16;

/// The index of a node; its inputs have smaller ones.
pub(crate) type Id = usize;

/// The step that a node was made for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub label: Arc<str>,
    pub place: Place,
}

#[derive(Clone, Debug)]
struct Item {
    op: Op,
    inputs: Vec<Id>,
    formula: Option<Rc<Formula>>,
    len: usize,
    signature: u64,
    origin: Origin,
}

#[derive(Default)]
pub(crate) struct Dag {
    items: Vec<Item>,
    /// What each operation that was asked for became.
    known: FxHashMap<u64, Id>,
    constants: usize,
    requests: usize,
    /// Rewrites that are under way.
    depth: usize,
    as_written: bool,
    variables: Vec<String>,
    cells: usize,
    rows: usize,
    transient_rows: usize,
    pub origin: Origin,
}

impl Dag {
    pub(crate) fn new(context: &Context, as_written: bool) -> Self {
        let &Context { rows, transient_rows, nodes, modes, .. } = context;
        let variables = context.variables.to_vec();
        Self { as_written, variables, cells: nodes * modes, rows, transient_rows, ..Self::default() }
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

    /// Adds a node; a map or a scan comes with its formula.
    pub(crate) fn insert(&mut self, op: Op, inputs: &[Id], formula: Option<Rc<Formula>>) -> Outcome<Id> {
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
            self.constants += if matches!(item.op, Op::Constant(_)) { len } else { 0 };
            self.items.push(item);
            self.items.len() - 1
        };
        self.known.insert(signature, id);
        Ok(id)
    }

    fn signature(&self, op: &Op, inputs: &[Id], formula: Option<&Formula>) -> u64 {
        let inputs: Vec<u64> = inputs.iter().map(|&input| self.items[input].signature).collect();
        let bytes = match op {
            Op::Source(source) => {
                let names: Vec<&str> =
                    source.variables.iter().map(|&index| &*self.variables[index]).collect();
                let unnumbered = Op::Source(Source { variables: Vec::new(), ..*source });
                postcard::to_stdvec(&(unnumbered, names, self.cells))
            }
            _ => postcard::to_stdvec(&(op, inputs, formula.map(Formula::signature))),
        };
        checksum(&bytes.expect("an operation is plain data"))
    }

    fn fold(&self, item: &Item) -> Option<Vec<f64>> {
        let inputs = item.inputs.iter().map(|&input| self.as_constant(input).map(|values| &**values));
        let inputs: Vec<&[f64]> = inputs.collect::<Option<_>>()?;
        let given: usize = inputs.iter().map(|values| values.len()).sum();
        // Half of the room stays free for constants that nothing else can compute.
        let has_room = self.constants + item.len <= MAX_CONSTANTS / 2 || item.len == 1;
        if inputs.is_empty() || item.len > SMALL.max(2 * given) || !has_room {
            return None;
        }
        Some(evaluate(&item.op, &inputs, item.formula.as_deref().map(|formula| formula as _)))
    }

    pub(crate) fn reads_run(&self, root: Id) -> bool {
        self.reachable([root]).into_iter().any(|id| matches!(self.items[id].op, Op::Source(_)))
    }

    /// The nodes that `roots` are computed from, and themselves, inputs first.
    fn reachable(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let mut needed = vec![false; self.items.len()];
        roots.into_iter().for_each(|root| needed[root] = true);
        for (id, item) in self.items.iter().enumerate().rev() {
            if needed[id] {
                item.inputs.iter().for_each(|&input| needed[input] = true);
            }
        }
        (0..needed.len()).filter(|&id| needed[id]).collect()
    }

    fn needed_by(&self, outputs: &[Output]) -> Vec<Id> {
        self.reachable(outputs.iter().flat_map(|output| output.nodes.iter().copied()))
    }
}
