//! From the parameters of a batch to the uniforms, constants and initial state of its kernels.

use std::array::from_fn;

use saltate_kernel::{Frame, LANES, Real, Tile};

use super::Batch;
use super::part::Part;
use crate::parameters::Values;
use crate::plan::{KernelSet, Plan};
use crate::random::Identities;

/// What all lanes share.
#[derive(Debug, Default)]
pub(super) struct Shared<T> {
    /// The first point's value of every parameter.
    pub parameters: Vec<f64>,
    pub wide_uniforms: Vec<f64>,
    pub uniforms: Vec<T>,
}

impl<T: Real> Shared<T> {
    pub(super) fn new(plan: &Plan, kernels: &KernelSet<T>, batch: &Batch) -> Self {
        let mut parameters: Vec<f64> =
            plan.parameters.entries.iter().map(|entry| entry.values.typical()).collect();
        batch.points[0].changes.iter().for_each(|(index, values)| parameters[*index] = values.typical());
        let mut outputs = vec![Tile::default(); kernels.shared_setup.shape().outputs];
        let frame =
            Frame { steps: 1, tiles: 1, uniforms: &parameters, outputs: &mut outputs, ..Frame::default() };
        kernels.shared_setup.run(frame);
        let wide_uniforms: Vec<f64> = outputs.iter().map(|tile| tile[0]).collect();
        Self {
            uniforms: wide_uniforms.iter().map(|&value| T::from_f64(value)).collect(),
            wide_uniforms,
            parameters,
        }
    }

    /// Gives a part its identities and constants and, if `from_start`, its initial state.
    pub(super) fn set_up(
        &self,
        plan: &Plan,
        kernels: &KernelSet<T>,
        batch: &Batch,
        part: &mut Part<T>,
        from_start: bool,
    ) {
        // Lanes past the last one repeat it, so that they compute ordinary numbers.
        let who = |lane: usize| {
            let lane = (part.lanes.start + lane).min(part.lanes.end - 1);
            (&batch.points[lane / plan.nodes], lane % plan.nodes)
        };
        let mut raw = Vec::with_capacity(part.tiles * plan.per_lane.len());
        let mut identities = Vec::with_capacity(part.tiles);
        for tile in 0..part.tiles {
            let lanes: [_; LANES] = from_fn(|lane| who(tile * LANES + lane));
            let nodes = lanes.map(|(_, node)| node as u64);
            let trials = lanes.map(|(point, _)| point.trial.into());
            identities.push(Identities { nodes, trials });
            for &index in &plan.per_lane {
                raw.push(Tile::new(lanes.map(|(point, node)| {
                    let values: &Values = point.values(&plan.parameters, index);
                    plan.parameters.entries[index].at(values, node, batch.seed, point.trial)
                })));
            }
        }
        part.identities = identities;

        let width = kernels.lane_setup.shape().outputs;
        let shape = kernels.step.shape();
        let mut outputs = vec![Tile::default(); part.tiles * width];
        kernels.lane_setup.run(Frame {
            steps: 1,
            tiles: part.tiles,
            uniforms: &self.parameters,
            constants: &raw,
            outputs: &mut outputs,
            ..Frame::default()
        });
        let columns = |first: usize, count: usize| {
            let cells = outputs.chunks_exact(width).flat_map(|row| &row[first..first + count]);
            cells.map(|tile| Tile::new(tile.lanes.map(T::from_f64))).collect()
        };
        part.constants = columns(0, shape.constants);
        if from_start {
            part.state = columns(shape.constants, shape.states);
        }
    }
}
