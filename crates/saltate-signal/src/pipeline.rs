//! Moves numbers through a plan. Each node has a queue, which forgets what all its readers have taken.

use std::sync::Arc;

use saltate_kernel::{Cpu, Kernel};
use serde::{Deserialize, Serialize};

use crate::intake::{Intake, Reader};
use crate::ops::{FftCache, OpCall, OpInput, OpProgress, Scratch, keep_last};
use crate::{Error, Node, Op, PipelinePlan, Source};

/// One result of a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Observed {
    pub name: String,
    pub shape: Vec<usize>,
    /// The numbers, in row-major order.
    pub values: Vec<f64>,
    /// The derivative of `values` along each direction.
    pub derivatives: Vec<Vec<f64>>,
    pub time: Option<Vec<f64>>,
    pub frequency: Option<Vec<f64>>,
}

/// A plan with its kernels and all that its runs share. It is cheap to clone.
#[derive(Clone)]
pub struct Prepared(pub(crate) Arc<PreparedPlan>);

pub(crate) struct PreparedPlan {
    pub plan: Arc<PipelinePlan>,
    kernels: Vec<Arc<dyn Kernel<f64>>>,
    ffts: Vec<FftCache>,
    /// For each node, the nodes that read it.
    pub readers: Vec<Vec<Reader>>,
    /// For each node, how many times the outputs name it.
    output_uses: Vec<usize>,
    pub intakes: Vec<Intake>,
    waits: Vec<bool>,
    cpu: Cpu,
}

impl Prepared {
    /// # Panics
    /// If a kernel that the plan names is missing.
    pub fn new(plan: impl Into<Arc<PipelinePlan>>, kernels: &[Arc<dyn Kernel<f64>>]) -> Self {
        let plan: Arc<PipelinePlan> = plan.into();
        let mut readers = vec![Vec::new(); plan.nodes.len()];
        let mut output_uses = vec![0; plan.nodes.len()];
        for (index, node) in plan.nodes.iter().enumerate() {
            assert!(node.kernel.is_none_or(|kernel| kernel < kernels.len()), "a kernel is missing");
            for (input, &from) in node.inputs.iter().enumerate() {
                readers[from].push(Reader { node: index, input });
            }
        }
        for &node in plan.outputs.iter().flat_map(|output| &output.nodes) {
            output_uses[node] += 1;
        }
        let ffts = plan.nodes.iter().map(|_| FftCache::default()).collect();
        let intakes = Intake::all(&plan, &readers, &output_uses);
        let waits = waiting_nodes(&plan, &readers, &output_uses);
        Self(Arc::new(PreparedPlan {
            waits,
            intakes,
            plan,
            kernels: kernels.to_vec(),
            ffts,
            readers,
            output_uses,
            cpu: Cpu::detect(),
        }))
    }

    pub fn plan(&self) -> &PipelinePlan {
        &self.0.plan
    }

    /// A pipeline that has seen no rows.
    pub fn start(&self) -> Pipeline {
        let fresh = |node: &Node| NodeState {
            read: vec![0; node.inputs.len()],
            done: matches!(node.op, Op::Constant(_)),
            ..NodeState::default()
        };
        let states: Vec<NodeState> = self.plan().nodes.iter().map(fresh).collect();
        let due = vec![true; states.len()];
        Pipeline { prepared: self.clone(), states, due, pushed: 0, backlog: 0, scratch: Scratch::default() }
    }
}

/// The state of one node. Checkpoints store these fields in this order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct NodeState {
    /// The node's output, without the first `forgotten` numbers.
    pub queue: Vec<f64>,
    pub forgotten: usize,
    /// How many numbers it has taken from each input.
    pub read: Vec<usize>,
    pub progress: OpProgress,
    pub done: bool,
}

/// The observations of one run, as it goes. It takes the plan's transient rows, then the rows of the run.
#[derive(Clone)]
pub struct Pipeline {
    pub(crate) prepared: Prepared,
    pub(crate) states: Vec<NodeState>,
    /// Which nodes may have something to do.
    due: Vec<bool>,
    pub(crate) pushed: usize,
    /// How many rows have not yet gone through the graph.
    pub(crate) backlog: usize,
    scratch: Scratch,
}

impl Pipeline {
    /// How many rows have been pushed, including those of the transient if the plan reads it.
    pub fn pushed(&self) -> usize {
        self.pushed
    }

    /// The plan's outputs, in order.
    pub fn finish(mut self) -> Result<Vec<Observed>, Error> {
        let prepared = Arc::clone(&self.prepared.0);
        let plan = &*prepared.plan;
        let planned = plan.transient_rows + plan.rows;
        if self.pushed != planned && !plan.variables.is_empty() {
            return Err(Error::Rows { planned, pushed: self.pushed });
        }
        for intake in &prepared.intakes {
            self.close(&prepared, intake.node, &intake.source);
        }
        self.run_due_nodes(&prepared);
        let mut uses = prepared.output_uses.clone();
        let mut values = |node: usize| {
            uses[node] -= 1;
            let values = match &plan.nodes[node].op {
                Op::Constant(values) => values.to_vec(),
                _ if uses[node] == 0 => std::mem::take(&mut self.states[node].queue),
                _ => self.states[node].queue.clone(),
            };
            assert_eq!(
                values.len(),
                plan.nodes[node].len,
                "{} has its planned size",
                plan.nodes[node].origin
            );
            values
        };
        let observed = plan.outputs.iter().map(|output| Observed {
            name: output.name.clone(),
            shape: output.shape.clone(),
            values: values(output.nodes[0]),
            derivatives: output.nodes[1..].iter().map(|&node| values(node)).collect(),
            time: output.time.as_ref().map(|marks| marks.to_vec()),
            frequency: output.frequency.as_ref().map(|marks| marks.to_vec()),
        });
        Ok(observed.collect())
    }

