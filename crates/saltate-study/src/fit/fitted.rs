//! The values that a fit has reached.

use std::sync::Arc;

use ndarray::ArrayD;
use saltate_plan::{Changes, ParameterId};

use super::free::Free;

/// Free parameters of this stage and of earlier ones, with their coordinates.
#[derive(Clone, Debug, Default)]
pub(super) struct FittedValues(Vec<(Arc<Free>, Vec<f64>)>);

impl FittedValues {
    /// With `free` at the coordinates `x`, in place of any values that they had.
    pub(super) fn with(&self, free: &[Arc<Free>], mut x: &[f64]) -> Self {
        let mut all = self.0.clone();
        for free in free {
            let own = x.split_off(..free.start.len()).expect("there is a value for each coordinate");
            all.retain(|(earlier, _)| !earlier.parameters().contains(&free.groups[0][0]));
            all.push((free.clone(), own.to_vec()));
        }
        Self(all)
    }

    pub(super) fn parameters(&self) -> Vec<ParameterId> {
        self.0.iter().flat_map(|(free, _)| free.parameters()).collect()
    }

    pub(super) fn changes(&self) -> Changes {
        self.0.iter().flat_map(|(free, coordinates)| free.changes(coordinates)).collect()
    }

    /// The values of each path, as users know them.
    pub(super) fn arrays(&self) -> Vec<(String, ArrayD<f64>)> {
        self.0.iter().map(|(free, coordinates)| (free.path.to_string(), free.array(coordinates))).collect()
    }
}
