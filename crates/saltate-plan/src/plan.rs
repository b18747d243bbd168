//! A compiled model as plain data: what its kernels read, and what their outputs mean.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use typed_index_collections::TiVec;

use crate::ids::{ParameterId, SourceId, StateId};
use crate::parameters::Parameters;
use crate::random::Stream;
use crate::samples::Samples;
use crate::wiring::Wiring;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    pub name: String,
    pub dt: f64,
    pub nodes: usize,
    pub modes: usize,
    pub node_labels: Arc<[String]>,
    /// The nodes of a result, if not all.
    pub recorded_nodes: Option<Arc<[usize]>>,
    pub parameters: Arc<Parameters>,
    /// The parameters that may differ from lane to lane, in the order of `lane_setup`'s constants.
    pub per_lane: Vec<ParameterId>,
    /// The step kernel's states.
    pub states: TiVec<StateId, State>,
    /// The step kernel's inputs.
    pub feeds: Vec<Feed>,
    /// The clock kernel's inputs.
    pub clock_feeds: Vec<ClockFeed>,
    pub samples: Vec<Samples>,
    /// How many values for each lane the caller supplies at each step.
    pub drives: usize,
    /// What other nodes read. These are the step kernel's first outputs, computed from the new state.
    pub sources: TiVec<SourceId, Source>,
    pub weightings: Vec<Weighting>,
    pub pairwise: Vec<Pairwise>,
    pub wiring: Arc<Wiring>,
    /// What the step gives for each row: the recorded variables first.
    pub variables: Vec<Variable>,
    /// Whether a step gives the variables of the state that it started from, rather than of the one that it
    /// reached. A variable that reads the coupling has to wait for the sums of the next step.
    pub lagging: bool,
    /// Operations in the step kernel, to judge whether threads pay.
    pub cost: usize,
}

impl Plan {
    /// Whether each member of a batch starts a tile of its own. That leaves some lanes idle, but lets members share
    /// their weights and their noise.
    pub fn aligns_members(&self) -> bool {
        self.nodes >= if self.wiring.weights.is_empty() { 64 } else { 12 }
    }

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
    /// The weighted sum of a source over the incoming connections. The weights are the network's, or else those of an
    /// entry of [`Plan::weightings`].
    Sum {
        source: SourceId,
        weighting: Option<usize>,
    },
    /// The sum of such an entry's weights over the incoming connections.
    TotalWeight(usize),
    /// A sum that an entry of [`Plan::pairwise`] computes.
    Pairwise {
        index: usize,
        component: usize,
    },
    Random(Stream),
    /// An entry of [`Plan::samples`] with a column for each node.
    Samples(usize, Moment),
    Drive(usize),
    /// An output of the kernel for what depends on time and on a lane's parameters.
    LaneClock(usize),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub delayed: bool,
}

/// The network's weights, each times a factor that parameters of its connection give. The kernel that computes the
/// factor has connections for lanes, and these parameters for inputs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Weighting {
    pub parameters: Vec<ParameterId>,
}

/// Sums over connections of an expression that does not factor. Its kernel takes one step for each connection
/// of a target. The states are the sums, the constants are `at_target`, and the inputs are the weight, then
/// `at_source`, then `per_connection`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Pairwise {
    /// These are never delayed.
    pub at_target: Vec<SourceId>,
    pub at_source: Vec<SourceId>,
    pub per_connection: Vec<ParameterId>,
    /// Whether the kernel takes a step for every node instead, as the source of all targets at once. `at_source` are
    /// then its clocks, and not among its inputs.
    pub is_dense: bool,
}
