//! A spec as plain data: alternative spellings are gone, file order is kept, and paths are resolved.
//!
//! `None` means that the spec did not say. An entry's `place` is that of its name.

mod dynamics;
mod events;
mod integration;
mod network;
mod spec;
mod studies;

pub use dynamics::*;
pub use events::*;
pub use integration::*;
pub use network::*;
pub use spec::*;
pub use studies::*;
