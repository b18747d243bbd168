//! A compiled model as plain data. The compiler writes it and the runtime reads it, so neither knows the other.

mod ids;
mod parameters;
mod plan;
mod random;
mod samples;
mod schedule;
mod span;
mod values;
mod wiring;

pub use ids::{ParameterId, SourceId, StateId, VariableId};
pub use parameters::{Changes, Owner, Parameter, Parameters, Values};
pub use plan::{ClockFeed, Feed, Moment, Pairwise, Plan, Source, State, Variable, Weighting};
pub use random::{DrawIds, Law, Seed, Seeding, Stream};
pub use samples::{Blend, Cursor, Samples, Times};
pub use schedule::{MAX_STEPS, Schedule, ScheduleFault};
pub use span::{Span, count_steps};
pub use typed_index_collections::{TiSlice, TiVec};
pub use values::{ParameterValues, Resolved, Spread};
pub use wiring::{Lag, Wiring};
