//! How many steps make a chunk, and whether threads pay. Neither changes a number.

use saltate_kernel::{LANES, Precision, Shape};
use saltate_plan::{Feed, Plan};

use crate::coupling::{BLOCK, span_of_delay};
use crate::kernels::Kernels;

/// The bytes of inputs and outputs in a chunk: a few nodes take many steps at once, to spread its fixed cost.
const CHUNK_BYTES: usize = 64 << 10;
/// Past this, a very large network without delays takes fewer steps at once.
const MOST_CHUNK_BYTES: usize = 64 << 20;
/// Threads pay if there are about this many nanoseconds of work between two meetings.
const WORK_FOR_THREADS: f64 = 150_000.0;
/// Delayed sums need far more: while the history fits in the caches, passing it between cores costs what they gain.
const SUMS_FOR_THREADS: f64 = 4_000_000.0;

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
        Feed::Sum(source) if plan.sources[source].delayed => {
            let shortest = plan.wiring.lags.iter().map(|lag| lag.time(speed)).fold(f64::INFINITY, f64::min);
            span_of_delay((shortest / plan.dt).round_ties_even() as usize)
        }
        Feed::Sum(_) | Feed::Pairwise { .. } => 1,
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
                Feed::Sum(source) if has_delays && plan.sources[source].delayed => {
                    delayed += 0.15 * connections
                }
                Feed::Sum(_) => each_step += 0.15 * connections,
                Feed::Pairwise { .. } => each_step += 3.0 * connections,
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