    pub(crate) fn close(&mut self, prepared: &PreparedPlan, index: usize, source: &Source) {
        let state = &mut self.states[index];
        if std::mem::replace(&mut state.done, true) {
            return;
        }
        if let Some(last) = source.last {
            state.queue = std::mem::take(&mut state.progress.memory);
            keep_last(&mut state.queue, last.saturating_mul(source.variables.len() * prepared.plan.cells));
        }
        self.wake_readers(prepared, index);
    }

    pub(crate) fn wake_readers(&mut self, prepared: &PreparedPlan, index: usize) {
        for reader in &prepared.readers[index] {
            self.due[reader.node] = true;
        }
    }

    /// Advances nodes until none of them has anything left to do.
    pub(crate) fn run_due_nodes(&mut self, prepared: &PreparedPlan) {
        self.backlog = 0;
        while self.due.contains(&true) {
            for (index, node) in prepared.plan.nodes.iter().enumerate() {
                let is_due = std::mem::take(&mut self.due[index]);
                if is_due && !self.states[index].done && !node.inputs.is_empty() {
                    self.advance(prepared, index);
                    for &input in &node.inputs {
                        self.forget(prepared, input);
                    }
                }
            }
        }
    }

    fn advance(&mut self, prepared: &PreparedPlan, index: usize) {
        let nodes = &prepared.plan.nodes;
        let node = &prepared.plan.nodes[index];
        let (earlier, rest) = self.states.split_at_mut(index);
        let state = &mut rest[0];
        if prepared.waits[index] && !earlier[node.inputs[0]].done {
            return;
        }
        let mut inputs = Vec::with_capacity(node.inputs.len());
        for (&from, &read) in node.inputs.iter().zip(&state.read) {
            let writer = &earlier[from];
            inputs.push(match &nodes[from].op {
                Op::Constant(values) => OpInput::constant(&values[read..]),
                _ => OpInput::new(&writer.queue[read - writer.forgotten..], writer.done),
            });
        }
        let before = state.queue.len();
        let call = OpCall {
            inputs: &mut inputs,
            progress: &mut state.progress,
            out: &mut state.queue,
            kernel: node.kernel.map(|kernel| &*prepared.kernels[kernel]),
            fft: &prepared.ffts[index],
            scratch: &mut self.scratch,
            cpu: prepared.cpu,
        };
        let status = call.run(&node.op);
        for (read, input) in state.read.iter_mut().zip(&inputs) {
            *read += input.taken();
        }
        state.done = status.is_done();
        self.due[index] = status.has_more();
        if state.done {
            state.progress = OpProgress::default();
        }
        if state.done || state.queue.len() > before {
            self.wake_readers(prepared, index);
        }
    }

    /// Drops the part of a queue that nothing will read, once that is half of it.
    fn forget(&mut self, prepared: &PreparedPlan, index: usize) {
        if prepared.output_uses[index] > 0 {
            return;
        }
        let active = prepared.readers[index].iter().filter(|reader| !self.states[reader.node].done);
        let read = active.map(|reader| self.states[reader.node].read[reader.input]).min();
        let state = &mut self.states[index];
        let spent = read.map_or(usize::MAX, |read| read - state.forgotten).min(state.queue.len());
        if 2 * spent >= state.queue.len() {
            state.queue.drain(..spent);
            state.forgotten += spent;
            if state.done {
                state.queue.shrink_to_fit();
            }
        }
    }
}

/// For each node, whether it begins only when its first input is whole.
///
/// Some operations must. Others do so to save memory: if a node's results would be held until the end, and are far larger
/// than its input, it is better to hold that input. The windows of a dynamic connectivity are such results.
fn waiting_nodes(plan: &PipelinePlan, readers: &[Vec<Reader>], output_uses: &[usize]) -> Vec<bool> {
    /// Results must be so many times larger than their input before it pays to wait.
    const WIDENING: usize = 2;
    let mut waits = vec![false; plan.nodes.len()];
    // For each node, this is the size of the largest queue after it that is held until the end.
    let mut held = vec![0; plan.nodes.len()];
    for (index, node) in plan.nodes.iter().enumerate().rev() {
        let is_held = output_uses[index] > 0 || readers[index].iter().any(|reader| waits[reader.node]);
        let further_on =
            readers[index].iter().filter(|reader| !waits[reader.node]).map(|reader| held[reader.node]);
        held[index] = further_on.fold(if is_held { node.len } else { 0 }, usize::max);
        let largest_input = node.inputs.iter().map(|&input| plan.nodes[input].len).max();
        let saves_memory = largest_input.is_some_and(|input| node.len.min(held[index]) / WIDENING > input);
        waits[index] = node.waits || saves_memory;
    }
    waits
}
