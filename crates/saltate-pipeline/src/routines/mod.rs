//! The routines that steps and expressions can call, each written as operations on arrays.

mod call;
mod connectivity;
mod design;
mod filters;
mod matrices;
mod monitors;
mod shaping;
mod spectra;
mod statistics;
mod table;

pub(crate) use call::{LIBRARY, Routine, RoutineCall};
pub(crate) use monitors::{no_sample_period, samples};
pub(crate) use table::{WORDS, canonical_module};
