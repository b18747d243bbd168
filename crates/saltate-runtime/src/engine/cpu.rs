//! The engine for one precision: it cuts the lanes into blocks, and lets them meet through the history.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use saltate_base::Diagnostic;
use saltate_kernel::{Cpu, Frame, LANES, Real, Tile};
use saltate_plan::{ParameterId, Plan};
use saltate_signal::Selection;

use super::clock::Clock;
use super::growth::Outgrown;
use super::interface::{Batch, Divergence, Engine};
use super::lane_block::{Context, LaneBlock};
use super::memory::{check_memory, conduction_speed};
use super::reading::MemberOutputs;
use super::setup::Shared;
use super::sizing::{Load, chunk_capacity, lanes_per_block};
use super::snapshot::Snapshot;
use crate::coupling::{BLOCK, BatchWiring, Connections, History, Reach, Sums, scaled_weights};
use crate::kernels::{KernelSet, Kernels};
use crate::lanes::LaneMap;

/// A batch at its initial state.
pub fn start(plan: Arc<Plan>, kernels: &Kernels, batch: Batch) -> Result<Box<dyn Engine>, Diagnostic> {
    Ok(match kernels {
        Kernels::F64(kernels) => Box::new(CpuEngine::new(plan, kernels.clone(), batch)?),
        Kernels::F32(kernels) => Box::new(CpuEngine::new(plan, kernels.clone(), batch)?),
    })
}

struct CpuEngine<T: Real> {
    plan: Arc<Plan>,
    kernels: KernelSet<T>,
    batch: Batch,
    map: LaneMap,
    speeds: Vec<f64>,
    longest_delay: usize,
    shared: Shared<T>,
    clock: Clock<T>,
    history: History<T>,
    blocks: Vec<LaneBlock<T>>,
    /// Steps in a chunk, and between two meetings of the blocks.
    capacity: usize,
    span: usize,
    /// Whether threads pay in every span, and not only in those that sum a block of delays.
    spans_pay: bool,
    step: u64,
    divergences: Vec<Option<Divergence>>,
    outgrown: Vec<Option<Outgrown>>,
}

impl<T: Real> CpuEngine<T> {
    fn new(plan: Arc<Plan>, kernels: KernelSet<T>, batch: Batch) -> Result<Self, Diagnostic> {
        let speeds = speeds(&plan, &batch)?;
        let slowest = speeds.iter().copied().fold(f64::INFINITY, f64::min);
        let longest_delay = check_memory(&plan, slowest, speeds.len(), T::PRECISION)?;
        let map = LaneMap::new(&plan, speeds.len());
        let lanes = map.tiles() * LANES;
        let history = History::new(&plan.sources, lanes, longest_delay).ok_or_else(|| {
            format!("there is not enough memory for a delay history of {longest_delay} steps")
        })?;
        let shape = kernels.step.shape();
        let capacity = chunk_capacity(shape, T::PRECISION, lanes, longest_delay > 0);
        let block_lanes = lanes_per_block(&plan, map, batch.threads);
        let block =
            |first: usize| LaneBlock::new(map, first..lanes.min(first + block_lanes), shape, capacity);
        let blocks = (0..lanes).step_by(block_lanes).map(block).collect();

        let mut engine = Self {
            plan,
            kernels,
            batch,
            map,
            speeds,
            longest_delay,
            shared: Shared::default(),
            clock: Clock::default(),
            history,
            blocks,
            capacity,
            span: capacity,
            spans_pay: false,
            step: 0,
            divergences: Vec::new(),
            outgrown: Vec::new(),
        };
        engine.wire();
        engine.set_up(true);
        Ok(engine)
    }

    fn set_up(&mut self, from_start: bool) {
        self.shared = Shared::new(&self.plan, &self.kernels, &self.batch);
        for block in &mut self.blocks {
            block.set_up(&self.plan, &self.kernels, &self.batch, &self.shared, from_start);
        }
        if from_start {
            self.step = 0;
            self.divergences = vec![None; self.batch.values.len()];
            self.outgrown = vec![None; self.batch.values.len()];
        }
        self.publish_state(from_start);
    }

