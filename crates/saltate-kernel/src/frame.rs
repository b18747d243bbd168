//! The one calling convention: every kernel advances tiles of independent lanes through a number of steps.

use serde::{Deserialize, Serialize};

use crate::{Real, Tile};

/// How many values of each kind a kernel has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shape {
    /// A uniform is the same for all lanes and steps.
    pub uniforms: usize,
    /// A clock is the same for all lanes, and new at each step.
    pub clocks: usize,
    /// A constant belongs to one lane, and is the same at all steps.
    pub constants: usize,
    /// A state belongs to one lane, and is carried from step to step.
    pub states: usize,
    /// An input belongs to one lane, and is read at each step.
    pub inputs: usize,
    /// An output belongs to one lane, and is written at each step.
    pub outputs: usize,
}

/// The memory of one call. Slices may be longer than the call needs.
///
/// ```text
/// uniforms   [uniform]               constants  [tile][constant]
/// clocks     [step][clock]           state      [tile][state]
/// inputs     [step][tile][input]     outputs    [step][tile][output]
/// ```
#[derive(Debug, Default)]
pub struct Frame<'a, T: Real> {
    pub steps: usize,
    pub tiles: usize,
    pub uniforms: &'a [T],
    pub clocks: &'a [T],
    pub constants: &'a [Tile<T>],
    pub state: &'a mut [Tile<T>],
    pub inputs: &'a [Tile<T>],
    pub outputs: &'a mut [Tile<T>],
}

impl<T: Real> Frame<'_, T> {
    /// Whether every slice is long enough for a kernel of this shape.
    pub fn fits(&self, shape: Shape) -> bool {
        let holds =
            |length: usize, rows: usize, width: usize| rows.checked_mul(width).is_some_and(|n| n <= length);
        self.steps.checked_mul(self.tiles).is_some_and(|cells| {
            shape.uniforms <= self.uniforms.len()
                && holds(self.clocks.len(), self.steps, shape.clocks)
                && holds(self.constants.len(), self.tiles, shape.constants)
                && holds(self.state.len(), self.tiles, shape.states)
                && holds(self.inputs.len(), cells, shape.inputs)
                && holds(self.outputs.len(), cells, shape.outputs)
        })
    }
}

/// Compiled or interpreted code. Lanes never affect each other.
pub trait Kernel<T: Real>: Send + Sync {
    fn shape(&self) -> Shape;

    /// At each step, computes the outputs and the next state from the old state, then replaces it.
    ///
    /// # Panics
    /// If the frame does not fit the shape.
    fn run(&self, frame: Frame<'_, T>);
}
