//! From the parameters of a batch to the uniforms, constants and initial state of its kernels.

use std::array::from_fn;
use std::ops::Range;

use saltate_kernel::{Frame, LANES, Real, Tile};
use saltate_plan::Plan;

use super::interface::Batch;
use crate::kernels::KernelSet;
use crate::lanes::LaneMap;

/// What all lanes share.
#[derive(Debug, Default)]
pub(super) struct Shared<T> {
    /// The first member's value of every parameter.
    pub parameters: Vec<f64>,
    /// When the samples of each data input start.
    pub onsets: Vec<f64>,
    pub wide_uniforms: Vec<f64>,
    pub uniforms: Vec<T>,
}

/// What some lanes have of their own, by tile.
pub(super) struct OwnValues<T: Real> {
    /// The plan's `per_lane`.
    pub parameters: Vec<Tile<f64>>,
    pub constants: Vec<Tile<T>>,
    pub initial_state: Vec<Tile<T>>,
}

impl<T: Real> Shared<T> {
    pub(super) fn new(plan: &Plan, kernels: &KernelSet<T>, batch: &Batch) -> Self {
        let parameters = batch.values[0].typical();
        let mut outputs = vec![Tile::default(); kernels.shared_setup.shape().outputs];
        let frame =
            Frame { steps: 1, tiles: 1, uniforms: &parameters, outputs: &mut outputs, ..Frame::default() };
        kernels.shared_setup.run(frame);
        let wide_uniforms: Vec<f64> = outputs.iter().map(|tile| tile[0]).collect();
        Self {
            parameters,
            onsets: plan.samples.iter().map(|samples| samples.onset_time(&batch.values[0])).collect(),
            uniforms: wide_uniforms.iter().map(|&value| T::from_f64(value)).collect(),
            wide_uniforms,
        }
    }

    pub(super) fn own_values(
        &self,
        plan: &Plan,
        kernels: &KernelSet<T>,
        batch: &Batch,
        map: LaneMap,
        lanes: &Range<usize>,
    ) -> OwnValues<T> {
        let tiles = lanes.len().div_ceil(LANES);
        let mut parameters = Vec::with_capacity(tiles * plan.per_lane.len());
        for first in lanes.clone().step_by(LANES) {
            let owners: [_; LANES] = from_fn(|lane| map.nearest_owner(first + lane));
            for &id in &plan.per_lane {
                let value = |(member, node): (usize, usize)| {
                    batch.values[member].resolve(id).at_node(node, batch.seeds[member], batch.trials[member])
                };
                parameters.push(Tile::new(owners.map(value)));
            }
        }

        let width = kernels.lane_setup.shape().outputs;
        let mut outputs = vec![Tile::default(); tiles * width];
        kernels.lane_setup.run(Frame {
            steps: 1,
            tiles,
            uniforms: &self.parameters,
            constants: &parameters,
            outputs: &mut outputs,
            ..Frame::default()
        });
        let columns = |first: usize, count: usize| {
            let cells = outputs.chunks_exact(width).flat_map(|row| &row[first..first + count]);
            cells.map(|tile| Tile::new(tile.lanes.map(T::from_f64))).collect()
        };
        let shape = kernels.step.shape();
        OwnValues {
            constants: columns(0, shape.constants),
            initial_state: columns(shape.constants, shape.states),
            parameters,
        }
    }
}
