//! Why work could not be prepared or done.

use saltate_base::Diagnostic;
use saltate_spec::Problems;

#[derive(Debug)]
pub enum Error {
    /// All that is wrong with the spec and the settings, each with its place.
    Problems(Problems),
    Run(saltate_runtime::Error),
}

impl Error {
    pub fn refused(reason: impl Into<Diagnostic>) -> Self {
        Self::Run(saltate_runtime::Error::refused(reason))
    }
}

impl From<saltate_runtime::Error> for Error {
    fn from(error: saltate_runtime::Error) -> Self {
        Self::Run(error)
    }
}

impl From<Diagnostic> for Error {
    fn from(reason: Diagnostic) -> Self {
        Self::refused(reason)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Run(error.into())
    }
}

/// The value, unless a stage reported an error.
pub fn unless_errors<T>(value: Option<T>, problems: &Problems) -> Result<T, Error> {
    match value {
        Some(value) if !problems.has_errors() => Ok(value),
        _ => Err(Error::Problems(problems.clone())),
    }
}
