//! A run of lanes with its own buffers and incoming connections. One thread works on it at a time.

use std::ops::Range;

use saltate_kernel::{Frame, LANES, Real, Shape, Tile};
use saltate_plan::{Feed, LaneIds, Plan, SourceId, TiSlice};

use super::clock::Clock;
use super::growth::{Found, Growth, Outgrown};
use super::interface::Batch;
use super::setup::Shared;
use crate::coupling::{BatchWiring, Channel, DelayedSums, Feeds, History, InstantSums, PairwiseSums, Reach};
use crate::kernels::KernelSet;
use crate::noise::{self, FeedColumn, NoisyLanes};

pub(super) struct LaneBlock<T: Real> {
    pub lanes: Range<usize>,
    pub tiles: usize,
    pub shape: Shape,
    ids: Vec<LaneIds>,
    /// These two are empty unless there is a lane clock.
    parameters: Vec<Tile<f64>>,
    lane_clocks: Vec<Tile<f64>>,
    pub constants: Vec<Tile<T>>,
    pub state: Vec<Tile<T>>,
    /// The state at the start of the chunk, from which a divergence is traced.
    pub earlier_state: Vec<Tile<T>>,
    growth: Growth<T>,
    /// For the whole chunk.
    inputs: Vec<Tile<T>>,
    pub outputs: Vec<Tile<T>>,
    delayed: Option<DelayedSums<T>>,
    instant: Option<InstantSums<T>>,
    pairwise: Vec<PairwiseSums<T>>,
}

/// What the blocks read during a chunk.
pub(super) struct Context<'a, T: Real> {
    pub plan: &'a Plan,
    pub kernels: &'a KernelSet<T>,
    pub batch: &'a Batch,
    pub shared: &'a Shared<T>,
    pub clock: &'a Clock<T>,
    /// The steps of the chunk, with the extra one of a lagging plan.
    pub steps: Range<u64>,
    pub drive: &'a [f64],
}

impl<T: Real> LaneBlock<T> {
    pub(super) fn new(lanes: Range<usize>, shape: Shape, capacity: usize) -> Self {
        let tiles = lanes.len().div_ceil(LANES);
        Self {
            lanes,
            tiles,
            shape,
            ids: Vec::new(),
            parameters: Vec::new(),
            lane_clocks: Vec::new(),
            constants: Vec::new(),
            state: Vec::new(),
            earlier_state: Vec::new(),
            growth: Growth::default(),
            inputs: vec![Tile::default(); capacity * tiles * shape.inputs],
            outputs: vec![Tile::default(); capacity * tiles * shape.outputs],
            delayed: None,
            instant: None,
            pairwise: Vec::new(),
        }
    }

    pub(super) fn wire(
        &mut self,
        wiring: BatchWiring,
        kernels: &KernelSet<T>,
        batch: &Batch,
        reach: &TiSlice<SourceId, Reach>,
    ) {
        let mut delayed = Vec::new();
        let mut instant = Vec::new();
        for (feed, kind) in wiring.plan.feeds.iter().enumerate() {
            let Feed::Sum(source) = *kind else { continue };
            match reach[source] {
                Reach::Ring(slot) => delayed.push(Channel { feed, slot }),
                Reach::Newest(slot) => instant.push(Channel { feed, slot }),
            }
        }
        let lanes = || self.lanes.clone();
        self.delayed = (!delayed.is_empty()).then(|| DelayedSums::new(wiring, lanes(), delayed));
        self.instant = (!instant.is_empty()).then(|| InstantSums::new(wiring, lanes(), instant));
        let pairwise = kernels.pairwise.iter().cloned().enumerate();
        self.pairwise = pairwise
            .map(|(index, kernel)| PairwiseSums::new(wiring, &batch.values, lanes(), index, kernel))
            .collect();
    }

    /// Takes the batch's values and, if `from_start`, its initial state.
    pub(super) fn set_up(
        &mut self,
        plan: &Plan,
        kernels: &KernelSet<T>,
        batch: &Batch,
        shared: &Shared<T>,
        from_start: bool,
    ) {
        let own = shared.own_values(plan, kernels, batch, &self.lanes);
        self.ids = own.ids;
        if kernels.lane_clock.shape().outputs > 0 {
            self.parameters = own.parameters;
        }
        self.constants = own.constants;
        if from_start {
            self.state = own.initial_state;
            self.growth = Growth::default();
        }
    }

    /// To be called when the history is rewritten.
    pub(super) fn forget_sums(&mut self) {
        if let Some(delayed) = &mut self.delayed {
            delayed.forget();
        }
    }

    /// How many steps it can take without hearing from the others.
    pub(super) fn span(&self) -> usize {
        match &self.delayed {
            _ if self.instant.is_some() || !self.pairwise.is_empty() => 1,
            Some(delayed) => delayed.span(),
            None => usize::MAX,
        }
    }

