//! The connections of a batch, lane by lane.

use saltate_plan::Plan;

use crate::lanes::LaneMap;

/// The wiring of a batch: one unconnected copy of the network for each member.
#[derive(Clone, Copy)]
pub(crate) struct BatchWiring<'a> {
    pub plan: &'a Plan,
    pub map: LaneMap,
    /// The conduction speed of each member.
    pub speeds: &'a [f64],
    /// Those of the network, or of one of the plan's weightings.
    pub weights: &'a [f64],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Connection {
    /// Its place in the plan's wiring.
    pub index: usize,
    pub source_lane: usize,
    pub weight: f64,
    /// In steps.
    pub delay: usize,
}

impl BatchWiring<'_> {
    /// An idle lane has none.
    pub(crate) fn incoming(&self, lane: usize) -> impl ExactSizeIterator<Item = Connection> {
        let wiring = &*self.plan.wiring;
        let dt = self.plan.dt;
        let (member, node) = self.map.nearest_owner(lane);
        let speed = self.speeds[member];
        let row = self.map.owner(lane).map_or(0..0, |_| wiring.row(node));
        row.map(move |index| Connection {
            index,
            source_lane: lane - node + wiring.sources[index] as usize,
            weight: self.weights[index],
            delay: wiring.lags.get(index).map_or(0, |lag| lag.steps(speed, dt) as usize),
        })
    }
}
