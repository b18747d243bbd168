//! A [`Plan`] and the rows of a run enter; observations leave. Knows nothing of specs or expressions.
//!
//! A plan is a graph of operations on flat streams of numbers. Each operation works in an order that depends
//! neither on how its input is cut into chunks nor on how long that input will be. So the result has the same
//! bits for any chunking, and a saved [`Pipeline`] can go on in the plan of a longer run.

mod checkpoint;
mod ops;
mod pipeline;
mod plan;
mod source;

pub use checkpoint::checksum;
pub use ops::evaluate;
pub use pipeline::{Error, Observed, Pipeline, Prepared};
pub use plan::{
    Along, Convolution, Detrend, Marks, Node, Op, Output, Plan, Reduction, Segments, Stride, View,
};
pub use source::{Selection, Source};
