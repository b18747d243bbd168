//! The `events` of a model or an experiment, sorted by what they do.

use std::sync::Arc;

use saltate_base::ArrayFile;
use saltate_written::{Distribution, Equation, Formula, Located, Matrix, Parameter, Place};

#[derive(Clone, Debug, Default)]
pub struct Events {
    pub resets: Vec<Reset>,
    pub stimuli: Vec<Stimulus>,
    pub triggers: Vec<Trigger>,
}

/// An event that assigns to states or parameters.
#[derive(Clone, Debug)]
pub struct Reset {
    pub name: String,
    pub place: Place,
    pub when: When,
    /// The assignments, which run one after another.
    pub affect: Vec<Assignment>,
    /// The assignments for a falling crossing. If they are absent, `affect` runs.
    pub affect_negative: Option<Vec<Assignment>>,
    /// The event's own parameters, with those of its `affect`.
    pub parameters: Vec<Parameter>,
    /// The nodes that have the event.
    pub nodes: NodeSelection,
}

#[derive(Clone, Debug)]
pub enum When {
    /// The event fires on each step at whose end the condition is true.
    Discrete(Equation),
    /// The event fires when the value crosses 0.
    Continuous(Equation),
    PresetTimes(Located<Vec<f64>>),
}

#[derive(Clone, Debug)]
pub struct Assignment {
    pub target: Located<String>,
    pub value: Formula,
}

/// An external input: `weight[i] * signal(t, i)` at node `i`.
#[derive(Clone, Debug)]
pub struct Stimulus {
    /// The event's name, or `stimulation` for the older block of that name.
    pub name: String,
    pub place: Place,
    /// Whether this is the older `stimulation`, which is not routed by name, and whose N weights are indexed by node.
    pub legacy: bool,
    /// The NeuroML generator that it stands for, which is read at the end of each step.
    pub neuroml_type: Option<String>,
    /// The key `duration`, which switches nothing off.
    pub duration: Option<Located<f64>>,
    pub signal: Signal,
    /// The event's parameters, with the equation's own merged in.
    pub parameters: Vec<Parameter>,
    pub routing: Routing,
}

/// Where an input goes.
#[derive(Clone, Debug, Default)]
pub struct Routing {
    pub target_variable: Option<Located<String>>,
    pub nodes: NodeSelection,
    pub weights: Option<Located<Vec<f64>>>,
    pub weight_distribution: Option<Distribution>,
}

#[derive(Clone, Debug, Default)]
pub enum NodeSelection {
    #[default]
    All,
    Listed(Vec<Located<NodeRef>>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NodeRef {
    Index(usize),
    Label(String),
}

#[derive(Clone, Debug)]
pub enum Signal {
    Equation(Equation),
    /// `times` and `values`; the end pieces continue outside them.
    Samples {
        times: Located<Array>,
        values: Located<Array>,
        interpolation: Interpolation,
    },
    /// `dataLocation`: sample `k` is at the parameter `onset` (or 0) plus `k / sampling_rate`; 0 outside.
    Recording {
        file: Located<ArrayFile>,
        sampling_rate: f64,
        interpolation: Interpolation,
    },
}

/// Numbers in the spec or in a file.
#[derive(Clone, Debug)]
pub enum Array {
    /// Numbers written in the spec. A plain list is one column.
    Inline(Matrix),
    Sparse(Arc<saltate_io::Matrix>),
    File(ArrayFile),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interpolation {
    #[default]
    Linear,
    Cubic,
}

/// TVBO's closed loop: a waveform that starts at each node when a condition first crosses 0.
#[derive(Clone, Debug)]
pub struct Trigger {
    pub name: String,
    pub place: Place,
    pub condition: Equation,
    /// An expression in `tau`, the time since the trigger.
    pub waveform: Equation,
    /// The event's parameters. They may include `crossing`, `window_lo` and `window_hi`.
    pub parameters: Vec<Parameter>,
    pub routing: Routing,
}
