//! Why work did not start or did not finish.

use std::fmt;

use saltate_base::Diagnostic;

/// The caller's own error.
pub type Cause = Box<dyn std::error::Error + Send + Sync>;

#[derive(Debug)]
pub enum Error {
    /// What was asked cannot be done.
    Refused(Diagnostic),
    /// A number became NaN or infinite.
    Diverged(Diagnostic),
    /// The progress callback asked for it.
    Stopped(Diagnostic),
    Io(std::io::Error),
    Callback(Cause),
}

impl Error {
    pub fn refused(reason: impl Into<Diagnostic>) -> Self {
        Self::Refused(reason.into())
    }

    pub fn diagnostic(&self) -> Diagnostic {
        match self {
            Self::Refused(said) | Self::Diverged(said) | Self::Stopped(said) => said.clone(),
            Self::Io(error) => error.to_string().into(),
            Self::Callback(error) => error.to_string().into(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic().fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<Diagnostic> for Error {
    fn from(reason: Diagnostic) -> Self {
        Self::Refused(reason)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Io(error)
    }
}
