//! A [`PipelinePlan`] and the rows of a run enter; observations leave. Knows nothing of specs or expressions.
//!
//! A plan is a graph of operations on flat streams of numbers. Each operation works in an order that depends
//! neither on how its input is cut into chunks nor on how long that input will be. So the result has the same
//! bits for any chunking, and a saved [`Pipeline`] can go on in the plan of a longer run.

mod checkpoint;
mod error;
mod intake;
mod ops;
mod pipeline;
mod plan;
mod push;
mod source;

pub use error::Error;
pub use intake::Chunk;
pub use ops::evaluate;
pub use pipeline::{Observed, Pipeline, Prepared};
pub use plan::{
    Along, Convolution, Detrend, Marks, Node, Op, Output, PipelinePlan, Reduction, Segments, Source, Stride,
    View,
};
pub use source::Selection;
