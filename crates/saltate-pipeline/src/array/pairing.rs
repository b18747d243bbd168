//! Data beside a simulated array. A trace of shape (T, 1, 1) minus samples of shape (T) is, by NumPy's rules, every
//! sample minus every other; as a loss that would be a plausible and wrong number.

use super::elementwise::broadcast;
use super::{Array, Role};
use crate::dag::Dag;
use crate::failure::{Outcome, refuse};

/// The shape without its axes of length 1.
fn squeezed_shape(array: &Array) -> Vec<usize> {
    array.squeezed(|_, _| true).shape()
}

/// Whether broadcasting makes more elements than either has; `None` if the shapes do not fit.
fn grows(a: &Array, b: &Array) -> Option<bool> {
    let size: usize = broadcast(&[a, b]).ok()?.iter().map(|axis| axis.len).product();
    Some(size > a.size().max(b.size()))
}

impl Dag {
    /// The largest operand that the run computes, and the positions of those that are data.
    fn split_data(&self, operands: &[Array]) -> Option<(Array, Vec<usize>)> {
        if operands.iter().filter(|operand| operand.size() > 1).count() < 2 {
            return None;
        }
        let (simulated, data): (Vec<usize>, _) =
            (0..operands.len()).partition(|&at| self.reads_run(operands[at].node));
        let largest = simulated.into_iter().map(|at| &operands[at]).max_by_key(|operand| operand.size())?;
        Some((largest.clone(), data))
    }

    /// Reshapes data that differ from the simulated operand only in axes of length 1, and refuses other data that
    /// would broadcast against it.
    pub(crate) fn pair_up(&mut self, operands: &mut [Array]) -> Outcome<()> {
        let Some((simulated, data)) = self.split_data(operands) else { return Ok(()) };
        for at in data {
            let data = &operands[at];
            match grows(data, &simulated) {
                Some(false) => {}
                _ if squeezed_shape(data) == squeezed_shape(&simulated) => {
                    operands[at] = self.with_axes_of(data, &simulated)?
                }
                Some(true) if data.rank() != simulated.rank() => {
                    refuse!("data of shape {data} do not match the simulation's {simulated}";
                        "give one value for each sample; for every pair, give both as many axes, as in `want[:, None]`")
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether [`Self::pair_up`] would keep two operands from broadcasting against each other.
    pub(crate) fn would_pair(&self, operands: &[Array]) -> bool {
        self.split_data(operands).is_some_and(|(simulated, data)| {
            let is_twin = |data: &Array| {
                data.rank() != simulated.rank() && squeezed_shape(data) == squeezed_shape(&simulated)
            };
            data.into_iter()
                .any(|at| is_twin(&operands[at]) && grows(&operands[at], &simulated) == Some(true))
        })
    }

    /// Marks the time and node axes of data. They take the axes of a simulated array among `others` that has their
    /// shape. Failing that, the only axis that is `nodes` long is the node axis.
    pub(crate) fn oriented(&mut self, data: &Array, others: &[Array], nodes: usize) -> Outcome<Array> {
        if data.rank() == 0 || self.reads_run(data.node) {
            return Ok(data.clone());
        }
        if let Some(twin) = others
            .iter()
            .find(|other| squeezed_shape(other) == squeezed_shape(data) && self.reads_run(other.node))
        {
            return self.with_axes_of(data, twin);
        }
        let mut data = data.clone();
        let candidates: Vec<usize> = (0..data.rank()).filter(|&axis| data.axes[axis].len == nodes).collect();
        if let [axis] = candidates[..]
            && data.axes[axis].role == Role::Plain
        {
            data.axes[axis].role = Role::Node;
        }
        Ok(data)
    }

    fn with_axes_of(&mut self, data: &Array, twin: &Array) -> Outcome<Array> {
        let reshaped = self.reshape(data, &twin.shape())?;
        self.recast(&reshaped, twin.axes.clone())
    }
}
