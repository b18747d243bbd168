//! Moves numbers through a plan. Each node has a queue, which forgets what all its readers have taken.

use std::fmt;
use std::sync::Arc;

use saltate_kernel::{Cpu, Kernel};
use serde::{Deserialize, Serialize};

use crate::ops::{Call, Input, Progress, Scratch, Shared, keep_last};
use crate::{Op, Plan, Selection, Source};

/// How many numbers of a variable go through the graph at a time: few enough to stay in the cache.
const BATCH: usize = 4096;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    Damaged,
    /// Saved in this format, which is not ours.
    Version(u32),
    /// The saved state does not serve this step.
    Unfit(String),
    Rows {
        planned: usize,
        pushed: usize,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Damaged => write!(f, "the saved observations are damaged or cut short"),
            Self::Version(version) => {
                write!(f, "the observations were saved in an unknown format, {version}")
            }
            Self::Unfit(step) => write!(
                f,
                "{step} cannot be resumed: it is new, has changed, or depends on the length of the whole run"
            ),
            Self::Rows { planned, pushed } => {
                write!(f, "the observations were planned for {planned} rows, but got {pushed}")
            }
        }
    }
}

impl std::error::Error for Error {}

/// One result of a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Observed {
    pub name: String,
    pub shape: Vec<usize>,
    /// In row-major order.
    pub values: Vec<f64>,
    /// The derivative of `values` along each direction.
    pub derivatives: Vec<Vec<f64>>,
    pub time: Option<Vec<f64>>,
    pub frequency: Option<Vec<f64>>,
}

/// A plan with its kernels and all that its runs share. Cheap to clone.
#[derive(Clone)]
pub struct Prepared(Arc<Common>);

struct Common {
    plan: Arc<Plan>,
    kernels: Vec<Arc<dyn Kernel<f64>>>,
    shared: Vec<Shared>,
    /// For each node, the nodes that read it and as which of their inputs.
    readers: Vec<Vec<(usize, usize)>>,
    /// For each node, how many outputs it is.
    kept: Vec<usize>,
    cpu: Cpu,
}

impl Prepared {
    /// # Panics
    /// If a kernel that the plan names is missing.
    pub fn new(plan: impl Into<Arc<Plan>>, kernels: &[Arc<dyn Kernel<f64>>]) -> Self {
        let plan: Arc<Plan> = plan.into();
        let mut readers = vec![Vec::new(); plan.nodes.len()];
        let mut kept = vec![0; plan.nodes.len()];
        for (index, node) in plan.nodes.iter().enumerate() {
            assert!(node.kernel.is_none_or(|kernel| kernel < kernels.len()), "a kernel is missing");
            node.inputs.iter().enumerate().for_each(|(slot, &input)| readers[input].push((index, slot)));
        }
        plan.outputs.iter().flat_map(|output| &output.nodes).for_each(|&node| kept[node] += 1);
        let shared = plan.nodes.iter().map(|_| Shared::default()).collect();
        Self(Arc::new(Common { plan, kernels: kernels.to_vec(), shared, readers, kept, cpu: Cpu::detect() }))
    }

    pub fn plan(&self) -> &Plan {
        &self.0.plan
    }

    /// A pipeline that has seen no rows.
    pub fn start(&self) -> Pipeline {
        let stage = |node: &crate::Node| Stage {
            read: vec![0; node.inputs.len()],
            done: matches!(node.op, Op::Constant(_)),
            ..Stage::default()
        };
        let stages: Vec<Stage> = self.plan().nodes.iter().map(stage).collect();
        let due = vec![true; stages.len()];
        Pipeline { prepared: self.clone(), stages, due, pushed: 0, backlog: 0, scratch: Scratch::default() }
    }
}

/// The state of one node.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Stage {
    /// Its output, but for the first `forgotten` numbers.
    pub queue: Vec<f64>,
    pub forgotten: usize,
    /// How many numbers it has taken from each input.
    pub read: Vec<usize>,
    pub progress: Progress,
    pub done: bool,
}

