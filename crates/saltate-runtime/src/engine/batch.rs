//! The engine for one precision: it cuts the lanes into parts, and lets them meet through the history.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use saltate_kernel::{Cpu, Frame, LANES, Real, Tile};

use super::clock::Clock;
use super::memory::{check_memory, speeds};
use super::part::{Context, Part};
use super::setup::Shared;
use super::{Batch, Divergence, Engine, Rows, Snapshot};
use crate::coupling::{BLOCK, BatchWiring, History, Reach};
use crate::error::Error;
use crate::plan::{Feed, KernelSet, Plan};

/// The state of this many tiles stays in the first cache while they take their steps.
const PART_TILES: usize = 32;
/// The bytes of inputs and outputs in a chunk: a few nodes take many steps at once, to spread its fixed cost.
const CHUNK_BYTES: usize = 64 << 10;
/// Past this, a very large network without delays takes fewer steps at once.
const MOST_CHUNK_BYTES: usize = 64 << 20;
/// Threads pay if there are about this many nanoseconds of work between two meetings.
const WORK_FOR_THREADS: f64 = 150_000.0;
/// Delayed sums need far more: while the history fits in the caches, passing it between cores costs what they gain.
const SUMS_FOR_THREADS: f64 = 4_000_000.0;

pub(super) struct Typed<T: Real> {
    plan: Arc<Plan>,
    kernels: KernelSet<T>,
    batch: Batch,
    speeds: Vec<f64>,
    longest_delay: usize,
    shared: Shared<T>,
    clock: Clock<T>,
    history: History<T>,
    parts: Vec<Part<T>>,
    pool: Option<Arc<ThreadPool>>,
    /// Steps in a chunk, and between two meetings of the parts.
    capacity: usize,
    span: usize,
    /// Whether threads pay in every span, and not only in those that sum a block of delays.
    spans_pay: bool,
    step: u64,
    divergences: Vec<Option<Divergence>>,
}

impl<T: Real> Typed<T> {
    pub(super) fn new(plan: Arc<Plan>, kernels: KernelSet<T>, batch: Batch) -> Result<Self, Error> {
        let longest_delay = check_memory(&plan, &batch.points, size_of::<T>())?;
        let speeds = speeds(&plan, &batch.points)?;
        let wiring = BatchWiring { plan: &plan, speeds: &speeds };
        let delayed: Vec<bool> = plan.sources.iter().map(|source| source.delayed).collect();
        let history = History::new(&delayed, wiring.lanes(), longest_delay).ok_or_else(|| {
            Error::Refused(format!("there is not enough memory for a delay history of {longest_delay} steps"))
        })?;

        let shape = kernels.step.shape();
        let tiles = wiring.lanes().div_ceil(LANES);
        let step_bytes = tiles * (shape.inputs + shape.outputs).max(1) * size_of::<Tile<T>>();
        let capacity = match (CHUNK_BYTES / step_bytes).next_multiple_of(BLOCK).max(BLOCK) {
            capacity if longest_delay > 0 => capacity,
            capacity => capacity.min(MOST_CHUNK_BYTES / step_bytes).max(2),
        };
        let cut = |count: usize| -> Vec<Part<T>> {
            let lanes = tiles.div_ceil(count) * LANES;
            let part = |first: usize| {
                let mut part = Part::new(first..wiring.lanes().min(first + lanes), shape, capacity);
                part.wire(wiring, &kernels, &batch, &history.reach);
                part
            };
            (0..wiring.lanes()).step_by(lanes).map(part).collect()
        };
        let mut parts = cut(tiles.div_ceil(PART_TILES));
        let span = parts.iter().map(Part::span).fold(capacity, usize::min);
        let work = Work::of(&plan, &batch, span, longest_delay > 0);
        let threads =
            (2.0 * (work.each_span / WORK_FOR_THREADS).max(work.each_block / SUMS_FOR_THREADS)) as usize;
        let threads = threads.clamp(1, batch.threads.clamp(1, tiles));
        // Without a pool the run is only slower.
        let pool = (threads > 1)
            .then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok().map(Arc::new))
            .flatten();
        if pool.is_some() && parts.len() < 8 * threads && !parts.len().is_multiple_of(threads) {
            parts = cut(parts.len().next_multiple_of(threads));
        }

