//! The built-in models, experiments, couplings, inputs and observations.

use saltate_spec::library::{self, Entry};
use saltate_spec::{Place, Problems};

use crate::error::{Error, Result};

/// One entry of the library. [`crate::Spec::load`] takes the name of a model or an experiment.
#[derive(Clone, Copy, Debug)]
pub struct LibraryEntry(&'static Entry);

/// Every entry, by kind and then by name.
pub fn library() -> impl Iterator<Item = LibraryEntry> {
    library::entries().iter().map(LibraryEntry)
}

/// The entry of this name, whatever its case.
pub fn library_entry(name: &str) -> Result<LibraryEntry> {
    library::find_any(name).map(LibraryEntry).ok_or_else(|| {
        let mut problems = Problems::new();
        problems
            .error(&Place::default(), format!("the library has no `{name}`"))
            .suggest(name, library().map(|entry| entry.name()))
            .help("`saltate models` lists its entries");
        Error::of(saltate_experiment::Error::Problems(problems))
    })
}

impl LibraryEntry {
    /// What follows `tvbo:` or `neuroml:` in an `iri`.
    pub fn name(&self) -> &'static str {
        self.0.name
    }

    /// What it is, in a word or two.
    pub fn kind(&self) -> String {
        self.0.kind.to_string()
    }

    /// The first line of its description.
    pub fn summary(&self) -> String {
        self.0.summary()
    }

    /// Its text.
    pub fn yaml(&self) -> &'static str {
        self.0.text
    }
}
