//! A spec, read from YAML together with its network.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use saltate_network::Network;
use saltate_spec::{Loaded, Options, Place, Problems};

use crate::document::Document;
use crate::error::{Error, Result, Warning, unless_errors};
use crate::experiment::Experiment;
use crate::settings::Settings;
use crate::simulation::Simulation;

/// A model or an experiment, with its connectome. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Spec {
    pub(crate) written: Arc<saltate_spec::Spec>,
    pub(crate) network: Arc<Network>,
    /// The warnings from reading it.
    pub(crate) problems: Problems,
}

/// Reads specs, with other than the default options.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    pub(crate) options: Options,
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
        &self.written.name
    }

    /// The names of its observations.
    pub fn observations(&self) -> Vec<&str> {
        self.written.observations.iter().map(|observation| observation.name.as_str()).collect()
    }

    /// What there was to say when it was read.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all_of(&self.problems)
    }

    /// What it says, with its includes, its sidecar and the library's entries merged in.
    #[doc(hidden)]
    pub fn document(&self) -> Document {
        Document(saltate_spec::Document::clone(&self.written.tree))
    }

    /// The data files that it names.
    #[doc(hidden)]
    pub fn files(&self) -> &[PathBuf] {
        &self.written.files
    }

    /// Checks the equations and turns them into native code.
    pub fn compile(&self, settings: &Settings) -> Result<Simulation> {
        Simulation::new(self, settings)
    }

    /// Finds every problem that can be found without running, in its sweeps and fits too.
    pub fn check(&self, settings: &Settings) -> Result<Vec<Warning>> {
        let mut problems = self.problems.clone();
        problems.extend(self.written.study_problems());
        let checked = Experiment::new(self, &settings.code, &mut problems)
            .and_then(|experiment| experiment.check(settings, &mut problems));
        self.check_explorations(settings, &mut problems);
        self.check_optimizations(settings, &mut problems);
        unless_errors(checked, &problems).map(|()| Warning::all_of(&problems))
    }

    pub(crate) fn assemble(Loaded { mut spec, mut problems }: Loaded) -> Result<Self> {
        if !saltate_spec::neuroml::expand(&mut spec, &mut problems) {
            return Err(Error::of_problems(&problems));
        }
        let network = Network::load(spec.network.as_ref().unwrap_or(&Default::default()), &mut problems);
        match network {
            Some(network) if !problems.has_errors() => {
                Ok(Self { written: spec.into(), network: network.into(), problems })
            }
            _ => {
                add_mistakes_in_equations(spec, network, &mut problems);
                Err(Error::of_problems(&problems))
            }
        }
    }
}

/// The position of the entry that is called `name`, or without a name of the only one. `kind` says what they are.
pub(crate) fn choose(
    kind: &str,
    name: Option<&str>,
    names: &[&str],
    problems: &mut Problems,
) -> Option<usize> {
    let found = names.iter().position(|known| name.map_or(names.len() == 1, |name| name == *known));
    if found.is_none() {
        let message = name.map_or(format!("the spec has several {kind}s"), |name| {
            format!("the spec has no {kind} `{name}`")
        });
        problems
            .error(&Place::flag("--name"), message)
            .help(format!("choose with `--name` from: {}", names.join(", ")));
    }
    found
}

/// A spec with a bad key or file still shows its other mistakes. Without its network, one node stands in, so
/// complaints about nodes would mislead.
fn add_mistakes_in_equations(spec: saltate_spec::Spec, network: Option<Network>, problems: &mut Problems) {
    let has_network = network.is_some();
    let Some(network) = network.or_else(|| Network::load(&Default::default(), &mut Problems::new())) else {
        return;
    };
    let spec = Spec { written: spec.into(), network: network.into(), problems: Problems::new() };
    let mut found = problems.clone();
    let known = found.iter().count();
    Experiment::new(&spec, &Default::default(), &mut found);
    for problem in found.iter().skip(known).filter(|problem| has_network || !problem.message.contains("node"))
    {
        problems.push(problem.clone());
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

    /// Reads the file of this name or, if there is none, the library's entry.
    pub fn load(&self, file_or_name: impl AsRef<Path>) -> Result<Spec> {
        Spec::assemble(saltate_spec::load(file_or_name.as_ref(), self.options))
    }

    /// Reads YAML in any common encoding. Messages call it `name`, and its paths are relative to `folder`.
    pub fn read(&self, yaml: impl Read, name: &str, folder: impl AsRef<Path>) -> Result<Spec> {
        Spec::assemble(saltate_spec::load_reader(yaml, name, folder.as_ref(), self.options))
    }

    /// Reads what a program has put together. The spec is called `name` unless it names itself.
    #[doc(hidden)]
    pub fn build(&self, document: Document, name: &str) -> Result<Spec> {
        Spec::assemble(saltate_spec::load_document(document.0, name, self.options))
    }
}