        let (shared, clock, divergences) = Default::default();
        let mut engine = Self {
            plan,
            kernels,
            batch,
            speeds,
            longest_delay,
            shared,
            clock,
            history,
            parts,
            pool,
            capacity,
            span,
            spans_pay: work.each_span >= WORK_FOR_THREADS,
            step: 0,
            divergences,
        };
        engine.set_up(true);
        Ok(engine)
    }

    fn set_up(&mut self, from_start: bool) {
        self.shared = Shared::new(&self.plan, &self.kernels, &self.batch);
        for part in &mut self.parts {
            self.shared.set_up(&self.plan, &self.kernels, &self.batch, part, from_start);
        }
        if from_start {
            self.step = 0;
            self.divergences = vec![None; self.batch.points.len()];
        }
        self.publish_state(from_start);
    }

    /// Tells the history what the lanes send now and, if `whole_past`, that they always did.
    fn publish_state(&mut self, whole_past: bool) {
        let width = self.plan.sources.len();
        for part in self.parts.iter_mut().filter(|_| width > 0) {
            part.forget_sums();
            let mut outputs = vec![Tile::default(); part.tiles * width];
            self.kernels.sources.run(Frame {
                steps: 1,
                tiles: part.tiles,
                uniforms: &self.shared.uniforms,
                constants: &part.constants,
                state: &mut part.state,
                outputs: &mut outputs,
                ..Frame::default()
            });
            self.history.set_newest(part.lanes.start / LANES, &outputs, width);
            for source in 0..width {
                let Reach::Ring(slot) = self.history.reach[source] else { continue };
                for (own, lane) in part.lanes.clone().enumerate() {
                    self.history.overwrite(
                        lane,
                        slot,
                        outputs[own / LANES * width + source][own % LANES],
                        whole_past,
                    );
                }
            }
        }
    }

    /// Whether the connections, as the parts hold them, would be the same for another batch.
    fn keeps_wiring(&self, batch: &Batch) -> Result<bool, Error> {
        let mut per_connection = self.plan.pairwise.iter().flat_map(|pairwise| &pairwise.per_connection);
        let same = |&index: &usize| {
            let pairs = batch.points.iter().zip(&self.batch.points);
            pairs.into_iter().all(|(a, b)| {
                a.values(&self.plan.parameters, index) == b.values(&self.plan.parameters, index)
            })
        };
        Ok(speeds(&self.plan, &batch.points)? == self.speeds
            && batch.threads == self.batch.threads
            && per_connection.all(same))
    }

    fn advance_chunk(&mut self, steps: usize, drive: &[f64], in_parallel: bool) {
        let Self { plan, kernels, batch, shared, clock, history, parts, .. } = self;
        let with_extra = steps + usize::from(plan.lagging);
        let range = self.step..self.step + with_extra as u64;
        clock.wind(plan, &*kernels.clock, shared, range.clone());
        let context = Context { plan, kernels, batch, shared, clock, steps: range, drive };
        for start in (0..with_extra).step_by(self.span) {
            let span = start..with_extra.min(start + self.span);
            let advance = |part: &mut Part<T>| part.advance(&context, history, span.clone());
            if in_parallel && (self.spans_pay || start.is_multiple_of(BLOCK)) {
                parts.par_iter_mut().for_each(advance);
            } else {
                parts.iter_mut().for_each(advance);
            }
            publish(batch.cpu, history, parts, start..span.end.min(steps), in_parallel && self.spans_pay);
        }
        let mut sightings = Vec::new();
        parts.iter_mut().for_each(|part| sightings.extend(part.inspect(&context, steps, &self.divergences)));
        sightings.sort_by_key(|sighting| sighting.0);
        for (_, point, divergence) in sightings {
            self.divergences[point].get_or_insert(divergence);
        }
        self.step += steps as u64;
    }

    fn depth(&self) -> usize {
        if self.history.ring.slots == 0 { 0 } else { self.longest_delay + 1 }
    }
}

/// Rough counts of nanoseconds.
struct Work {
    each_span: f64,
    /// The delayed sums, nearly all of which fall at the start of a block.
    each_block: f64,
}

impl Work {
    fn of(plan: &Plan, batch: &Batch, span: usize, has_delays: bool) -> Self {
        let mut each_step = 0.1 * (plan.nodes * plan.cost) as f64;
        let mut each_block = 0.0;
        let connections = plan.wiring.weights.len() as f64;
        for feed in &plan.feeds {
            match *feed {
                Feed::Sum(source) if has_delays && plan.sources[source].delayed => {
                    each_block += 0.15 * connections
                }
                Feed::Sum(_) => each_step += 0.15 * connections,
                Feed::Pairwise { .. } => each_step += 3.0 * connections,
                _ => {}
            }
        }
        let points = batch.points.len() as f64;
        Self { each_span: each_step * points * span as f64, each_block: each_block * points * BLOCK as f64 }
    }
}

/// Hands what the parts computed in some steps of the chunk to the history.
fn publish<T: Real>(
    cpu: Cpu,
    history: &mut History<T>,
    parts: &mut [Part<T>],
    steps: Range<usize>,
    in_parallel: bool,
) {
    if steps.is_empty() || history.reach.is_empty() {
        return;
    }
    let width = parts[0].shape.outputs;
    for part in &*parts {
        history.set_newest(
            part.lanes.start / LANES,
            &part.outputs_from(steps.end - 1)[..part.tiles * width],
            width,
        );
    }
    let ring = history.ring;
    if ring.slots > 0 {
        let size = ring.start(parts[0].lanes.len(), 0);
        let reach = &history.reach;
        let append = |(rings, part): (&mut [T], &mut Part<T>)| {
            ring.append(cpu, rings, reach, (part.outputs_from(steps.start), width), steps.len());
        };
        if in_parallel {
            history.rings.par_chunks_mut(size).zip(parts).for_each(append);
        } else {
            history.rings.chunks_mut(size).zip(parts).for_each(append);
        }
        history.ring.head = (ring.head + steps.len()) % ring.length;
    }
}

