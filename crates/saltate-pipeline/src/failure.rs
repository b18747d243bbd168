//! Why a step cannot be planned. Whoever knows the place or the step's name adds it on the way out.

use saltate_base::Diagnostic;
use saltate_expr::{Fault, nearest};
use saltate_written::{Place, Problems};

pub(crate) type Outcome<T> = Result<T, Failure>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Failure {
    /// This is `None` if the cause was reported already.
    message: Option<String>,
    helps: Vec<String>,
    place: Option<Place>,
}

/// Returns a [`Failure`] with a formatted message, and after a `;` its help.
macro_rules! refuse {
    ($($message:expr),+ $(; $($help:expr),+)?) => {
        return Err($crate::failure::Failure::new(format!($($message),+))$(.help(format!($($help),+)))?)
    };
}
pub(crate) use refuse;

impl Failure {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: Some(message.into()), ..Self::default() }
    }

    /// A failure that only follows from an error that was reported already.
    pub(crate) fn reported() -> Self {
        Self::default()
    }

    pub(crate) fn unknown(what: &str, name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let mut names = Vec::new();
        for name in known {
            names.push(name.as_ref().to_owned());
        }
        Self::unknown_among(what, name, &names)
    }

    /// The body of [`Failure::unknown`], which is not generic so that it is compiled only once.
    fn unknown_among(what: &str, name: &str, known: &[String]) -> Self {
        let failure = Self::new(format!("unknown {what} `{name}`"));
        match nearest(name, known) {
            Some(near) => failure.help(format!("did you mean `{near}`?")),
            None if (1..=24).contains(&known.len()) => {
                failure.help(format!("use one of: {}", known.join(", ")))
            }
            None => failure,
        }
    }

    pub(crate) fn of_syntax(fault: Fault, formula: &Place) -> Self {
        let place = Some(formula.within(fault.span));
        Self { message: Some(fault.message), helps: fault.help.into_iter().collect(), place }
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.helps.push(help.into());
        self
    }

    /// Gives the failure a place, unless it already has one, which is more exact.
    pub(crate) fn at(mut self, place: &Place) -> Self {
        if self.place.is_none() && !place.is_nowhere() {
            self.place = Some(place.clone());
        }
        self
    }

    /// Drops the failure's place, for one that lies in text that the user did not write.
    pub(crate) fn unplaced(self) -> Self {
        Self { place: None, ..self }
    }

    pub(crate) fn within(self, subject: &str) -> Self {
        Self { message: self.message.map(|message| format!("{subject}: {message}")), ..self }
    }

    pub(crate) fn report(self, problems: &mut Problems) {
        if let Some(message) = self.message {
            problems.error(&self.place.unwrap_or_default(), message).helps = self.helps;
        }
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { helps: Vec::from_iter(diagnostic.help), ..Self::new(diagnostic.message) }
    }
}
