//! Files enter; connectomes and samples leave. Nothing here knows of models or specs.
//!
//! Nothing is transposed on loading, and a file's kind is told from its content, not from its name.

mod archive;
mod array;
mod connectome;
mod dtype;
mod error;
mod files;
mod format;
mod hdf5;
pub mod limits;
mod loaded;
mod mat;
mod matrix;
mod npy;
mod npz;
mod table;
pub mod text;

pub use array::Array;
pub use connectome::{Connectome, Regions};
pub use dtype::Kind;
pub use error::{Error, Result};
pub use files::{read_matrix, read_samples};
pub use loaded::{Loaded, misplaced_label};
pub use matrix::Matrix;
pub use npy::NpyReader;
pub use npz::Npz;
