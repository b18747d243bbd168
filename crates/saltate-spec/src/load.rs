//! Loads a spec from a file, a stream, text, or the name of a library entry.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use saltate_written::{Observation, Place, Problems, Segment, Source};

use crate::document::{Document, Parser, YamlNode, read_file, read_text, yaml_source};
use crate::library::{self, Entry, Kind};
use crate::options::Options;
use crate::part::SpecPart;
use crate::types::Spec;
use crate::{expand, read};

/// A spec and all that is wrong with it. After an error, the spec holds whatever could be read.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub spec: Spec,
    pub problems: Problems,
}

impl From<Problems> for Loaded {
    fn from(problems: Problems) -> Self {
        Self { spec: Spec::default(), problems }
    }
}

/// Loads the file of this name or, if there is none, the library entry.
pub fn load(file_or_name: &Path, options: &Options) -> Loaded {
    let is_file = file_or_name.exists() && !file_or_name.is_dir();
    match file_or_name.to_str() {
        Some(name) if !is_file && !name.contains(['/', '\\', '.']) => load_library(name, options),
        _ => load_path(file_or_name, options),
    }
}

pub fn load_path(path: &Path, options: &Options) -> Loaded {
    match read_file(path) {
        Ok(source) => load_source(source, &stem(path), options),
        Err(message) => Problems::of_error(&Place::default(), message).into(),
    }
}

/// Does what [`load_path`] does, but a network, a coupling, an observation or an integration gets a stand-in model.
pub fn load_part(path: &Path, options: &Options) -> Loaded {
    let mut problems = Problems::new();
    let mut parser = Parser::new(&mut problems);
    let Some(mut root) = parser.parse_file(path) else { return problems.into() };
    if let Some(part) = SpecPart::of(&root).filter(|part| part.is_readable()) {
        root = part.embed(root, &mut parser);
    }
    load_tree(root, &stem(path), options, problems)
}

/// Loads a stream, in any encoding. Messages call it `name`; its paths are relative to `folder`.
pub fn load_reader(mut reader: impl Read, name: &str, folder: &Path, options: &Options) -> Loaded {
    load_stream(&mut reader, name, folder, options)
}

/// The body of [`load_reader`]. It is not generic, so that it is compiled once.
fn load_stream(reader: &mut dyn Read, name: &str, folder: &Path, options: &Options) -> Loaded {
    match read_text(reader, name) {
        Ok(text) => load_source(yaml_source(name.into(), text, folder.into()), &stem(name.as_ref()), options),
        Err(message) => Problems::of_error(&Place::default(), message).into(),
    }
}

/// Loads text. Messages call it `name`; its paths are relative to `folder`.
pub fn load_text(text: &str, name: &str, folder: &Path, options: &Options) -> Loaded {
    load_reader(text.as_bytes(), name, folder, options)
}

/// Loads a model or an experiment of the library.
pub fn load_library(name: &str, options: &Options) -> Loaded {
    let mut problems = Problems::new();
    let nowhere = Place::default();
    match library::find_any(name) {
        Some(entry) if matches!(entry.kind, Kind::Dynamics | Kind::Experiment) => return entry.load(options),
        Some(entry) => {
            let prefix = if entry.kind == Kind::NeuroMl { "neuroml" } else { "tvbo" };
            problems
                .error(&nowhere, format!("the library's `{}` ({}) cannot run alone", entry.name, entry.kind))
                .help(format!("use it in a spec, as `iri: \"{prefix}:{}\"`", entry.name))
        }
        None => problems
            .error(&nowhere, format!("there is no file or library entry called `{name}`"))
            .suggest(name, library::names(Kind::Dynamics).chain(library::names(Kind::Experiment)))
            .help("`saltate models` lists the library"),
    };
    problems.into()
}

impl Entry {
    /// Reads the entry as a dynamics or an experiment.
    pub fn load(&self, options: &Options) -> Loaded {
        load_source(self.source(), self.name, options)
    }

    /// Reads the entry as an observation.
    pub fn observation(&self, problems: &mut Problems) -> Observation {
        read::library_observation(self.name, &self.document(problems), problems)
    }
}

fn load_source(source: Source, default_name: &str, options: &Options) -> Loaded {
    let mut problems = Problems::new();
    match Parser::new(&mut problems).parse(source, &Place::default()) {
        Some(root) => load_tree(root, default_name, options, problems),
        None => problems.into(),
    }
}

/// Loads what a program has put together. It is called `default_name` unless it names itself.
pub fn load_document(document: Document, default_name: &str, options: &Options) -> Loaded {
    load_tree(document.0, default_name, options, Problems::new())
}

fn load_tree(mut root: YamlNode, default_name: &str, options: &Options, mut problems: Problems) -> Loaded {
    if let Some(part) = SpecPart::of(&root) {
        part.refuse(&root.place(&Place::default(), Segment::Same), &mut problems);
        return Loaded { spec: Spec { is_part: true, ..Spec::default() }, problems };
    }
    expand::replace_connections(&mut root, options, &mut problems);
    expand::spec(&mut root, &mut Parser::new(&mut problems));
    let mut spec = read::spec(&root, options, &[], &mut problems);
    if spec.name.is_empty() {
        spec.name = default_name.to_owned();
    }
    spec.document = Arc::new(root.to_json());
    spec.tree = Arc::new(Document(root));
    Loaded { spec, problems }
}

impl Spec {
    /// Reads it again, to put the values that files gave with labels in the order of the nodes. `namings` are the lists
    /// by which the nodes are known.
    pub fn with_labels(self, namings: &[Vec<String>], problems: &mut Problems) -> Self {
        let Some(options) = &self.awaits_labels else { return self };
        let spec = read::spec(&self.tree.0, options, namings, problems);
        Self { name: self.name, document: self.document, tree: self.tree, ..spec }
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
