//! Errors and warnings, as text that is ready to print.

use std::fmt;

use saltate_base::Diagnostic;
use saltate_experiment as experiment;
use saltate_runtime::Doubts;
use saltate_runtime::{self as runtime, Cause};
use saltate_spec::Place;
use saltate_spec::{Problem, Problems};

pub(crate) type Result<T> = std::result::Result<T, Error>;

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

    /// This is not `From`, which would make the inner crates' types public.
    pub(crate) fn of(error: impl Into<experiment::Error>) -> Self {
        Self::of_inner(error.into())
    }

    fn of_inner(error: experiment::Error) -> Self {
        let error = match error {
            experiment::Error::Run(error) => error,
            experiment::Error::Problems(problems) => {
                return Self {
                    kind: ErrorKind::Invalid,
                    text: problems.to_string().trim_end().to_owned(),
                    cause: None,
                };
            }
        };
        let text = error_text(&error.diagnostic());
        let (kind, cause) = match error {
            runtime::Error::Refused(_) => (ErrorKind::Invalid, None),
            runtime::Error::Diverged(_) => (ErrorKind::Diverged, None),
            runtime::Error::Stopped(_) => (ErrorKind::Stopped, None),
            runtime::Error::Io(error) => (ErrorKind::Io, Some(error.into())),
            runtime::Error::Callback(error) => (ErrorKind::Callback, Some(error)),
        };
        Self { kind, text, cause }
    }

    pub(crate) fn invalid(reason: impl Into<Diagnostic>) -> Self {
        Self::of(reason.into())
    }
}

/// As the command line prints an error that has no place.
pub(crate) fn error_text(Diagnostic { message, help }: &Diagnostic) -> String {
    let help = help.as_ref().map(|help| format!("\n  = help: {help}")).unwrap_or_default();
    format!("error: {message}{help}")
}

/// The warnings, unless there is an error among the problems.
pub(crate) fn warnings_or_error(problems: Problems) -> Result<Vec<Warning>> {
    if problems.has_errors() {
        Err(Error::of(experiment::Error::Problems(problems)))
    } else {
        Ok(Warning::all_of(&problems))
    }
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

    pub(crate) fn of_doubts(doubts: &Doubts) -> Vec<Warning> {
        let mut problems = Problems::new();
        for doubt in doubts.iter() {
            problems.warning(&Place::default(), doubt.clone());
        }
        Self::all_of(&problems)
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