impl<T: Real> Engine for Typed<T> {
    fn step(&self) -> u64 {
        self.step
    }

    fn pool(&self) -> Option<Arc<ThreadPool>> {
        self.pool.clone()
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
        match self.pool() {
            Some(pool) => pool.install(|| self.advance_chunk(steps, drive, true)),
            None => self.advance_chunk(steps, drive, false),
        }
    }

    fn read(&self, point: usize, variables: &[usize], rows: Rows, into: &mut Vec<f64>) {
        let Plan { nodes, modes, .. } = *self.plan;
        let start = into.len();
        let row_size = variables.len() * nodes * modes;
        into.resize(start + rows.count * row_size, 0.0);
        let lanes = point * nodes..(point + 1) * nodes;
        let part_lanes = self.parts[0].lanes.len();
        for part in &self.parts[lanes.start / part_lanes..lanes.end.div_ceil(part_lanes)] {
            let own = lanes.start.max(part.lanes.start) - part.lanes.start
                ..lanes.end.min(part.lanes.end) - part.lanes.start;
            let first_node = part.lanes.start + own.start - lanes.start;
            for (position, &variable) in variables.iter().enumerate() {
                for (mode, &output) in self.plan.variables[variable].outputs.iter().enumerate() {
                    for row in 0..rows.count {
                        let step = rows.first + row * rows.stride + usize::from(self.plan.lagging);
                        let into = &mut into
                            [start + row * row_size + (position * nodes + first_node) * modes + mode..];
                        copy_lanes(
                            (&part.outputs_from(step)[output..], part.shape.outputs),
                            own.clone(),
                            into,
                            modes,
                        );
                    }
                }
            }
        }
    }

    fn divergences(&self) -> &[Option<Divergence>] {
        &self.divergences
    }

    fn reset(&mut self, batch: Batch) -> Result<(), Error> {
        if self.keeps_wiring(&batch)? {
            self.batch = batch;
            self.set_up(true);
        } else {
            *self = Self::new(self.plan.clone(), self.kernels.clone(), batch)?;
        }
        Ok(())
    }

    fn retune(&mut self, batch: Batch) -> Result<(), Error> {
        if self.keeps_wiring(&batch)? {
            self.batch = batch;
            self.set_up(false);
        } else {
            let mut rewired = Self::new(self.plan.clone(), self.kernels.clone(), batch)?;
            rewired.restore(&self.save())?;
            *self = rewired;
        }
        Ok(())
    }

    fn save(&self) -> Snapshot {
        let mut state = Vec::new();
        for part in &self.parts {
            for lane in 0..part.lanes.len() {
                let states = &part.state[lane / LANES * part.shape.states..][..part.shape.states];
                state.extend(states.iter().map(|tile| tile[lane % LANES].to_f64()));
            }
        }
        Snapshot { step: self.step, state, depth: self.depth(), history: self.history.save(self.depth()) }
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        let lanes = self.batch.points.len() * self.plan.nodes;
        let states = self.plan.states.len();
        if snapshot.state.len() != lanes * states {
            return Err(Error::Refused("the saved state belongs to another model or network".into()));
        }
        if snapshot.depth != self.depth()
            || snapshot.history.len() != lanes * self.history.ring.slots * self.depth()
        {
            let message = "the saved history belongs to other delays or couplings; a run cannot go on once those change";
            return Err(Error::Refused(message.into()));
        }
        for part in &mut self.parts {
            for own in 0..part.tiles * LANES {
                let saved =
                    &snapshot.state[(part.lanes.start + own).min(part.lanes.end - 1) * states..][..states];
                let tiles = &mut part.state[own / LANES * states..];
                tiles.iter_mut().zip(saved).for_each(|(tile, &value)| tile[own % LANES] = T::from_f64(value));
            }
        }
        if snapshot.depth > 0 {
            self.history.restore(&snapshot.history, snapshot.depth);
        }
        self.step = snapshot.step;
        self.divergences.fill(None);
        self.publish_state(false);
        Ok(())
    }
}

/// Copies some lanes of one column of a row of tiles to every `spacing`-th place of `into`.
#[inline(always)]
fn copy_lanes<T: Real>(
    (column, width): (&[Tile<T>], usize),
    lanes: Range<usize>,
    into: &mut [f64],
    spacing: usize,
) {
    let mut lane = lanes.start;
    if spacing == 1 && lane.is_multiple_of(LANES) {
        for places in into[..lanes.len()].as_chunks_mut::<LANES>().0 {
            *places = column[lane / LANES * width].lanes.map(T::to_f64);
            lane += LANES;
        }
    }
    for lane in lane..lanes.end {
        into[(lane - lanes.start) * spacing] = column[lane / LANES * width][lane % LANES].to_f64();
    }
}
