//! What an engine is given, and what it can be asked.

use std::fmt;

use saltate_base::{Diagnostic, rounded_time};
use saltate_kernel::Cpu;
use saltate_plan::{ParameterValues, Seed};
use saltate_signal::Selection;

use super::growth::Outgrown;
use super::snapshot::Snapshot;

/// Members that lie side by side in the lanes.
#[derive(Clone, Debug)]
pub struct Batch {
    /// For each member. They may differ only in the conduction speed and in the plan's `per_lane`.
    pub values: Vec<ParameterValues>,
    pub trials: Vec<u32>,
    pub seeds: Vec<Seed>,
    /// With more than one, the engine must be called within a pool that has as many.
    pub threads: usize,
    pub cpu: Cpu,
}

/// A batch in either precision.
pub trait Engine: Send {
    /// Steps taken so far.
    fn step(&self) -> u64;

    /// The most steps that one call of [`Engine::advance`] can take.
    fn chunk(&self) -> usize;

    /// `drive` is `[step][drive][member][node]`; where it ends, the drives are 0.
    fn advance(&mut self, steps: usize, drive: &[f64]);

    /// Appends the variables after the given steps of the last chunk, as `[row][variable][node][mode]`.
    fn read(&self, member: usize, variables: &[usize], rows: Selection, into: &mut Vec<f64>);

    /// Adds such rows, one after the other, to a row of `sums`.
    fn add(&self, member: usize, variables: &[usize], rows: Selection, sums: &mut [f64]);

    /// For each member. One that diverged goes on, and disturbs no other.
    fn divergences(&self) -> &[Option<Divergence>];

    /// For each member, its first state that has outgrown single precision.
    fn outgrown(&self) -> &[Option<Outgrown>];

    /// Goes back to the initial state, with as many other members.
    fn reset(&mut self, batch: Batch) -> Result<(), Diagnostic>;

    /// Changes the members and keeps the state. Signals that are under way stay as they were sent.
    fn retune(&mut self, batch: Batch) -> Result<(), Diagnostic>;

    fn save(&self) -> Snapshot;

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Diagnostic>;
}

/// The first NaN or infinity of a member.
#[derive(Clone, Debug, PartialEq)]
pub struct Divergence {
    pub variable: String,
    pub node: usize,
    pub node_label: String,
    /// The steps from the initial state to this one, and their time.
    pub step: u64,
    pub time: f64,
    pub is_nan: bool,
}

impl fmt::Display for Divergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = if self.is_nan { "NaN" } else { "infinite" };
        write!(f, "`{}` became {what} at node {}", self.variable, self.node)?;
        if self.node_label != format!("node_{}", self.node) {
            write!(f, " ({})", self.node_label)?;
        }
        write!(f, " at time {}", rounded_time(self.time))
    }
}
