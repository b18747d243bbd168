//! YAML in any of TVBO's dialects enters; a typed [`Spec`] and its [`Problems`] leave.
//!
//! Nothing here parses an equation or opens a data file.

mod diagnostics;
mod types;

pub use diagnostics::{Formula, Located, Place, Problem, Problems, Severity, nearest};
pub use types::*;
