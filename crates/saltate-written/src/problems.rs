//! Errors and warnings enter one by one; they leave together, each once.

use std::collections::HashSet;

use saltate_base::Diagnostic;
use saltate_expr::nearest;

use crate::Place;

pub(crate) const MOST_SHOWN: usize = 50;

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
    /// The likely fixes, each printed as a `help:` line.
    pub helps: Vec<String>,
    /// Whether it depends on the network, and might not arise on another one.
    pub needs_network: bool,
    /// Whether it is too far down the list to be shown, and so not worth a search for a near name.
    unseen: bool,
}

impl Problem {
    /// Adds a likely fix.
    pub fn help(&mut self, text: impl Into<String>) -> &mut Self {
        self.helps.push(text.into());
        self
    }

    /// Marks it as depending on the number or the names of the nodes.
    pub fn of_network(&mut self) -> &mut Self {
        self.needs_network = true;
        self
    }

    /// Adds "did you mean", if one of `candidates` is near `name`.
    pub fn suggest(&mut self, name: &str, candidates: impl IntoIterator<Item: AsRef<str>>) -> &mut Self {
        if self.unseen {
            return self;
        }
        let candidates: Vec<_> = candidates.into_iter().collect();
        self.suggest_among(name, &mut candidates.iter().map(AsRef::as_ref))
    }

    /// The body of [`suggest`](Self::suggest). It is not generic, so that the search is compiled once.
    fn suggest_among(&mut self, name: &str, candidates: &mut dyn Iterator<Item = &str>) -> &mut Self {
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
    pub fn of_error(place: &Place, message: impl Into<Diagnostic>) -> Self {
        let mut problems = Self::new();
        problems.error(place, message);
        problems
    }

    pub fn error(&mut self, place: &Place, message: impl Into<Diagnostic>) -> &mut Problem {
        self.report(Severity::Error, place, message)
    }

    pub fn warning(&mut self, place: &Place, message: impl Into<Diagnostic>) -> &mut Problem {
        self.report(Severity::Warning, place, message)
    }

    pub fn report(
        &mut self,
        severity: Severity,
        place: &Place,
        message: impl Into<Diagnostic>,
    ) -> &mut Problem {
        self.report_diagnostic(severity, place, message.into())
    }

    /// The body of [`report`](Self::report). It is not generic, so that it is compiled once.
    fn report_diagnostic(
        &mut self,
        severity: Severity,
        place: &Place,
        diagnostic: Diagnostic,
    ) -> &mut Problem {
        let earlier = if severity == Severity::Error { self.errors } else { self.list.len() - self.errors };
        let unseen = earlier >= 10 * MOST_SHOWN;
        let Diagnostic { message, help } = diagnostic;
        self.push(Problem {
            severity,
            place: place.clone(),
            message,
            helps: Vec::from_iter(help),
            needs_network: false,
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

    /// Yields each distinct problem, in the order reported.
    #[expect(clippy::mutable_key_type, reason = "a place is not hashed by the positions that it caches")]
    pub fn iter(&self) -> impl Iterator<Item = &Problem> {
        let mut seen = HashSet::new();
        self.list
            .iter()
            .filter(move |problem| seen.insert((problem.severity, &problem.place, &problem.message)))
    }
}
