//! A file that holds one part of an experiment: told by its keys, and read inside a stand-in experiment.

use std::path::PathBuf;

use crate::diagnostics::Source;
use crate::document::{Node, Parser};
use crate::expand::is_experiment;
use crate::{Place, Problems};

#[derive(Debug)]
pub(crate) struct Part {
    what: &'static str,
    /// Any of these keys marks it.
    marks: &'static [&'static str],
    /// The keys under which it stands in an experiment, innermost first; none if it is never read.
    home: &'static [&'static str],
}

const PARTS: [Part; 6] = [
    Part {
        what: "a network",
        marks: &["nodes", "edges", "data_file", "bids_dir", "weights"],
        home: &["network"],
    },
    Part { what: "a coupling", marks: &["pre_expression", "post_expression"], home: &["coupling"] },
    Part { what: "an observation", marks: &["pipeline", "class_reference"], home: &["NAME", "observations"] },
    Part { what: "an integration", marks: &["method", "step_size"], home: &["integration"] },
    Part { what: "a graph generator's definition", marks: &["bindings", "procedure", "builder"], home: &[] },
    Part { what: "a continuation", marks: &["branches"], home: &[] },
];

impl Part {
    pub(crate) fn of(root: &Node) -> Option<&'static Self> {
        let has = |key: &&str| root.get(key).is_some();
        // A continuation names its model, as an experiment does.
        let is_model = is_experiment(root) && !has(&"branches") || has(&"state_variables");
        PARTS.iter().find(|part| !is_model && part.marks.iter().any(has))
    }

    pub(crate) fn is_readable(&self) -> bool {
        !self.home.is_empty()
    }

    pub(crate) fn refuse(&self, place: &Place, problems: &mut Problems) {
        let problem = problems.error(place, format!("this file holds {}, which cannot run alone", self.what));
        if let Some((inner, outer)) = self.home.split_first() {
            let usage = outer
                .iter()
                .fold(format!("{inner}: !include FILE"), |usage, key| format!("{key}: {{{usage}}}"));
            problem.help(format!("use it in an experiment, as `{usage}`"));
        }
    }

    /// An experiment that holds `root` and the smallest of models.
    pub(crate) fn embed(&self, root: Node, parser: &mut Parser) -> Node {
        let model =
            Source::new("<model>".into(), "state_variables: {x: {equation: 0}}".into(), PathBuf::new());
        let mut experiment = self.home.iter().fold(root, |node, key| Node::wrap(key, node));
        experiment.insert("dynamics", parser.parse(model, &Place::default()).unwrap_or_default());
        experiment
    }
}