    /// Tells the history what the lanes send now and, if `whole_past`, that they always did.
    fn publish_state(&mut self, whole_past: bool) {
        let width = self.plan.sources.len();
        if width == 0 {
            return;
        }
        for block in &mut self.blocks {
            block.sums.forget();
            let mut outputs = vec![Tile::default(); block.tiles * width];
            self.kernels.sources.run(Frame {
                steps: 1,
                tiles: block.tiles,
                uniforms: &self.shared.uniforms,
                constants: &block.constants,
                state: &mut block.state,
                outputs: &mut outputs,
                ..Frame::default()
            });
            self.history.set_newest(self.batch.cpu, block.lanes.start / LANES, &outputs, width);
            for source in self.plan.sources.keys() {
                let Reach::Ring(slot) = self.history.reach[source] else { continue };
                for (own, lane) in block.lanes.clone().enumerate() {
                    self.history.overwrite(
                        lane,
                        slot,
                        outputs[own / LANES * width + source.index()][own % LANES],
                        whole_past,
                    );
                }
            }
        }
    }

    /// Gives the blocks their connections, with the weights that the batch's values give.
    fn wire(&mut self) {
        let Self { plan, kernels, batch, speeds, history, .. } = self;
        let connections = Connections {
            cpu: batch.cpu,
            wiring: BatchWiring { plan, map: self.map, speeds, weights: &plan.wiring.weights },
            scaled_weights: &scaled_weights(plan, &kernels.weightings, &batch.values[0]),
            values: &batch.values,
            kernels,
            history,
        };
        for block in &mut self.blocks {
            block.sums = Sums::new(connections, block.lanes.clone());
        }
        self.span = self.blocks.iter().map(|block| block.sums.span()).fold(self.capacity, usize::min);
        self.spans_pay = Load::of(plan, speeds.len(), self.span, self.longest_delay > 0).spans_pay();
    }

    /// Takes another batch, unless that needs other lanes or another history. Then it is given back.
    fn adopt(&mut self, batch: Batch) -> Result<Option<Batch>, Diagnostic> {
        if speeds(&self.plan, &batch)? != self.speeds || batch.threads != self.batch.threads {
            return Ok(Some(batch));
        }
        let of_pairwise = self.plan.pairwise.iter().flat_map(|pairwise| &pairwise.per_connection);
        let mut of_connections =
            of_pairwise.chain(self.plan.weightings.iter().flat_map(|own| &own.parameters));
        let is_same = |&id: &ParameterId| {
            batch.values.iter().zip(&self.batch.values).all(|(new, old)| new.resolve(id) == old.resolve(id))
        };
        let keeps_weights = of_connections.all(is_same);
        self.batch = batch;
        if !keeps_weights {
            self.wire();
        }
        Ok(None)
    }

    fn advance_chunk(&mut self, steps: usize, drive: &[f64]) {
        let in_parallel = self.batch.threads > 1;
        let Self { plan, kernels, batch, shared, clock, history, blocks, .. } = self;
        let with_extra = steps + usize::from(plan.lagging);
        let range = self.step..self.step + with_extra as u64;
        clock.wind(plan, &*kernels.clock, shared, range.clone());
        let context = Context {
            plan,
            kernels,
            batch,
            shared,
            clock,
            steps: range,
            drive,
            divergences: &self.divergences,
        };
        for start in (0..with_extra).step_by(self.span) {
            let span = start..with_extra.min(start + self.span);
            let advance = |block: &mut LaneBlock<T>| block.advance(&context, history, span.clone());
            if in_parallel && (self.spans_pay || start.is_multiple_of(BLOCK)) {
                blocks.par_iter_mut().for_each(advance);
            } else {
                blocks.iter_mut().for_each(advance);
            }
            publish(batch.cpu, history, blocks, start..span.end.min(steps), in_parallel && self.spans_pay);
        }
        let mut found = Vec::new();
        for block in blocks {
            block.watch_growth(&context, steps, &mut self.outgrown);
            found.extend(block.find_divergences(&context, steps));
        }
        found.sort_by_key(|first| (first.step, first.rank));
        for first in found {
            self.divergences[first.member].get_or_insert(first.divergence);
        }
        self.step += steps as u64;
    }

    fn outputs_of(&self, member: usize) -> MemberOutputs<'_, T> {
        MemberOutputs {
            plan: &self.plan,
            cpu: self.batch.cpu,
            blocks: &self.blocks,
            lanes: self.map.lanes_of(member),
        }
    }

    fn depth(&self) -> usize {
        if self.history.ring.slots == 0 { 0 } else { self.longest_delay + 1 }
    }
}

fn speeds(plan: &Plan, batch: &Batch) -> Result<Vec<f64>, Diagnostic> {
    batch.values.iter().map(|values| conduction_speed(plan, values)).collect()
}

