//! Where the rows and observations of a run go.

mod csv;
mod destination;
mod layout;
mod npz;
mod parts;
mod sink;
mod spool;
mod writer;

pub use destination::Destination;
pub use layout::Layout;
pub use parts::{InParts, RowsGo, parts_of};
pub use sink::Sink;
pub use writer::Writer;
