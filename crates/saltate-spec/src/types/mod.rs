//! A spec as plain data: alternative spellings are gone, file order is kept, and paths are resolved.
//!
//! `None` means that the spec did not say. An entry's `place` is that of its name.

mod dynamics;
mod events;
mod network;
mod observations;
mod studies;
mod values;

use std::sync::Arc;

pub use dynamics::*;
pub use events::*;
pub use network::*;
pub use observations::*;
pub use studies::*;
pub use values::*;

use crate::{Document, Located, Place, Problems};

/// An experiment. A bare dynamics is an experiment with nothing else.
#[derive(Clone, Debug, Default)]
pub struct Spec {
    /// The experiment's `name`, else its dynamics' name, else the stem of the file.
    pub name: String,
    pub about: About,
    pub place: Place,
    /// Absent only if the nodes name their own (or after an error).
    pub dynamics: Option<Dynamics>,
    pub integration: Integration,
    /// Absent: one node.
    pub network: Option<Network>,
    /// `network.coupling`, else `coupling`. If the spec has neither, the default `Linear`, at no place.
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
    /// The data files that it names.
    pub files: Vec<std::path::PathBuf>,
    /// The document, with includes, merges and library entries expanded.
    pub document: Arc<serde_json::Value>,
    /// The same, with the place of each value.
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
        functions.for_each(|entry| problems.extend(entry.problems.clone()));
        self.explorations.iter().for_each(|entry| problems.extend(entry.problems.clone()));
        self.optimizations.iter().for_each(|entry| problems.extend(entry.problems.clone()));
        problems
    }
}

/// The `integration` block. Numbers are as written: flags may replace them, so their range is unchecked.
#[derive(Clone, Debug, Default)]
pub struct Integration {
    /// Whether the spec has the block, which decides the default method.
    pub given: bool,
    pub place: Place,
    /// As written, since a flag or a discrete system may overrule it. See [`Method::parse`].
    pub method: Option<Located<String>>,
    pub step_size: Option<Located<f64>>,
    pub duration: Option<Located<f64>>,
    pub transient_time: Option<Located<f64>>,
    pub time_scale: Option<Located<String>>,
    pub noise: Option<Noise>,
    /// One sigma for each state, in file order.
    pub state_wise_sigma: Option<Located<Vec<f64>>>,
    /// Where it says how to differentiate, which only a fit has to answer.
    pub differentiation: Option<Place>,
}

impl Integration {
    /// The method to use when neither the spec nor a flag names one.
    pub fn default_method(&self) -> Method {
        if self.given { Method::Euler } else { Method::Heun }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    Euler,
    Heun,
    Rk4,
    Identity,
}

impl Method {
    /// Reads any of TVBO's spellings; reports an unknown or adaptive method.
    pub fn parse(name: &Located<String>, problems: &mut Problems) -> Option<Self> {
        const METHODS: &str = "the methods are euler, heun, rk4 and identity";
        let plain = name.to_lowercase().replace(['_', '-', ' '], "");
        let plain =
            plain.strip_suffix("deterministic").or(plain.strip_suffix("stochastic")).unwrap_or(&plain);
        match plain {
            "euler" => return Some(Self::Euler),
            "heun" => return Some(Self::Heun),
            "rk4" | "rungekutta" | "rungekutta4" | "rungekutta4thorder" => return Some(Self::Rk4),
            "identity" => return Some(Self::Identity),
            "dopri5" | "dopri853" | "vode" | "tsit5" => {
                problems.error(&name.place, format!("the adaptive method `{name}` is not supported"))
            }
            _ => problems
                .error(&name.place, format!("unknown method `{name}`"))
                .suggest(plain, ["euler", "heun", "rk4", "identity"]),
        }
        .help(METHODS);
        None
    }
}

/// The noise of one state, or of `integration`.
#[derive(Clone, Debug, Default)]
pub struct Noise {
    pub place: Place,
    /// `sigma` in `dx = f dt + sigma dW`, a number or one a node; TVB's `D` is already converted.
    /// Absent if the block gives no amplitude.
    pub sigma: Option<Located<Value>>,
    /// `additive: false`.
    pub multiplicative: bool,
    pub seed: Option<u64>,
    /// The states that `integration.noise` covers; empty for all.
    pub targets: Vec<Located<String>>,
}

#[derive(Clone, Debug, Default)]
pub struct Execution {
    pub precision: Option<Located<Precision>>,
    pub random_seed: Option<u64>,
    /// `n_threads`; absent also for -1, which asks for detection.
    pub threads: Option<usize>,
    /// `n_workers`, likewise.
    pub workers: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Precision {
    F64,
    F32,
}
