//! The whole experiment.

use std::sync::Arc;

use saltate_written::{About, Function, Observation, Place, Problems};

use super::dynamics::Dynamics;
use super::events::Events;
use super::integration::{Execution, Integration};
use super::network::{Coupling, Network};
use super::studies::{Exploration, Optimization};
use crate::document::Document;
use crate::options::Options;

/// An experiment. A bare dynamics is an experiment with nothing else.
#[derive(Clone, Debug, Default)]
pub struct Spec {
    /// The experiment's `name`, else its dynamics' name, else the stem of the file.
    pub name: String,
    pub about: About,
    pub place: Place,
    /// The model. It is absent only if the nodes name their own, or after an error.
    pub dynamics: Option<Dynamics>,
    pub integration: Integration,
    /// The network. Without one, the model runs on one node.
    pub network: Option<Network>,
    /// The couplings of `network.coupling`, or else `coupling`. A spec with neither gets the default `Linear`,
    /// which has no place.
    pub couplings: Vec<Coupling>,
    /// The experiment's own events, with the older `stimulation` last. See [`Spec::events_with`].
    pub events: Events,
    pub functions: Vec<Function>,
    pub observations: Vec<Observation>,
    pub explorations: Vec<Exploration>,
    pub optimizations: Vec<Optimization>,
    pub execution: Execution,
    /// Whether the file was refused for holding only a part of an experiment, which `load_part` can read.
    pub is_part: bool,
    /// How it was read, if it took values with labels from a file. See [`Spec::with_labels`].
    pub awaits_labels: Option<Options>,
    /// The data files that it names.
    pub files: Vec<std::path::PathBuf>,
    /// The document, with includes, merges and library entries expanded.
    pub document: Arc<serde_json::Value>,
    /// The same document as a tree, with the place of each value.
    pub tree: Arc<Document>,
}

impl Spec {
    /// The events of `dynamics`, followed by the experiment's.
    pub fn events_with(&self, dynamics: &Dynamics) -> Events {
        let mut events = dynamics.events.clone();
        events.resets.extend_from_slice(&self.events.resets);
        events.stimuli.extend_from_slice(&self.events.stimuli);
        events.triggers.extend_from_slice(&self.events.triggers);
        events
    }

    /// The problems kept with functions, explorations and optimizations, which only `check` raises all at once.
    pub fn study_problems(&self) -> Problems {
        let mut problems = Problems::new();
        let models = self.dynamics.iter().chain(self.network.iter().flat_map(|network| &network.dynamics));
        let functions = models.flat_map(|model| &model.functions).chain(&self.functions);
        for function in functions {
            problems.extend(function.problems.clone());
        }
        for exploration in &self.explorations {
            problems.extend(exploration.problems.clone());
        }
        for optimization in &self.optimizations {
            problems.extend(optimization.problems.clone());
        }
        problems
    }
}
