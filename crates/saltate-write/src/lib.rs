//! Arrays and rows enter; `.npz` and CSV files leave, whole or not at all. Nothing here reads files.
//!
//! Errors are [`std::io::Error`]s that name the file and keep their kind.

mod atomic;
mod csv;
mod error;
mod npy;
mod npz;
mod system;
mod zip;

pub use atomic::{AtomicFile, is_device_or_pipe};
pub use csv::CsvWriter;
pub use error::cannot_write;
pub use npy::Element;
pub use npz::{NpzWriter, Stream};
pub use system::free_space;