/// The observations of one run, as it goes. Takes the plan's transient rows, then the rows of the run.
#[derive(Clone)]
pub struct Pipeline {
    pub(crate) prepared: Prepared,
    pub(crate) stages: Vec<Stage>,
    /// Which nodes may have something to do.
    due: Vec<bool>,
    pub(crate) pushed: usize,
    /// Rows that have not yet gone through the graph.
    backlog: usize,
    scratch: Scratch,
}

impl Pipeline {
    /// The rows so far, with those of the transient if the plan reads it.
    pub fn pushed(&self) -> usize {
        self.pushed
    }

    /// Which of the next `rows` rows matter.
    pub fn wanted(&self, rows: usize) -> Selection {
        let plan = self.prepared.plan();
        let chunk = self.pushed..self.pushed + rows;
        sources(plan).map(|(_, source)| source.wanted(plan, &chunk)).fold(Selection::all(0), Selection::union)
    }

    /// Takes the next rows, each laid out as [`Plan::variables`] says. A plan without variables needs none.
    pub fn push(&mut self, values: &[f64]) {
        let rows = values.len().checked_div(self.prepared.plan().row_width()).unwrap_or(0);
        self.feed(rows, Selection::all(rows), values);
    }

    /// Moves on by `rows` rows, of which `values` holds only those that [`Pipeline::wanted`] names.
    pub fn push_wanted(&mut self, rows: usize, values: &[f64]) {
        self.feed(rows, self.wanted(rows), values);
    }

