//! Parameter sweeps: one compiled model at many points.

mod compiled;
mod files;
mod grid;
mod journal;
mod layout;
mod plot;
mod prepare;
mod record;
mod selection;
mod shards;
mod strategy;
mod summary;
mod table;

pub use compiled::{Gathered, Sweep};
pub use files::write_records;
pub use layout::{Field, Layout};
pub use plot::{Legend, SweepArrays};
pub(crate) use prepare::check_all;
pub use selection::Selection;
pub use shards::{Shard, merge};
pub use summary::Summary;
