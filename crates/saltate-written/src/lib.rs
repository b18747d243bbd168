//! What a user wrote, as plain data that knows its [`Place`], and the [`Problems`] found at such places.
//!
//! It holds the parts of a spec that the planner of observations needs, and knows nothing of YAML. So an emitted
//! project can plan its observations without the reader.

mod observations;
mod place;
mod problems;
#[cfg(feature = "render")]
mod render;
mod scalar;
mod source;
mod values;

pub use observations::*;
pub use place::{Formula, Located, Place, Position, Segment};
pub use problems::{Problem, Problems, Severity};
pub use source::{LineAndColumn, Origin, Source};
pub use values::*;