    /// The plan's outputs, in order.
    pub fn finish(mut self) -> Result<Vec<Observed>, Error> {
        let common = Arc::clone(&self.prepared.0);
        let plan = &*common.plan;
        let planned = plan.transient_rows + plan.rows;
        if self.pushed != planned && !plan.variables.is_empty() {
            return Err(Error::Rows { planned, pushed: self.pushed });
        }
        sources(plan).for_each(|(index, source)| self.close(&common, index, source));
        self.pump(&common);
        let mut uses = common.kept.clone();
        let mut values = |node: usize| {
            uses[node] -= 1;
            let values = match &plan.nodes[node].op {
                Op::Constant(values) => values.to_vec(),
                _ if uses[node] == 0 => std::mem::take(&mut self.stages[node].queue),
                _ => self.stages[node].queue.clone(),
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

    /// `values` holds the `given` rows of the next `rows`.
    fn feed(&mut self, rows: usize, given: Selection, values: &[f64]) {
        let prepared = self.prepared.clone();
        let common = &*prepared.0;
        let plan = prepared.plan();
        assert_eq!(values.len(), given.count * plan.row_width(), "whole rows are pushed");
        let chunk = self.pushed..self.pushed + rows;
        let batch = (BATCH / plan.cells.max(1)).max(4);
        for from in (0..given.count).step_by(batch) {
            let to = (from + batch).min(given.count);
            for (index, source) in sources(plan) {
                let wanted = within(source.wanted(plan, &chunk), given, from, to);
                if wanted.count > 0 {
                    self.take(common, index, source, values, wanted);
                }
            }
            self.backlog += to - from;
            if self.backlog >= batch {
                self.pump(common);
            }
        }
        self.pushed = chunk.end;
        for (index, source) in sources(plan).filter(|(_, source)| source.is_over(plan, chunk.end)) {
            self.close(common, index, source);
        }
    }

    fn take(&mut self, common: &Common, index: usize, source: &Source, values: &[f64], rows: Selection) {
        let plan = &*common.plan;
        let stage = &mut self.stages[index];
        let Some(last) = source.last else {
            source.copy(plan, values, rows, &mut stage.queue);
            return self.wake_readers(common, index);
        };
        let memory = &mut stage.progress.memory;
        let kept = last.saturating_mul(source.variables.len() * plan.cells);
        source.copy(plan, values, rows, memory);
        if memory.len() / 2 >= kept {
            keep_last(memory, kept);
        }
    }

    fn close(&mut self, common: &Common, index: usize, source: &Source) {
        let stage = &mut self.stages[index];
        if std::mem::replace(&mut stage.done, true) {
            return;
        }
        if let Some(last) = source.last {
            stage.queue = std::mem::take(&mut stage.progress.memory);
            keep_last(&mut stage.queue, last.saturating_mul(source.variables.len() * common.plan.cells));
        }
        self.wake_readers(common, index);
    }

    fn wake_readers(&mut self, common: &Common, index: usize) {
        common.readers[index].iter().for_each(|&(reader, _)| self.due[reader] = true);
    }

    fn pump(&mut self, common: &Common) {
        self.backlog = 0;
        while self.due.contains(&true) {
            for (index, node) in common.plan.nodes.iter().enumerate() {
                if std::mem::take(&mut self.due[index]) && !self.stages[index].done && !node.inputs.is_empty()
                {
                    self.advance(common, index);
                    node.inputs.iter().for_each(|&input| self.forget(common, input));
                }
            }
        }
    }

    fn advance(&mut self, common: &Common, index: usize) {
        let nodes = &common.plan.nodes;
        let node = &common.plan.nodes[index];
        let (earlier, rest) = self.stages.split_at_mut(index);
        let stage = &mut rest[0];
        if node.waits && !earlier[node.inputs[0]].done {
            return;
        }
        let input = |(&from, &read): (&usize, &usize)| match &nodes[from].op {
            Op::Constant(values) => Input::constant(&values[read..]),
            _ => Input::new(&earlier[from].queue[read - earlier[from].forgotten..], earlier[from].done),
        };
        let mut inputs: Vec<Input> = node.inputs.iter().zip(&stage.read).map(input).collect();
        let before = stage.queue.len();
        let call = Call {
            inputs: &mut inputs,
            progress: &mut stage.progress,
            out: &mut stage.queue,
            kernel: node.kernel.map(|kernel| &*common.kernels[kernel]),
            shared: &common.shared[index],
            scratch: &mut self.scratch,
            cpu: common.cpu,
        };
        let status = call.run(&node.op);
        stage.read.iter_mut().zip(&inputs).for_each(|(read, input)| *read += input.taken());
        stage.done = status.is_done();
        self.due[index] = status.has_more();
        if stage.done {
            stage.progress = Progress::default();
        }
        if stage.done || stage.queue.len() > before {
            self.wake_readers(common, index);
        }
    }

    /// Drops the part of a queue that nothing will read, once that is half of it.
    fn forget(&mut self, common: &Common, index: usize) {
        if common.kept[index] > 0 {
            return;
        }
        let active = common.readers[index].iter().filter(|&&(reader, _)| !self.stages[reader].done);
        let read = active.map(|&(reader, slot)| self.stages[reader].read[slot]).min();
        let stage = &mut self.stages[index];
        let spent = read.map_or(usize::MAX, |read| read - stage.forgotten).min(stage.queue.len());
        if 2 * spent >= stage.queue.len() {
            stage.queue.drain(..spent);
            stage.forgotten += spent;
            if stage.done {
                stage.queue.shrink_to_fit();
            }
        }
    }
}

fn sources(plan: &Plan) -> impl Iterator<Item = (usize, &Source)> {
    plan.nodes.iter().enumerate().filter_map(|(index, node)| match &node.op {
        Op::Source(source) => Some((index, source)),
        _ => None,
    })
}

/// Where the `wanted` rows stand among the `given` ones, as far as that is in `from..to`.
fn within(wanted: Selection, given: Selection, from: usize, to: usize) -> Selection {
    if wanted.count == 0 {
        return wanted;
    }
    let first = (wanted.first - given.first) / given.step;
    let step = (wanted.step / given.step).max(1);
    let before = |end: usize| end.saturating_sub(first).div_ceil(step).min(wanted.count);
    Selection { first: first + before(from) * step, step, count: before(to) - before(from) }
}
