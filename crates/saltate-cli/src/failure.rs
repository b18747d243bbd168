//! How a command ends.

use std::io;

/// Why a command failed.
pub(crate) enum Failure {
    Saltate(saltate::Error),
    Io(io::Error),
    /// The command has printed its own errors.
    Reported,
}

pub(crate) type Outcome = Result<(), Failure>;

impl From<saltate::Error> for Failure {
    fn from(error: saltate::Error) -> Self {
        Failure::Saltate(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::Io(error)
    }
}
