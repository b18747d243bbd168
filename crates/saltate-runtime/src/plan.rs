//! A compiled model as plain data: what its kernels read, and what their outputs mean.

use std::sync::Arc;

use saltate_kernel::{Kernel, Precision, Real};
use serde::{Deserialize, Serialize};

use crate::parameters::Parameters;
use crate::random::Stream;
use crate::samples::Samples;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    pub name: String,
    pub dt: f64,
    pub nodes: usize,
    pub modes: usize,
    pub node_labels: Arc<[String]>,
    /// The nodes of a result, if not all.
    pub recorded_nodes: Option<Arc<[usize]>>,
    /// The seed of a run that is given none.
    pub seed: u64,
    pub parameters: Parameters,
    /// The parameters that may differ from lane to lane, in the order of `lane_setup`'s constants.
    pub per_lane: Vec<usize>,
    /// The step kernel's states.
    pub states: Vec<State>,
    /// The step kernel's inputs.
    pub feeds: Vec<Feed>,
    /// The clock kernel's inputs.
    pub clock_feeds: Vec<ClockFeed>,
    pub samples: Vec<Samples>,
    /// How many values for each lane the caller supplies at each step.
    pub drives: usize,
    /// What other nodes read. These are the step kernel's first outputs, computed from the new state.
    pub sources: Vec<Source>,
    pub pairwise: Vec<Pairwise>,
    pub wiring: Arc<Wiring>,
    /// What can be recorded.
    pub variables: Vec<Variable>,
    /// Whether a step gives the variables of the state that it started from, rather than of the one that it
    /// reached. A variable that reads the coupling has to wait for the sums of the next step.
    pub lagging: bool,
    /// Operations in the step kernel, to judge whether threads pay.
    pub cost: usize,
}

impl Plan {
    /// The labels along a result's node axis.
    pub fn recorded_labels(&self) -> Vec<String> {
        match &self.recorded_nodes {
            Some(nodes) => nodes.iter().map(|&node| self.node_labels[node].clone()).collect(),
            None => self.node_labels.to_vec(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct State {
    pub name: String,
    /// Whether NaN or infinity here fails the run. Bookkeeping of events may hold either.
    pub checked: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    /// The step kernel's output for each mode.
    pub outputs: Vec<usize>,
    /// Whether to check it at every step. Most states need not be, since a NaN in them stays.
    pub watched: bool,
}

/// A time within step `n`, where `t = n*dt`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Moment {
    Start,
    /// `t + dt/2`
    Middle,
    /// `t + dt`
    End,
    /// `(n + 1)*dt`, which can round otherwise than `End`.
    Row,
}

impl Moment {
    pub fn time(self, step: u64, dt: f64) -> f64 {
        let start = step as f64 * dt;
        match self {
            Moment::Start => start,
            Moment::Middle => start + dt / 2.0,
            Moment::End => start + dt,
            Moment::Row => (step + 1) as f64 * dt,
        }
    }
}

/// A value for each step that all lanes share.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ClockFeed {
    Time(Moment),
    /// 1 in these steps, which ascend and count from 0; else 0.
    InSteps(Vec<u64>),
    /// An entry of [`Plan::samples`] with one column.
    Samples(usize, Moment),
}

/// A value for each step and lane.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Feed {
    /// The weighted sum of a source over the incoming connections.
    Sum(usize),
    /// A sum that an entry of [`Plan::pairwise`] computes.
    Pairwise {
        index: usize,
        component: usize,
    },
    Random(Stream),
    /// An entry of [`Plan::samples`] with a column for each node.
    Samples(usize, Moment),
    Drive(usize),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub delayed: bool,
}

/// Sums over connections of an expression that does not factor. Its kernel takes one step for each connection
/// of a target. The states are the sums, the constants are `at_target`, and the inputs are the weight, then
/// `at_source`, then `per_connection`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pairwise {
    /// Sources, never delayed.
    pub at_target: Vec<usize>,
    /// Sources.
    pub at_source: Vec<usize>,
    /// Parameters.
    pub per_connection: Vec<usize>,
}

/// The connections, by target and then by source. No weight is 0.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Wiring {
    /// Where each target's connections start, and where the last one's end. Empty without connections.
    pub row_starts: Vec<usize>,
    pub sources: Vec<u32>,
    pub weights: Vec<f64>,
    /// Empty if nothing is delayed.
    pub lags: Vec<Lag>,
    /// The parameter that holds the conduction speed.
    pub speed: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Lag {
    Length(f64),
    Time(f64),
}

impl Lag {
    pub fn time(self, speed: f64) -> f64 {
        match self {
            Lag::Length(length) => length / speed,
            Lag::Time(time) => time,
        }
    }

    pub fn steps(self, speed: f64, dt: f64) -> f64 {
        (self.time(speed) / dt).round_ties_even()
    }
}

impl Wiring {
    pub fn row(&self, target: usize) -> std::ops::Range<usize> {
        self.row_starts.get(target..target + 2).map_or(0..0, |bounds| bounds[0]..bounds[1])
    }
}

/// The code of a model whose states have the type `T`.
#[derive(Clone)]
pub struct KernelSet<T: Real> {
    /// Uniforms: every parameter. Outputs: the uniforms of `clock`, `sources` and `step`.
    pub shared_setup: Arc<dyn Kernel<f64>>,
    /// Uniforms: every parameter. Constants: [`Plan::per_lane`]. Outputs: the constants of `sources` and `step`,
    /// then the initial state.
    pub lane_setup: Arc<dyn Kernel<f64>>,
    /// Its lanes are steps. Inputs: [`Plan::clock_feeds`]. Outputs: the clocks of `step`.
    pub clock: Arc<dyn Kernel<f64>>,
    /// Computes [`Plan::sources`] from a state, which it leaves as it is.
    pub sources: Arc<dyn Kernel<T>>,
    pub step: Arc<dyn Kernel<T>>,
    pub pairwise: Vec<Arc<dyn Kernel<T>>>,
}

#[derive(Clone)]
pub enum Kernels {
    F64(KernelSet<f64>),
    F32(KernelSet<f32>),
}

impl Kernels {
    pub fn precision(&self) -> Precision {
        match self {
            Kernels::F64(_) => Precision::F64,
            Kernels::F32(_) => Precision::F32,
        }
    }
}