    /// Takes `steps` of the chunk, which lie within one span.
    pub(super) fn advance(&mut self, context: &Context<T>, history: &History<T>, steps: Range<usize>) {
        if steps.start == 0 {
            self.earlier_state.clone_from(&self.state);
            self.fill_feeds(context);
        }
        let cpu = context.batch.cpu;
        let tiles = self.tiles;
        let width = self.shape.inputs;
        let mut feeds = Feeds { cells: &mut self.inputs[steps.start * tiles * width..], tiles, width };
        if let Some(delayed) = &mut self.delayed {
            delayed.sum(cpu, history, context.steps.start + steps.start as u64, steps.start, &mut feeds);
        }
        if let Some(instant) = &self.instant {
            instant.sum(cpu, history, steps.start % 2 == 1, &mut feeds);
        }
        for pairwise in &mut self.pairwise {
            pairwise.sum(history, &mut feeds);
        }

        let last = (context.steps.end - context.steps.start) as usize - 1;
        if context.plan.lagging && steps.contains(&last) {
            // The extra step only gives the variables of the last row; the next chunk takes it again.
            self.run(context, steps.start..last);
            let reached = self.state.clone();
            self.run(context, last..last + 1);
            self.state = reached;
        } else {
            self.run(context, steps);
        }
    }

    /// Runs the kernel on inputs that are ready.
    pub(super) fn run(&mut self, context: &Context<T>, steps: Range<usize>) {
        context.kernels.step.run(Frame {
            steps: steps.len(),
            tiles: self.tiles,
            uniforms: &context.shared.uniforms,
            clocks: &context.clock.values[steps.start * self.shape.clocks..],
            constants: &self.constants,
            state: &mut self.state,
            inputs: &self.inputs[steps.start * self.tiles * self.shape.inputs..],
            outputs: &mut self.outputs[steps.start * self.tiles * self.shape.outputs..],
        });
    }

    /// Looks at the last `steps` steps, and notes for each member the first state that has outgrown its precision.
    pub(super) fn watch_growth(
        &mut self,
        context: &Context<T>,
        steps: usize,
        outgrown: &mut [Option<Outgrown>],
    ) {
        let plan = context.plan;
        let step = context.steps.start + steps as u64;
        let found = context.batch.cpu.run(
            #[inline(always)]
            || self.growth.watch(&self.earlier_state, &self.state, steps),
        );
        for Found { cell, lane, size } in found {
            let state = &plan.states.raw[cell % self.shape.states];
            let lane = self.lanes.start + cell / self.shape.states * LANES + lane;
            if state.checked && lane < self.lanes.end {
                let time = step as f64 * plan.dt;
                outgrown[lane / plan.nodes].get_or_insert_with(|| Outgrown {
                    state: state.name.clone(),
                    node: lane % plan.nodes,
                    value: size,
                    time,
                });
            }
        }
    }

    /// The outputs from one step of the chunk on.
    pub(super) fn outputs_from(&self, step: usize) -> &[Tile<T>] {
        &self.outputs[step * self.tiles * self.shape.outputs..]
    }

    /// Fills the feeds that do not wait for other lanes, for the whole chunk.
    fn fill_feeds(&mut self, context: &Context<T>) {
        let Context { plan, batch, .. } = context;
        let lane_clock_count = self.wind_lane_clock(context);
        for (column, feed) in plan.feeds.iter().enumerate() {
            match *feed {
                Feed::Random(stream) => {
                    let lanes = NoisyLanes { tiles: &self.ids, count: self.lanes.len() };
                    let into = FeedColumn { cells: &mut self.inputs, width: self.shape.inputs, column };
                    noise::fill(batch.cpu, stream, batch.seed, lanes, context.steps.clone(), into);
                }
                Feed::Samples(index, _) => {
                    let samples = &plan.samples[index];
                    let blends = &context.clock.blends[column];
                    self.fill_column(context, column, |step, _, node| samples.value(blends[step], node));
                }
                Feed::Drive(drive) => {
                    let lanes = batch.values.len() * plan.nodes;
                    let value = |step, lane| context.drive.get((step * plan.drives + drive) * lanes + lane);
                    self.fill_column(context, column, |step, lane, _| {
                        value(step, lane).copied().unwrap_or(0.0)
                    });
                }
                Feed::LaneClock(output) => {
                    let cells = self.inputs.chunks_exact_mut(self.shape.inputs);
                    for (cell, wide) in cells.zip(self.lane_clocks.chunks_exact(lane_clock_count)) {
                        cell[column] = Tile::new(wide[output].lanes.map(T::from_f64));
                    }
                }
                Feed::Sum(_) | Feed::Pairwise { .. } => {}
            }
        }
    }

    /// Computes `lane_clocks` for the whole chunk, and returns how many a cell has.
    fn wind_lane_clock(&mut self, context: &Context<T>) -> usize {
        let kernel = &context.kernels.lane_clock;
        let count = kernel.shape().outputs;
        if count > 0 {
            let steps = (context.steps.end - context.steps.start) as usize;
            self.lane_clocks.resize(steps * self.tiles * count, Tile::default());
            kernel.run(Frame {
                steps,
                tiles: self.tiles,
                uniforms: &context.shared.parameters,
                clocks: &context.clock.wide_values,
                constants: &self.parameters,
                outputs: &mut self.lane_clocks,
                ..Frame::default()
            });
        }
        count
    }

    /// `value` gets a step of the chunk, a lane of the batch and that lane's node.
    fn fill_column(
        &mut self,
        context: &Context<T>,
        column: usize,
        value: impl Fn(usize, usize, usize) -> f64,
    ) {
        let rows = self.inputs.chunks_exact_mut(self.tiles * self.shape.inputs);
        for (step, row) in rows.take((context.steps.end - context.steps.start) as usize).enumerate() {
            for (own, lane) in self.lanes.clone().enumerate() {
                let node = self.ids[own / LANES].nodes[own % LANES] as usize;
                row[own / LANES * self.shape.inputs + column][own % LANES] =
                    T::from_f64(value(step, lane, node));
            }
        }
    }
}
