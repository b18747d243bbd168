//! A dimension's marks enter; an axis leaves: linear, logarithmic, or with a name for each place.

use super::bins::Groups;
use super::dimension::{Dimension, Role};
use crate::panel::{Axis, AxisKind};
use crate::scale::number;

/// Names along an axis give way to numbers beyond this.
const MAX_NAMES: usize = 24;

/// The largest distance of some places from as many evenly spaced ones, in steps.
fn unevenness(len: usize, place: impl Fn(usize) -> f64) -> f64 {
    let step = (place(len - 1) - place(0)) / (len - 1) as f64;
    (0..len).map(|at| ((place(at) - place(0)) / step - at as f64).abs()).fold(0.0, f64::max)
}

pub(super) fn axis(dimension: &Dimension) -> Axis {
    let kind = match &dimension.role {
        Role::Swept(values) | Role::Scattered(values) if values[0] > 0.0 => {
            let len = values.len();
            let ratio = values[len - 1] / values[0];
            let linear = unevenness(len, |at| values[at]);
            let log = unevenness(len, |at| values[at].ln());
            if linear > log + 1e-6 && (log < 1e-6 || ratio >= 50.0) {
                AxisKind::Log
            } else {
                AxisKind::Linear
            }
        }
        Role::Time(_) | Role::Frequency(_) | Role::Swept(_) | Role::Scattered(_) => AxisKind::Linear,
        Role::Items(names) if names.len() <= MAX_NAMES => AxisKind::Index(names.clone()),
        _ => AxisKind::Index(Vec::new()),
    };
    Axis { label: dimension.quantity.label(), kind }
}

/// An axis along cells of one size, and its outer edges. Marks that are not evenly spaced become the cells' names.
pub(super) fn cell_axis(dimensions: &[&Dimension], groups: Groups) -> (Axis, [f64; 2]) {
    let len = groups.len;
    // The last group is drawn as large as the others.
    let covered = (groups.count * groups.size) as f64;
    let by_index = |label, names| (Axis { label, kind: AxisKind::Index(names) }, [-0.5, covered - 0.5]);
    let [dimension] = dimensions else {
        let names: Vec<&str> = dimensions.iter().map(|dimension| dimension.quantity.name.as_str()).collect();
        return by_index(names.join(" × "), Vec::new());
    };
    let axis = axis(dimension);
    let is_log = axis.kind == AxisKind::Log;
    let place = |at| if is_log { dimension.mark(at).ln() } else { dimension.mark(at) };
    let step = (place(len - 1) - place(0)) / (len - 1) as f64;
    if let AxisKind::Index(names) = axis.kind {
        by_index(axis.label, names)
    } else if step.is_normal() && unevenness(len, place) < 0.01 {
        let edges = [-0.5, covered - 0.5].map(|steps| place(0) + steps * step);
        (axis, if is_log { edges.map(f64::exp) } else { edges })
    } else {
        by_index(axis.label, (0..len).map(|at| number(dimension.mark(at))).collect())
    }
}
