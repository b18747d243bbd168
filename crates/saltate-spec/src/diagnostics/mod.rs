//! Places in a spec, and the problems found at them.

mod place;
mod problems;
mod render;

pub use place::{Formula, Located, Place};
pub use problems::{Problem, Problems, Severity, nearest};
