//! A spec as something that runs without saltate: a LEMS simulation or a Cargo project.

use std::io::Write;
use std::path::Path;

use saltate_experiment::{export, introspect};
use saltate_write::AtomicFile;

use crate::error::{Error, Result, Warning};
use crate::settings::Settings;
use crate::spec::Spec;

/// A LEMS file, and what it leaves out of its spec.
#[derive(Clone, Debug)]
pub struct Lems {
    xml: String,
    warnings: Vec<Warning>,
}

impl Lems {
    /// The text of the file.
    pub fn xml(&self) -> &str {
        &self.xml
    }

    /// The spec's own warnings, and one for each thing that the file leaves out.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Writes the file. An earlier one is replaced only once the new one is whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut file = AtomicFile::create(path).map_err(Error::of)?;
        file.write_all(self.xml.as_bytes()).and_then(|()| file.commit()).map_err(Error::of)
    }
}

impl Spec {
    /// A simulation that jNeuroML runs to the trace of Euler's method. What would change that trace and has no
    /// form in LEMS, such as delays and noise, is an error.
    pub fn to_lems(&self, settings: &Settings) -> Result<Lems> {
        let (xml, warnings) = export::lems(&self.0, &settings.0).map_err(Error::of)?;
        Ok(Lems { xml, warnings: Warning::all_of(&warnings) })
    }

    /// The model as Rust source: the file `src/model.rs` of the project that [`Spec::emit_rust`] writes.
    pub fn to_rust(&self, settings: &Settings) -> Result<String> {
        export::rust_model(&self.0, &settings.0).map_err(Error::of)
    }

    /// Writes a Cargo project that runs this spec without saltate, with the settings as its defaults.
    ///
    /// The folder must be new, empty or emitted before. Files that were added to it stay, and an emitted file that
    /// was edited since is an error.
    pub fn emit_rust(&self, settings: &Settings, folder: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let warnings =
            export::write_rust_project(&self.0, &settings.0, folder.as_ref()).map_err(Error::of)?;
        Ok(Warning::all_of(&warnings))
    }

    /// The model's equations, as an `aligned` environment.
    pub fn to_latex(&self) -> String {
        introspect::latex(&self.0.written)
    }
}
