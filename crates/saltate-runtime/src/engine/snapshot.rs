//! The state of a batch, as plain numbers.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// All that a batch needs to go on. Values of single precision are widened, which loses nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    pub step: u64,
    /// `[member][node][state]`
    pub state: Vec<f64>,
    /// The longest delay plus one, or 0 without delays.
    pub depth: usize,
    /// `[member][node][delayed source][depth]`, the newest first.
    pub history: Vec<f64>,
}

impl Snapshot {
    /// Adds the members of another batch, which stands at the same step.
    pub(crate) fn append(&mut self, other: Snapshot) {
        self.step = other.step;
        self.depth = other.depth;
        self.state.extend(other.state);
        self.history.extend(other.history);
    }

    /// Some of its `all` members.
    pub(crate) fn part(&self, members: &Range<usize>, all: usize) -> Snapshot {
        let cut = |values: &[f64]| {
            values[values.len() * members.start / all..values.len() * members.end / all].to_vec()
        };
        Snapshot { state: cut(&self.state), history: cut(&self.history), ..*self }
    }
}
