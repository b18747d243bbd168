//! The nodes that the results need enter; a plan and its programs leave.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use saltate_signal::{Node, Op, Output, Plan};

use super::{Dag, Id};
use crate::{Context, Planned};

impl Dag {
    /// `outputs` name nodes of this graph.
    pub(crate) fn into_plan(self, mut outputs: Vec<Output>, context: &Context, directions: usize) -> Planned {
        let needed = self.needed_by(&outputs);
        let position = |id: &Id| needed.partition_point(|earlier| earlier < id);
        let sources = || {
            needed.iter().filter_map(|&id| {
                if let Op::Source(source) = &self.items[id].op { Some(source) } else { None }
            })
        };
        let mut variables: Vec<usize> =
            sources().flat_map(|source| source.variables.iter().copied()).collect();
        variables.sort_unstable();
        variables.dedup();

        let mut programs = Vec::new();
        let mut kernels = FxHashMap::default();
        let mut nodes = Vec::new();
        for item in needed.iter().map(|&id| &self.items[id]) {
            let kernel = item.formula.as_ref().map(|formula| {
                *kernels.entry(formula.signature()).or_insert_with(|| {
                    programs.push(formula.program(format!("observe_{}", programs.len())));
                    programs.len() - 1
                })
            });
            let mut op = item.op.clone();
            if let Op::Source(source) = &mut op {
                source
                    .variables
                    .iter_mut()
                    .for_each(|index| *index = variables.partition_point(|other| other < index));
            }
            let inputs = item.inputs.iter().map(position).collect();
            let origin = Arc::clone(&item.origin.label);
            nodes.push(Node {
                op,
                inputs,
                kernel,
                len: item.len,
                waits: self.waits(item),
                signature: item.signature,
                origin,
            });
        }
        outputs.iter_mut().flat_map(|output| &mut output.nodes).for_each(|id| *id = position(id));
        let plan = Plan {
            variables: variables.iter().map(|&index| self.variables[index].clone()).collect(),
            cells: self.cells,
            directions,
            transient_rows: if sources().any(|source| source.transient) { context.transient_rows } else { 0 },
            rows: context.rows,
            nodes,
            outputs,
        };
        Planned { plan: Arc::new(plan), programs }
    }
}
