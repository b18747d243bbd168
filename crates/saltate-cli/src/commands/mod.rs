//! One module for each command: its arguments, and its `main`.

pub(crate) mod bench;
pub(crate) mod check;
pub(crate) mod completions;
pub(crate) mod emit;
pub(crate) mod fit;
pub(crate) mod merge;
pub(crate) mod models;
pub(crate) mod run;
pub(crate) mod show;
pub(crate) mod sweep;
