//! Errors and warnings, as text that is ready to print.

use std::fmt;

use saltate_spec::{Problem, Problems};

pub(crate) type Result<T> = std::result::Result<T, Error>;
pub(crate) type Cause = Box<dyn std::error::Error + Send + Sync>;

/// Displays as the command line prints it: every problem, with its place and a likely fix.
pub struct Error {
    kind: ErrorKind,
    text: String,
    cause: Option<Cause>,
}

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The spec, one of its files or a setting is wrong, or asks for too much.
    Invalid,
    /// A state or an output became NaN or infinite.
    Diverged,
    /// A result or a checkpoint could not be written. The source is a [`std::io::Error`].
    Io,
    /// The progress callback stopped the work.
    Stopped,
    /// A callback failed. The source is its error.
    Callback,
}

impl Error {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The error of a callback or of the operating system, if one caused this.
    pub fn into_source(self) -> Option<Box<dyn std::error::Error + Send + Sync>> {
        self.cause
    }

    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, text: format!("error: {message}").replace("\nhelp: ", "\n  = help: "), cause: None }
    }

    pub(crate) fn invalid(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    // These three are not `From`, which would make the inner crates' types public.

    pub(crate) fn of_problems(problems: &Problems) -> Self {
        Self { kind: ErrorKind::Invalid, text: problems.to_string().trim_end().to_owned(), cause: None }
    }

    pub(crate) fn of_io(error: std::io::Error) -> Self {
        let described = Self::new(ErrorKind::Io, &error);
        Self { cause: Some(error.into()), ..described }
    }

    pub(crate) fn of_runtime(error: saltate_runtime::Error) -> Self {
        use saltate_runtime::Error::*;
        match error {
            Refused(_) => Self::invalid(error),
            Diverged(..) => Self::new(ErrorKind::Diverged, error),
            Io(error) => Self::of_io(error),
            Callback(error) => {
                let described = Self::new(ErrorKind::Callback, &error);
                Self { cause: Some(error), ..described }
            }
        }
    }
}

/// The value, unless a stage reported an error.
pub(crate) fn unless_errors<T>(value: Option<T>, problems: &Problems) -> Result<T> {
    value.filter(|_| !problems.has_errors()).ok_or_else(|| Error::of_problems(problems))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The same as `Display`, so that `unwrap` and `?` in `main` stay readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{}", self.text)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause.as_deref().map(|cause| cause as _)
    }
}

/// Something that does not stop a run, but may not be what was meant. Displays as the command line prints it.
#[derive(Clone, Debug)]
pub struct Warning(Problem);

impl Warning {
    /// The first line alone, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub(crate) fn all_of(problems: &Problems) -> Vec<Warning> {
        problems.iter().cloned().map(Warning).collect()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.to_string().trim_end())
    }
}
