//! The built-in models, couplings, inputs and observations. An entry is parsed only when it is asked for.

use std::fmt;
use std::path::PathBuf;

use saltate_written::{Place, Problems, Source};

use crate::document::{Parser, YamlNode, yaml_source};

static ENTRIES: &[Entry] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Dynamics,
    Experiment,
    NeuroMl,
    Coupling,
    Input,
    Observation,
}

#[derive(Debug)]
pub struct Entry {
    pub kind: Kind,
    pub name: &'static str,
    /// The entry's YAML.
    pub text: &'static str,
}

/// Every entry, by kind and then by name.
pub fn entries() -> &'static [Entry] {
    ENTRIES
}

/// The names of one kind.
pub fn names(kind: Kind) -> impl Iterator<Item = &'static str> {
    ENTRIES.iter().filter(move |entry| entry.kind == kind).map(|entry| entry.name)
}

/// The entry of this kind and name, ignoring case and a leading `tvbo:`. A model also answers to the `name` in its
/// text, and to either with other underscores, since TVBO's files are not all called as their models are.
pub fn find(kind: Kind, name: &str) -> Option<&'static Entry> {
    let name = without_prefix(name);
    ENTRIES.iter().find(|entry| entry.kind == kind && entry.is_called(name))
}

/// Does what [`find`] does, among all kinds. Models and experiments come first.
pub fn find_any(name: &str) -> Option<&'static Entry> {
    let name = without_prefix(name);
    ENTRIES.iter().find(|entry| entry.is_called(name))
}

pub(crate) fn without_prefix(name: &str) -> &str {
    name.strip_prefix("tvbo:").unwrap_or(name)
}

impl Entry {
    fn is_called(&self, name: &str) -> bool {
        fn letters(name: &str) -> impl Iterator<Item = u8> {
            name.bytes().filter(|&byte| byte != b'_').map(|byte| byte.to_ascii_lowercase())
        }
        if self.kind != Kind::Dynamics {
            return self.name.eq_ignore_ascii_case(name);
        }
        let declared = self.text.lines().next().and_then(|line| line.strip_prefix("name: "));
        declared.into_iter().chain([self.name]).any(|own| letters(own).eq(letters(name)))
    }

    /// The first line of its description.
    pub fn summary(&self) -> String {
        let root = self.document(&mut Problems::new());
        let own = root.get("description").or_else(|| root.get("dynamics")?.get("description"));
        own.and_then(YamlNode::as_text).and_then(|text| text.lines().next()).unwrap_or_default().to_owned()
    }

    pub(crate) fn document(&self, problems: &mut Problems) -> YamlNode {
        Parser::new(problems).parse(self.source(), &Place::default()).unwrap_or_default()
    }

    pub(crate) fn source(&self) -> Source {
        yaml_source(format!("<library>/{}.yaml", self.name), self.text.replace("\r\n", "\n"), PathBuf::new())
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Dynamics => "dynamics",
            Self::Experiment => "experiment",
            Self::NeuroMl => "neuroml",
            Self::Coupling => "coupling",
            Self::Input => "input",
            Self::Observation => "observation",
        })
    }
}
