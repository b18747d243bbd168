//! A spec, read from YAML together with its network.

use std::io::Read;
use std::path::{Path, PathBuf};

use saltate_base::ArrayFile;
use saltate_experiment::{LoadedSpec, assemble, check_part, connectome_as_part, introspect};
use saltate_spec::{Loaded, Options};

use crate::document::Document;
use crate::error::{Error, Result, Warning, warnings_or_error};
use crate::settings::Settings;

/// A model or an experiment, with its connectome. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Spec(pub(crate) LoadedSpec);

/// Reads specs, with other than the default options.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    options: Options,
}

impl Spec {
    /// Reads the file of this name or, if there is none, the library's entry.
    pub fn load(file_or_name: impl AsRef<Path>) -> Result<Self> {
        Loader::new().load(file_or_name)
    }

    /// Reads YAML whose paths are relative to the working folder.
    pub fn from_yaml(text: &str) -> Result<Self> {
        Loader::new().read(text.as_bytes(), "<text>", "")
    }

    /// The experiment's name, or else its model's.
    pub fn name(&self) -> &str {
        &self.0.written.name
    }

    /// The names of its observations.
    pub fn observations(&self) -> Vec<&str> {
        self.0.written.observations.iter().map(|observation| observation.name.as_str()).collect()
    }

    /// What there was to say when it was read.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all_of(&self.0.problems)
    }

    /// What it says, with its includes, its sidecar and the library's entries merged in.
    #[doc(hidden)]
    pub fn document(&self) -> Document {
        Document(saltate_spec::Document::clone(&self.0.written.tree))
    }

    /// The data files that it names.
    #[doc(hidden)]
    pub fn files(&self) -> &[PathBuf] {
        &self.0.written.files
    }

    /// The number of its nodes.
    pub fn nodes(&self) -> usize {
        self.0.network.n_nodes()
    }

    /// The names of the model's state variables.
    #[doc(hidden)]
    pub fn states(&self) -> Vec<String> {
        introspect::states(&self.0.written)
    }

    /// Every name that it declares for the expressions of [`Settings::record`].
    #[doc(hidden)]
    pub fn symbols(&self) -> Vec<String> {
        introspect::symbols(&self.0.written)
    }

    /// The likely targets of [`Settings::drive`], in order.
    #[doc(hidden)]
    pub fn drive_targets(&self) -> Vec<String> {
        introspect::drive_targets(&self.0.written)
    }

    /// Finds every problem that can be found without running, in its sweeps and fits too.
    pub fn check(&self, settings: &Settings) -> Result<Vec<Warning>> {
        warnings_or_error(saltate_study::check(&self.0, &settings.0))
    }

    fn assemble(loaded: Loaded) -> Result<Self> {
        assemble(loaded).map(Self).map_err(Error::of)
    }
}

impl Loader {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether an unknown key is a warning, rather than an error.
    pub fn allow_unknown_keys(mut self, allow: bool) -> Self {
        self.options.allow_unknown_keys = allow;
        self
    }

    /// Replaces the connections of each spec by those of a connectome in any format, or of a BIDS folder. `FILE:KEY`
    /// picks the weights among its arrays, and `FILE[INDEX]` one subject of a stack.
    pub fn network(mut self, file: impl AsRef<Path>) -> Self {
        self.options.network = Some(ArrayFile::of_flag(file.as_ref()));
        self
    }

    /// Replaces the lengths of each spec by a matrix, which is named as for [`Loader::network`].
    pub fn lengths(mut self, file: impl AsRef<Path>) -> Self {
        self.options.lengths = Some(ArrayFile::of_flag(file.as_ref()));
        self
    }

    /// Reads the file of this name or, if there is none, the library's entry.
    pub fn load(&self, file_or_name: impl AsRef<Path>) -> Result<Spec> {
        Spec::assemble(saltate_spec::load(file_or_name.as_ref(), &self.options))
    }

    /// Reads YAML in any common encoding. Messages call it `name`, and its paths are relative to `folder`.
    pub fn read(&self, yaml: impl Read, name: &str, folder: impl AsRef<Path>) -> Result<Spec> {
        Spec::assemble(saltate_spec::load_reader(yaml, name, folder.as_ref(), &self.options))
    }

    /// Loads a spec and gives its [`Spec::check`]. It also takes what cannot run alone: the file of a network, a
    /// coupling, an observation or an integration, and a connectome in any format.
    pub fn check(&self, file_or_name: impl AsRef<Path>, settings: &Settings) -> Result<Vec<Warning>> {
        self.examine(file_or_name.as_ref(), settings).map(|(warnings, _)| warnings)
    }

    /// Does what [`Loader::check`] does. If the file is a connectome or a network, it also describes that.
    #[doc(hidden)]
    pub fn examine(&self, path: &Path, settings: &Settings) -> Result<(Vec<Warning>, Option<String>)> {
        let part = match connectome_as_part(path, &self.options) {
            Some(part) => part,
            None => match saltate_spec::load(path, &self.options) {
                loaded if loaded.spec.is_part => saltate_spec::load_part(path, &self.options),
                loaded => {
                    let spec = Spec::assemble(loaded)?;
                    let is_replaced = self.options.network.is_some() || self.options.lengths.is_some();
                    return Ok((spec.check(settings)?, is_replaced.then(|| spec.0.network.summary())));
                }
            },
        };
        let (problems, network) = check_part(part);
        Ok((warnings_or_error(problems)?, network.map(|network| network.summary())))
    }

    /// Reads what a program has put together. The spec is called `name` unless it names itself.
    #[doc(hidden)]
    pub fn build(&self, document: Document, name: &str) -> Result<Spec> {
        Spec::assemble(saltate_spec::load_document(document.0, name, &self.options))
    }
}
