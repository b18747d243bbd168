//! A compiled model enters; source text that runs without saltate leaves.

pub mod latex;
pub mod lems;
pub mod rust;
mod spelling;
