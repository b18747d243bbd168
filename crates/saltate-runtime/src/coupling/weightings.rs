//! The weights of a batch: the network's own, and those that parameters of the connections scale.

use std::sync::Arc;

use saltate_kernel::{Frame, Kernel, LANES, Tile};
use saltate_plan::{ParameterValues, Plan};

/// The connections whose factors are computed in one call.
const PIECE: usize = 256 * LANES;

/// The weights of each of the plan's weightings.
pub(crate) fn scaled_weights(
    plan: &Plan,
    kernels: &[Arc<dyn Kernel<f64>>],
    values: &ParameterValues,
) -> Vec<Vec<f64>> {
    let mut all = Vec::new();
    for (weighting, kernel) in plan.weightings.iter().zip(kernels) {
        let parameters: Vec<_> = weighting.parameters.iter().map(|&id| values.resolve(id)).collect();
        let mut weights = plan.wiring.weights.clone();
        for (piece, weights) in weights.chunks_mut(PIECE).enumerate() {
            let tiles = weights.len().div_ceil(LANES);
            let mut inputs = vec![Tile::default(); tiles * parameters.len()];
            for own in 0..weights.len() {
                for (input, parameter) in inputs[own / LANES * parameters.len()..].iter_mut().zip(&parameters)
                {
                    input[own % LANES] = parameter.at_connection(piece * PIECE + own);
                }
            }
            let mut factors = vec![Tile::default(); tiles];
            kernel.run(Frame { steps: 1, tiles, inputs: &inputs, outputs: &mut factors, ..Frame::default() });
            for (weight, factor) in weights.iter_mut().zip(Tile::flatten(&factors)) {
                *weight *= factor;
            }
        }
        all.push(weights);
    }
    all
}
