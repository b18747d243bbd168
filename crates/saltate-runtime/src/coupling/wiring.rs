//! The connections of a batch, lane by lane.

use saltate_plan::Plan;

/// The wiring of a batch: one unconnected copy of the network for each member.
#[derive(Clone, Copy)]
pub(crate) struct BatchWiring<'a> {
    pub plan: &'a Plan,
    /// The conduction speed of each member.
    pub speeds: &'a [f64],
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
    pub(crate) fn lanes(&self) -> usize {
        self.speeds.len() * self.plan.nodes
    }

    pub(crate) fn incoming(&self, lane: usize) -> impl ExactSizeIterator<Item = Connection> {
        let wiring = &*self.plan.wiring;
        let dt = self.plan.dt;
        let member = lane / self.plan.nodes;
        let node = lane % self.plan.nodes;
        let speed = self.speeds[member];
        wiring.row(node).map(move |index| Connection {
            index,
            source_lane: lane - node + wiring.sources[index] as usize,
            weight: wiring.weights[index],
            delay: wiring.lags.get(index).map_or(0, |lag| lag.steps(speed, dt) as usize),
        })
    }
}
