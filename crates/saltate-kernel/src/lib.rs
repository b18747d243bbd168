//! What a compiled kernel and the runtime that calls it agree on: numbers in tiles, and the frame of a call.
//! Knows nothing of expressions or of how a kernel was made.

mod cpu;
mod frame;
pub mod math;
mod real;
#[cfg(target_arch = "x86_64")]
mod transpose;
mod vector;

pub use cpu::{Cpu, prefetch};
pub use frame::{Frame, Kernel, Shape};
pub use math::Lanes;
pub use real::{LANES, Precision, Real, Tile};
pub use vector::{Interleaved, Vector, VectorLoop, WordLoop, Words};
