//! A run of lanes with its own buffers and incoming connections. One thread works on it at a time.

use std::ops::Range;

use saltate_kernel::{Frame, LANES, Real, Shape, Tile};
use saltate_plan::{Feed, Plan};

use super::clock::Clock;
use super::growth::{Found, Growth, Outgrown};
use super::interface::{Batch, Divergence};
use super::setup::Shared;
use crate::coupling::{Feeds, History, Sums};
use crate::kernels::KernelSet;
use crate::lanes::LaneMap;
use crate::noise::{LaneSeed, Noise};

pub(super) struct LaneBlock<T: Real> {
    /// Whole tiles.
    pub lanes: Range<usize>,
    pub tiles: usize,
    pub shape: Shape,
    pub map: LaneMap,
    noises: Vec<Noise>,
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
    pub sums: Sums<T>,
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
    /// For each member, up to the last chunk.
    pub divergences: &'a [Option<Divergence>],
}

impl<T: Real> LaneBlock<T> {
    pub(super) fn new(map: LaneMap, lanes: Range<usize>, shape: Shape, capacity: usize) -> Self {
        let tiles = lanes.len().div_ceil(LANES);
        Self {
            lanes,
            tiles,
            shape,
            map,
            noises: Vec::new(),
            parameters: Vec::new(),
            lane_clocks: Vec::new(),
            constants: Vec::new(),
            state: Vec::new(),
            earlier_state: Vec::new(),
            growth: Growth::default(),
            inputs: vec![Tile::default(); capacity * tiles * shape.inputs],
            outputs: vec![Tile::default(); capacity * tiles * shape.outputs],
            sums: Sums::default(),
        }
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
        let own = shared.own_values(plan, kernels, batch, self.map, &self.lanes);
        self.noises = self.noises_of(plan, batch);
        if kernels.lane_clock.shape().outputs > 0 {
            self.parameters = own.parameters;
        }
        self.constants = own.constants;
        if from_start {
            self.state = own.initial_state;
            self.growth = Growth::default();
        }
    }

    fn noises_of(&self, plan: &Plan, batch: &Batch) -> Vec<Noise> {
        let seed_of = |lane: usize| {
            let (member, node) = self.map.nearest_owner(lane);
            LaneSeed { seed: batch.seeds[member], trial: batch.trials[member], node }
        };
        let used = self.map.lanes_of(self.map.members - 1).end - self.lanes.start;
        let mut seeds = Vec::new();
        let mut noises = Vec::new();
        for (feed, kind) in plan.feeds.iter().enumerate() {
            let Feed::Random(stream) = *kind else { continue };
            if seeds.is_empty() {
                seeds = self.lanes.clone().map(seed_of).collect();
            }
            noises.push(Noise::new(feed, stream, &seeds, used));
        }
        noises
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
        for noise in &self.noises {
            noise.repeat(cpu, steps.len(), &mut feeds);
        }
        let has_diverged = |member: usize| context.divergences[member].is_some();
        self.sums.fill(
            cpu,
            history,
            context.steps.start + steps.start as u64,
            steps.start,
            &has_diverged,
            &mut feeds,
        );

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
            if let Some((member, node)) = self.map.owner(lane).filter(|_| state.checked) {
                let time = step as f64 * plan.dt;
                outgrown[member].get_or_insert_with(|| Outgrown {
                    state: state.name.clone(),
                    node,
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
        let mut feeds = Feeds { cells: &mut self.inputs, tiles: self.tiles, width: self.shape.inputs };
        for noise in &self.noises {
            noise.draw(batch.cpu, context.steps.clone(), &mut feeds);
        }
        self.sums.fill_constant((context.steps.end - context.steps.start) as usize, &mut feeds);
        for (column, feed) in plan.feeds.iter().enumerate() {
            match *feed {
                Feed::Samples(index, _) => {
                    let samples = &plan.samples[index];
                    let blends = &context.clock.blends[column];
                    self.fill_column(context, column, |step, _, node| samples.value(blends[step], node));
                }
                Feed::Drive(drive) => {
                    let lanes = batch.values.len() * plan.nodes;
                    let value = |step, lane| context.drive.get((step * plan.drives + drive) * lanes + lane);
                    self.fill_column(context, column, |step, member, node| {
                        value(step, member * plan.nodes + node).copied().unwrap_or(0.0)
                    });
                }
                Feed::LaneClock(output) => {
                    let cells = self.inputs.chunks_exact_mut(self.shape.inputs);
                    for (cell, wide) in cells.zip(self.lane_clocks.chunks_exact(lane_clock_count)) {
                        cell[column] = Tile::new(wide[output].lanes.map(T::from_f64));
                    }
                }
                Feed::Random(_) | Feed::Sum { .. } | Feed::TotalWeight(_) | Feed::Pairwise { .. } => {}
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

    /// `value` gets a step of the chunk, a member and a node.
    fn fill_column(
        &mut self,
        context: &Context<T>,
        column: usize,
        value: impl Fn(usize, usize, usize) -> f64,
    ) {
        let owners =
            self.lanes.clone().enumerate().filter_map(|(own, lane)| Some((own, self.map.owner(lane)?)));
        let owners: Vec<_> = owners.collect();
        let rows = self.inputs.chunks_exact_mut(self.tiles * self.shape.inputs);
        for (step, row) in rows.take((context.steps.end - context.steps.start) as usize).enumerate() {
            for &(own, (member, node)) in &owners {
                row[own / LANES * self.shape.inputs + column][own % LANES] =
                    T::from_f64(value(step, member, node));
            }
        }
    }
}
