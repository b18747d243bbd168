//! Why a run did not start or did not finish.

use std::fmt;

use crate::engine::Divergence;

#[derive(Debug)]
pub enum Error {
    /// What was asked cannot be done; the text says why.
    Refused(String),
    /// With the trial, if there are several.
    Diverged(Divergence, Option<u32>),
    Io(std::io::Error),
    /// The caller's own error, from a callback.
    Callback(Box<dyn std::error::Error + Send + Sync>),
}

impl fmt::Display for Divergence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = if self.is_nan { "NaN" } else { "infinite" };
        write!(f, "`{}` became {what} at node {}", self.variable, self.node)?;
        if self.node_label != format!("node_{}", self.node) {
            write!(f, " ({})", self.node_label)?;
        }
        write!(f, " at time {}", rounded_time(self.time))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Refused(reason) => f.write_str(reason),
            Error::Diverged(divergence, trial) => {
                let trial = trial.map(|trial| format!(" in trial {trial}")).unwrap_or_default();
                write!(
                    f,
                    "{divergence}{trial}\nhelp: try a smaller step (`--dt`), or check its equation, parameters and initial values"
                )
            }
            Error::Io(error) => error.fmt(f),
            Error::Callback(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Error::Io(error)
    }
}

/// A time for a message: twelve digits hide the rounding of `n*dt`.
pub fn rounded_time(time: f64) -> f64 {
    format!("{time:.11e}").parse().unwrap_or(time)
}
