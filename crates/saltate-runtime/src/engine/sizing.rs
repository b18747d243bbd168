//! How many steps make a chunk, and whether threads pay. Neither changes a number.

use saltate_kernel::{LANES, Precision, Shape};
use saltate_plan::{Feed, Plan};

use crate::coupling::{BLOCK, span_of_delay};
use crate::kernels::Kernels;
use crate::lanes::LaneMap;

/// The state of this many tiles stays in the first cache while they take their steps.
const MOST_TILES: usize = 32;
/// Members that share their weights come in eights, and in more of those while they have no more lanes than this.
const SHARING_LANES: usize = 1536;
/// A very large network has fewer members in a block, which bounds its memory.
const MOST_SHARING_LANES: usize = 1 << 20;
/// The bytes of inputs and outputs in a chunk: a few nodes take many steps at once, to spread its fixed cost.
const CHUNK_BYTES: usize = 64 << 10;
/// Past this, a very large network without delays takes fewer steps at once.
const MOST_CHUNK_BYTES: usize = 64 << 20;
/// Threads pay if there are about this many nanoseconds of work between two meetings.
const WORK_FOR_THREADS: f64 = 150_000.0;
/// Delayed sums need far more: while the history fits in the caches, passing it between cores costs what they gain.
const SUMS_FOR_THREADS: f64 = 4_000_000.0;

/// How many members to put side by side in a lane block: enough to fill the vectors, to hide their latency, and to share
/// weights and noise; but few enough to keep the delay history in the cache.
pub(crate) fn members_per_block(plan: &Plan) -> usize {
    let is_instant = |feed: &Feed| matches!(*feed, Feed::Sum { source, .. } if !plan.sources[source].delayed);
    let shares_weights = plan.aligns_members() && plan.feeds.iter().any(is_instant);
    let most_lanes = match plan.sources.iter().any(|source| source.delayed) {
        false if shares_weights => (SHARING_LANES / plan.nodes).clamp(8, 32) / 8 * 8 * plan.nodes,
        _ if plan.wiring.weights.is_empty() => MOST_TILES * LANES,
        _ => 64,
    };
    (most_lanes.min(MOST_SHARING_LANES) / plan.nodes).max(1)
}

/// Members that share their weights are in one block. Otherwise a few blocks are shared out evenly among the threads; of
/// many, one more hardly counts.
pub(super) fn lanes_per_block(plan: &Plan, map: LaneMap, threads: usize) -> usize {
    if map.is_aligned() && map.members > 1 {
        return members_per_block(plan).min(map.members.div_ceil(threads)) * map.stride;
    }
    let tiles = map.tiles();
    let fewest = tiles.div_ceil(MOST_TILES);
    let blocks = if fewest < 8 * threads { fewest.next_multiple_of(threads) } else { fewest };
    tiles.div_ceil(blocks) * LANES
}

/// The steps whose inputs and outputs are in memory together.
pub(super) fn chunk_capacity(step: Shape, precision: Precision, lanes: usize, has_delays: bool) -> usize {
    let step_bytes = lanes.next_multiple_of(LANES) * (step.inputs + step.outputs).max(1) * precision.size();
    let capacity = (CHUNK_BYTES / step_bytes).next_multiple_of(BLOCK).max(BLOCK);
    if has_delays { capacity } else { capacity.min(MOST_CHUNK_BYTES / step_bytes).max(2) }
}

/// How many of the `available` threads one batch of `members` gains from.
pub(crate) fn useful_threads(
    plan: &Plan,
    kernels: &Kernels,
    speed: f64,
    members: usize,
    available: usize,
) -> usize {
    let lanes = members * plan.nodes;
    let available = available.min(lanes.div_ceil(LANES));
    if available <= 1 {
        return 1;
    }
    let has_delays = plan.sources.iter().any(|source| source.delayed);
    let span_of = |feed: &Feed| match *feed {
        Feed::Sum { source, .. } if plan.sources[source].delayed => {
            let shortest = plan.wiring.lags.iter().map(|lag| lag.time(speed)).fold(f64::INFINITY, f64::min);
            span_of_delay((shortest / plan.dt).round_ties_even() as usize)
        }
        Feed::Sum { .. } | Feed::Pairwise { .. } => 1,
        _ => usize::MAX,
    };
    let capacity = chunk_capacity(kernels.step_shape(), kernels.precision(), lanes, has_delays);
    let span = plan.feeds.iter().map(span_of).fold(capacity, usize::min);
    let load = Load::of(plan, members, span, has_delays);
    let threads = 2.0 * (load.each_span / WORK_FOR_THREADS).max(load.each_block / SUMS_FOR_THREADS);
    (threads as usize).clamp(1, available)
}

/// Rough counts of nanoseconds.
pub(super) struct Load {
    /// Between two meetings of the threads.
    each_span: f64,
    /// The delayed sums, nearly all of which fall at the start of a block of steps.
    each_block: f64,
}

impl Load {
    pub(super) fn of(plan: &Plan, members: usize, span: usize, has_delays: bool) -> Self {
        let connections = plan.wiring.weights.len() as f64;
        let mut each_step = 0.1 * (plan.nodes * plan.cost) as f64;
        let mut delayed = 0.0;
        for feed in &plan.feeds {
            match *feed {
                Feed::Sum { source, .. } if has_delays && plan.sources[source].delayed => {
                    delayed += 0.15 * connections
                }
                Feed::Sum { .. } => each_step += 0.15 * connections,
                Feed::Pairwise { .. } => each_step += connections,
                _ => {}
            }
        }
        Self {
            each_span: each_step * (members * span) as f64,
            each_block: delayed * (members * BLOCK) as f64,
        }
    }

    /// Whether threads pay in every span, and not only in those that sum a block of delays.
    pub(super) fn spans_pay(&self) -> bool {
        self.each_span >= WORK_FOR_THREADS
    }
}
