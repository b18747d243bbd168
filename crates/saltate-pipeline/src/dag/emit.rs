//! The nodes that the results need enter; a plan and its programs leave.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use saltate_signal::{Node, Op, Output, PipelinePlan};

use super::{Dag, Id};
use crate::{Context, Planned};

impl Dag {
    /// Keeps the nodes and variables that `outputs` need, and numbers them anew.
    pub(crate) fn into_plan(self, mut outputs: Vec<Output>, context: &Context, directions: usize) -> Planned {
        let held = self.held_during_run(&outputs);
        let needed = self.needed_by(&outputs);
        let position = |id: &Id| needed.partition_point(|earlier| earlier < id);
        let mut variables = Vec::new();
        let mut reads_transient = false;
        for &id in &needed {
            if let Op::Source(source) = &self.items[id].op {
                variables.extend_from_slice(&source.variables);
                reads_transient |= source.transient;
            }
        }
        variables.sort_unstable();
        variables.dedup();

        let mut programs = Vec::new();
        let mut owners = Vec::new();
        let mut kernels = FxHashMap::default();
        let mut nodes = Vec::new();
        for item in needed.iter().map(|&id| &self.items[id]) {
            let kernel = item.formula.as_ref().map(|formula| {
                *kernels.entry(formula.signature()).or_insert_with(|| {
                    programs.push(formula.program(format!("observe_{}", programs.len())));
                    owners.push(item.origin.owner.name.to_string());
                    programs.len() - 1
                })
            });
            let mut op = item.op.clone();
            if let Op::Source(source) = &mut op {
                for index in &mut source.variables {
                    *index = variables.partition_point(|other| other < index);
                }
            }
            let inputs = item.inputs.iter().map(position).collect();
            let origin = item.origin.to_string().into();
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
        for output in &mut outputs {
            for id in &mut output.nodes {
                *id = position(id);
            }
        }
        let plan = PipelinePlan {
            held,
            variables: variables.iter().map(|&index| self.variables[index].clone()).collect(),
            cells: self.cells,
            directions,
            transient_rows: if reads_transient { context.transient_rows } else { 0 },
            rows: context.rows,
            nodes,
            outputs,
        };
        Planned { plan: Arc::new(plan), programs, owners }
    }
}