/// Hands what the blocks computed in some steps of the chunk to the history.
fn publish<T: Real>(
    cpu: Cpu,
    history: &mut History<T>,
    blocks: &mut [LaneBlock<T>],
    steps: Range<usize>,
    in_parallel: bool,
) {
    if steps.is_empty() || history.reach.is_empty() {
        return;
    }
    let width = blocks[0].shape.outputs;
    for block in &*blocks {
        history.set_newest(
            cpu,
            block.lanes.start / LANES,
            &block.outputs_from(steps.end - 1)[..block.tiles * width],
            width,
        );
    }
    let ring = history.ring;
    if ring.slots > 0 {
        let size = ring.start(blocks[0].lanes.len(), 0);
        let reach = &history.reach;
        let append = |(rings, block): (&mut [T], &mut LaneBlock<T>)| {
            ring.append(cpu, rings, reach, block.outputs_from(steps.start), width, steps.len());
        };
        if in_parallel {
            history.rings.par_chunks_mut(size).zip(blocks).for_each(append);
        } else {
            history.rings.chunks_mut(size).zip(blocks).for_each(append);
        }
        history.ring.head = (ring.head + steps.len()) % ring.length;
    }
}

impl<T: Real> Engine for CpuEngine<T> {
    fn step(&self) -> u64 {
        self.step
    }

    fn chunk(&self) -> usize {
        self.capacity - usize::from(self.plan.lagging)
    }

    fn advance(&mut self, steps: usize, drive: &[f64]) {
        assert!(
            (1..=self.chunk()).contains(&steps),
            "a chunk holds up to {} steps, not {steps}",
            self.chunk()
        );
        self.advance_chunk(steps, drive);
    }

    fn read(&self, member: usize, variables: &[usize], rows: Selection, into: &mut Vec<f64>) {
        self.outputs_of(member).append(variables, rows, into);
    }

    fn add(&self, member: usize, variables: &[usize], rows: Selection, sums: &mut [f64]) {
        self.outputs_of(member).add(variables, rows, sums);
    }

    fn divergences(&self) -> &[Option<Divergence>] {
        &self.divergences
    }

    fn outgrown(&self) -> &[Option<Outgrown>] {
        &self.outgrown
    }

    fn reset(&mut self, batch: Batch) -> Result<(), Diagnostic> {
        match self.adopt(batch)? {
            None => self.set_up(true),
            Some(batch) => *self = Self::new(self.plan.clone(), self.kernels.clone(), batch)?,
        }
        Ok(())
    }

    fn retune(&mut self, batch: Batch) -> Result<(), Diagnostic> {
        match self.adopt(batch)? {
            None => self.set_up(false),
            Some(batch) => {
                let mut rewired = Self::new(self.plan.clone(), self.kernels.clone(), batch)?;
                rewired.restore(&self.save())?;
                *self = rewired;
            }
        }
        Ok(())
    }

    fn save(&self) -> Snapshot {
        let mut saved = Snapshot { step: self.step, depth: self.depth(), ..Snapshot::default() };
        for lane in self.map.used() {
            let block = &self.blocks[lane / self.blocks[0].lanes.len()];
            let states =
                &block.state[(lane - block.lanes.start) / LANES * block.shape.states..][..block.shape.states];
            saved.state.extend(states.iter().map(|tile| tile[lane % LANES].to_f64()));
            saved.history.extend(self.history.save(lane, saved.depth));
        }
        saved
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Diagnostic> {
        let lanes = self.map.members * self.map.nodes;
        let states = self.plan.states.len();
        let past = self.history.ring.slots * self.depth();
        if snapshot.state.len() != lanes * states {
            return Err("the saved state belongs to another model or network".into());
        }
        if snapshot.depth != self.depth() || snapshot.history.len() != lanes * past {
            let message = "the saved history belongs to other delays or couplings; a run cannot go on once those change";
            return Err(message.into());
        }
        for block in &mut self.blocks {
            for (own, lane) in block.lanes.clone().enumerate() {
                let (member, node) = self.map.nearest_owner(lane);
                let saved = member * self.map.nodes + node;
                let tiles = &mut block.state[own / LANES * states..];
                for (tile, &value) in tiles.iter_mut().zip(&snapshot.state[saved * states..][..states]) {
                    tile[own % LANES] = T::from_f64(value);
                }
                if past > 0 {
                    self.history.restore(lane, &snapshot.history[saved * past..][..past], snapshot.depth);
                }
            }
        }
        self.step = snapshot.step;
        self.divergences.fill(None);
        self.publish_state(false);
        Ok(())
    }
}
