//! Files enter; connectomes and samples leave. Nothing here knows of models or specs.
//!
//! Every file is a container of named arrays, among which one set of rules chooses. Nothing is transposed on loading,
//! and a file's kind is told from its content, not from its name.

mod archive;
mod array;
mod connectome;
mod container;
mod dtype;
mod error;
mod files;
mod format;
mod graph;
mod hdf5;
pub mod limits;
mod loaded;
mod mat;
mod matrix;
mod matrix_market;
mod member;
mod npy;
mod npz;
mod table;
pub mod text;
mod unpack;

pub use array::Array;
pub use connectome::{Connectome, Regions, Taken};
pub use dtype::Kind;
pub use error::{Error, Result};
pub use files::{read_columns, read_recording, read_samples, read_values};
pub use graph::KnownNodes;
pub use loaded::{LabelMatch, Loaded, match_labels, misplaced_label};
pub use matrix::Matrix;
pub use npy::NpyReader;
pub use npz::Npz;
