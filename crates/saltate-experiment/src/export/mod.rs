//! A spec as something that runs without saltate. Each function also returns the warnings.

mod lems;
mod omissions;
mod rust;

pub use lems::lems;
pub use rust::{rust_model, write_rust_project};
