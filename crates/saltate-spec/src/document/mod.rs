//! Text enters; a tree of values that know their origin leaves, with includes and merge keys expanded.

mod built;
mod files;
mod locate;
mod node;
mod parse;
mod summary;
mod survey;

pub use built::Document;
pub(crate) use files::{read_file, read_text};
pub(crate) use locate::yaml_source;
pub(crate) use node::{YamlContent, YamlNode};
pub(crate) use parse::Parser;
