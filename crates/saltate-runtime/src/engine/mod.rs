//! Advances a batch through time, a chunk of steps at once. The nodes of all members lie side by side in the lanes,
//! and the lanes are cut into blocks that fit the cache and can run on different threads.

mod clock;
mod cpu;
mod divergence;
mod growth;
mod interface;
mod lane_block;
mod memory;
mod reading;
mod setup;
mod sizing;
mod snapshot;

pub use cpu::start;
pub use growth::Outgrown;
pub use interface::{Batch, Divergence, Engine};
pub use memory::{check_memory, conduction_speed, fits_in_memory};
pub(crate) use sizing::{members_per_block, useful_threads};
pub use snapshot::Snapshot;
