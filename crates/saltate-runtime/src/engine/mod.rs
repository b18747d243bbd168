//! Advances a batch of points through time, a chunk of steps at once. The nodes of all points lie side by
//! side in the lanes, and the lanes are cut into parts that fit the cache and can run on different threads.

mod batch;
mod clock;
mod memory;
mod part;
mod setup;
mod watch;

use std::sync::Arc;

pub use memory::{check_memory, fits_in_memory, readable_size};
use saltate_kernel::Cpu;
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::parameters::Point;
use crate::plan::{Kernels, Plan};
use crate::random::Seed;

/// What a batch is to compute, and with what.
#[derive(Clone, Debug)]
pub struct Batch {
    /// They may differ only in their trial, the conduction speed and [`Plan::per_lane`].
    pub points: Vec<Point>,
    pub seed: Seed,
    pub threads: usize,
    pub cpu: Cpu,
}

/// The first NaN or infinity of a point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Divergence {
    pub variable: String,
    pub node: usize,
    pub node_label: String,
    pub time: f64,
    pub is_nan: bool,
}

/// All that a batch needs to go on. Values of single precision are widened, which loses nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    pub step: u64,
    /// `[point][node][state]`
    pub state: Vec<f64>,
    /// The longest delay plus one, or 0 without delays.
    pub depth: usize,
    /// `[point][node][delayed source][depth]`, the newest first.
    pub history: Vec<f64>,
}

/// A batch in either precision.
pub trait Engine: Send {
    /// Steps taken so far.
    fn step(&self) -> u64;

    /// The most steps that one call of [`Engine::advance`] can take.
    fn chunk(&self) -> usize;

    /// Its threads, if it is large enough to have some.
    fn pool(&self) -> Option<Arc<rayon::ThreadPool>>;

    /// `drive` is `[step][drive][point][node]`; where it ends, the drives are 0.
    fn advance(&mut self, steps: usize, drive: &[f64]);

    /// Appends the variables after the given steps of the last chunk, as `[row][variable][node][mode]`.
    fn read(&self, point: usize, variables: &[usize], rows: Rows, into: &mut Vec<f64>);

    /// For each point. One that diverged goes on, and disturbs no other.
    fn divergences(&self) -> &[Option<Divergence>];

    /// Goes back to the initial state, with as many other points.
    fn reset(&mut self, batch: Batch) -> Result<(), Error>;

    /// Changes the points and keeps the state. Signals that are under way stay as they were sent.
    fn retune(&mut self, batch: Batch) -> Result<(), Error>;

    fn save(&self) -> Snapshot;

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Error>;
}

/// Evenly spaced steps of a chunk.
#[derive(Clone, Copy, Debug)]
pub struct Rows {
    pub first: usize,
    pub stride: usize,
    pub count: usize,
}

/// A batch at its initial state.
pub fn start(plan: Arc<Plan>, kernels: &Kernels, batch: Batch) -> Result<Box<dyn Engine>, Error> {
    Ok(match kernels {
        Kernels::F64(kernels) => Box::new(batch::Typed::new(plan, kernels.clone(), batch)?),
        Kernels::F32(kernels) => Box::new(batch::Typed::new(plan, kernels.clone(), batch)?),
    })
}

impl Snapshot {
    /// This batch's points, then the other's.
    pub(crate) fn join(mut self, other: Snapshot) -> Snapshot {
        self.state.extend(other.state);
        self.history.extend(other.history);
        self
    }

    /// Some of its `all` points.
    pub(crate) fn part(&self, points: &std::ops::Range<usize>, all: usize) -> Snapshot {
        let cut = |values: &[f64]| {
            values[values.len() * points.start / all..values.len() * points.end / all].to_vec()
        };
        Snapshot { state: cut(&self.state), history: cut(&self.history), ..*self }
    }
}
