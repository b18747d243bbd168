//! What is wrong with a file, and what is likely to help.

use std::fmt;
use std::io::{self, ErrorKind};
use std::path::Path;

use saltate_base::Diagnostic;

pub type Result<T> = std::result::Result<T, Error>;

/// A fault in a file, or a doubt about it. `Display` gives the file and the fault, but not the help.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    message: String,
    help: Option<String>,
}

impl Error {
    /// A likely fix.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None }
    }

    pub(crate) fn damaged(detail: impl fmt::Display) -> Self {
        Self::new(format!("it is damaged or cut short ({detail})")).with_help("copy or export the file again")
    }

    pub(crate) fn complex() -> Self {
        Self::new("it holds complex numbers").with_help("save their real part or their magnitude")
    }

    /// Says that `what` is absent, and lists what is `present` instead.
    pub(crate) fn lacks(what: impl fmt::Display, present: &[impl AsRef<str>]) -> Self {
        let error = Self::new(format!("it has no {what}"));
        if present.is_empty() {
            error
        } else {
            error.with_help(format!("it has {}", listed(present.iter().map(|name| quote(name.as_ref())))))
        }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Names the file, member or variable at fault.
    pub fn within(self, name: &str) -> Self {
        Self { message: format!("`{name}`: {}", self.message), ..self }
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        self.within(&path.to_string_lossy())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<Error> for Diagnostic {
    fn from(Error { message, help }: Error) -> Self {
        Self { message, help }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Self::new("no such file or folder")
                .with_help("a relative path in a spec starts at the folder of the spec; in a flag, at the current folder"),
            ErrorKind::IsADirectory => Self::new("it is a folder, not a file"),
            ErrorKind::NotADirectory => Self::new("it is a file, not a folder"),
            ErrorKind::UnexpectedEof | ErrorKind::InvalidData | ErrorKind::InvalidInput => {
                Self::damaged(error)
            }
            _ => Self::new(error.to_string()),
        }
    }
}

/// Puts text from a file in backticks, and shortens it for a message.
pub(crate) fn quote(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(60)];
    format!("`{}{}`", shown.replace(char::is_control, " "), if shown.len() < text.len() { "..." } else { "" })
}

/// Joins the first few items, for a message.
pub(crate) fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 12;
    let more = if items.len() > SHOWN { " and more" } else { "" };
    items.take(SHOWN).collect::<Vec<_>>().join(", ") + more
}
