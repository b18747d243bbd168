//! What receives a run, and the file formats that one kind of receiver writes.

use saltate_signal::Observed;

use super::layout::Layout;
use crate::error::Error;

/// Receives a run. Each member's rows come in order, but those of different members come in turns.
pub trait Sink {
    /// Whole rows: `[row][variable][node][mode]`.
    fn rows(&mut self, member: usize, values: &[f64]) -> Result<(), Error>;

    /// In the order of the members.
    fn observations(&mut self, member: usize, observed: Vec<Observed>) -> Result<(), Error>;

    /// A checkpoint is about to pass the rows so far, so those that are to be kept must now be in some file.
    fn secure(&mut self) -> Result<(), Error> {
        Ok(())
    }

    /// Keeps what has come. A run that is not `complete` has fewer rows, as many for each member, and no observations.
    /// A sink that is dropped without this call keeps nothing.
    fn finish(&mut self, complete: bool) -> Result<(), Error>;
}

/// A file format. It gets all rows of one member before those of the next.
pub(super) trait Format {
    fn rows(&mut self, layout: &Layout, member: usize, values: &[f64]) -> std::io::Result<()>;
    fn observations(&mut self, layout: &Layout, member: usize, observed: &[Observed]) -> std::io::Result<()>;
    /// Passes on what it has buffered, if it is writing to a pipe.
    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
    /// Each member has `rows` rows.
    fn finish(self: Box<Self>, layout: &Layout, rows: usize) -> std::io::Result<()>;
}
