//! Machine code. A back end makes simple loops, over tiles or over steps, and [`Native`] covers a frame with them.

mod abi;
mod body;
mod cost;
mod cranelift;
mod loops;
mod machine;
mod plan;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use self::loops::Native;
pub(crate) use self::plan::LoopPlan;
