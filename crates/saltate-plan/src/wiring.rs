//! The connections of a network, with their weights and delays.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::ids::ParameterId;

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
    pub speed: ParameterId,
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
    /// Where each connection stands in a matrix of targets by sources.
    pub fn cells(&self, nodes: usize) -> impl Iterator<Item = usize> {
        let cells_of =
            move |target| self.row(target).map(move |at| target * nodes + self.sources[at] as usize);
        (0..nodes).flat_map(cells_of)
    }

    /// The connections into a node.
    pub fn row(&self, target: usize) -> Range<usize> {
        self.row_starts.get(target..target + 2).map_or(0..0, |bounds| bounds[0]..bounds[1])
    }
}
