//! Connectomes and samples in, results out. Nothing here knows of models or specs.

pub mod text;
pub mod write;
