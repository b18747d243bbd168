//! Places in a spec, and the problems found at them.

mod place;
mod problems;
mod render;
mod scalar;
mod source;

pub(crate) use place::Segment;
pub use place::{Formula, Located, Place, Position};
pub use problems::{Problem, Problems, Severity};
pub(crate) use source::{Origin, Source};
