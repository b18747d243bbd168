//! Why a saved state or a plan cannot be used.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    Damaged,
    /// The state was saved in the format of this number, which this release cannot read.
    Version(u32),
    /// The step of this name cannot go on from the saved state.
    Unfit(String),
    Rows {
        planned: usize,
        pushed: usize,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Damaged => write!(f, "the saved observations are damaged or cut short"),
            Self::Version(version) => {
                write!(f, "the observations were saved in an unknown format, {version}")
            }
            Self::Unfit(step) => write!(
                f,
                "{step} cannot be resumed: it is new, has changed, or depends on the length of the whole run"
            ),
            Self::Rows { planned, pushed } => {
                write!(f, "the observations were planned for {planned} rows, but got {pushed}")
            }
        }
    }
}

impl std::error::Error for Error {}
