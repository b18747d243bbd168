//! Recognises by its keys a file that holds one part of an experiment, and wraps it in a stand-in experiment.

use std::path::PathBuf;

use saltate_written::{Place, Problems};

use crate::document::{Parser, YamlNode, yaml_source};
use crate::layout::is_experiment;

#[derive(Debug)]
pub(crate) struct SpecPart {
    /// What messages call it.
    what: &'static str,
    /// Any of these keys marks it.
    marks: &'static [&'static str],
    /// The keys under which it stands in an experiment, innermost first; none if it is never read.
    key_path: &'static [&'static str],
}

const PARTS: [SpecPart; 6] = [
    SpecPart {
        what: "a network",
        marks: &["nodes", "edges", "data_file", "bids_dir", "weights"],
        key_path: &["network"],
    },
    SpecPart { what: "a coupling", marks: &["pre_expression", "post_expression"], key_path: &["coupling"] },
    SpecPart {
        what: "an observation",
        marks: &["pipeline", "class_reference"],
        key_path: &["NAME", "observations"],
    },
    SpecPart { what: "an integration", marks: &["method", "step_size"], key_path: &["integration"] },
    SpecPart {
        what: "a graph generator's definition",
        marks: &["bindings", "procedure", "builder"],
        key_path: &[],
    },
    SpecPart { what: "a continuation", marks: &["branches"], key_path: &[] },
];

impl SpecPart {
    pub(crate) fn of(root: &YamlNode) -> Option<&'static Self> {
        let has = |key: &str| root.get(key).is_some();
        // A continuation names its model, as an experiment does.
        if (is_experiment(root) && !has("branches")) || has("state_variables") {
            return None;
        }
        PARTS.iter().find(|part| part.marks.iter().any(|key| has(key)))
    }

    pub(crate) fn is_readable(&self) -> bool {
        !self.key_path.is_empty()
    }

    pub(crate) fn refuse(&self, place: &Place, problems: &mut Problems) {
        let problem = problems.error(place, format!("this file holds {}, which cannot run alone", self.what));
        if let Some((inner, outer)) = self.key_path.split_first() {
            let usage = outer
                .iter()
                .fold(format!("{inner}: !include FILE"), |usage, key| format!("{key}: {{{usage}}}"));
            problem.help(format!("use it in an experiment, as `{usage}`"));
        }
    }

    /// Makes an experiment that holds `root` and the smallest of models.
    pub(crate) fn embed(&self, root: YamlNode, parser: &mut Parser) -> YamlNode {
        let model =
            yaml_source("<model>".into(), "state_variables: {x: {equation: 0}}".into(), PathBuf::new());
        let mut experiment = self.key_path.iter().fold(root, |node, key| YamlNode::wrap(key, node));
        experiment.insert("dynamics", parser.parse(model, &Place::default()).unwrap_or_default());
        experiment
    }
}
