//! YAML in any of TVBO's dialects enters; a typed [`Spec`] and its [`Problems`] leave.
//!
//! There are three stages: `document` parses the text and follows its includes, `expand` merges library
//! entries and sidecars in, and `read` gives each key its meaning. Nothing here parses an equation or opens
//! a data file.
//!
//! ```
//! use saltate_spec::{Options, load_text};
//!
//! let text = "state_variables: {x: {equation: -x, intial_value: 1}}";
//! let loaded = load_text(text, "decay.yaml", ".".as_ref(), &Options::default());
//! assert_eq!(loaded.spec.dynamics.unwrap().states[0].name, "x");
//! assert!(loaded.problems.to_string().contains("did you mean `initial_value`?"));
//! ```

mod document;
mod expand;
mod layout;
pub mod library;
pub mod limits;
mod load;
pub mod neuroml;
mod options;
mod part;
mod read;
mod types;

pub use document::Document;
pub use load::{Loaded, load, load_document, load_library, load_part, load_path, load_reader, load_text};
pub use options::Options;
pub use saltate_written::*;
pub use types::*;
