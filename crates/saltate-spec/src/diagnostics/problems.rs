//! Errors and warnings enter one by one; they leave together, each once.

use std::collections::HashSet;
use std::fmt;

use saltate_expr::nearest;

use super::{Place, render};

const MOST_SHOWN: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Problem {
    pub severity: Severity,
    pub place: Place,
    pub message: String,
    /// Likely fixes.
    pub helps: Vec<String>,
    /// Too far down the list to be shown, so not worth a search for a near name.
    unseen: bool,
}

impl Problem {
    /// Adds a likely fix.
    pub fn help(&mut self, text: impl Into<String>) -> &mut Self {
        self.helps.push(text.into());
        self
    }

    /// Adds "did you mean", if one of `candidates` is near `name`.
    pub fn suggest(&mut self, name: &str, candidates: impl IntoIterator<Item: AsRef<str>>) -> &mut Self {
        if self.unseen {
            return self;
        }
        match nearest(name, candidates) {
            Some(near) => self.help(format!("did you mean `{near}`?")),
            None => self,
        }
    }
}

/// Collects problems. `Display` prints them as rustc would, errors first.
#[derive(Clone, Debug, Default)]
pub struct Problems {
    list: Vec<Problem>,
    errors: usize,
}

impl Problems {
    pub fn new() -> Self {
        Self::default()
    }

    /// A collector that holds one error.
    pub fn of_error(place: &Place, message: impl Into<String>) -> Self {
        let mut problems = Self::new();
        problems.error(place, message);
        problems
    }

    pub fn error(&mut self, place: &Place, message: impl Into<String>) -> &mut Problem {
        self.report(Severity::Error, place, message)
    }

    pub fn warning(&mut self, place: &Place, message: impl Into<String>) -> &mut Problem {
        self.report(Severity::Warning, place, message)
    }

    pub fn report(&mut self, severity: Severity, place: &Place, message: impl Into<String>) -> &mut Problem {
        let alike = if severity == Severity::Error { self.errors } else { self.list.len() - self.errors };
        let unseen = alike >= 10 * MOST_SHOWN;
        self.push(Problem {
            severity,
            place: place.clone(),
            message: message.into(),
            helps: Vec::new(),
            unseen,
        })
    }

    pub fn push(&mut self, problem: Problem) -> &mut Problem {
        self.errors += usize::from(problem.severity == Severity::Error);
        let index = self.list.len();
        self.list.push(problem);
        &mut self.list[index]
    }

    pub fn extend(&mut self, other: Problems) {
        self.errors += other.errors;
        self.list.extend(other.list);
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// How many errors were reported, repeats included: it grows whenever a stage fails.
    pub fn error_count(&self) -> usize {
        self.errors
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Each distinct problem, in the order reported.
    #[expect(clippy::mutable_key_type, reason = "a place is not hashed by the positions that it caches")]
    pub fn iter(&self) -> impl Iterator<Item = &Problem> {
        let mut seen = HashSet::new();
        self.list
            .iter()
            .filter(move |problem| seen.insert((problem.severity, &problem.place, &problem.message)))
    }

    /// Adds what a reader of files had to say, with its help. `lead` goes before its message.
    pub fn report_file(&mut self, severity: Severity, place: &Place, lead: &str, cause: &saltate_io::Error) {
        self.report(severity, place, format!("{lead}{cause}")).helps.extend(cause.help().map(String::from));
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&render::problem(self))
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut problems: Vec<_> = self.iter().collect();
        problems.sort_by_key(|problem| problem.severity);
        let shown: Vec<_> = problems.iter().take(MOST_SHOWN).map(ToString::to_string).collect();
        f.write_str(&shown.join("\n\n"))?;
        match problems.len() - shown.len() {
            0 => Ok(()),
            more => write!(f, "\n\n... and {more} more"),
        }
    }
}

impl std::error::Error for Problems {}
