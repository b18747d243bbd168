//! What depends on time alone: computed once a step for all lanes, in double precision, with steps in the lanes.

use std::ops::Range;

use saltate_kernel::{Frame, Kernel, LANES, Real, Tile};
use saltate_plan::{Blend, ClockFeed, Cursor, Feed, Plan};

use super::setup::Shared;

#[derive(Debug, Default)]
pub(super) struct Clock<T> {
    /// `[step][clock]` for the current chunk.
    pub values: Vec<T>,
    pub wide_values: Vec<f64>,
    /// `[feed][step]`, for the feeds that are samples with a column for each node.
    pub blends: Vec<Vec<Option<Blend>>>,
    /// For the clock's feeds, then for the lanes'.
    cursors: Vec<Cursor>,
    inputs: Vec<Tile<f64>>,
    outputs: Vec<Tile<f64>>,
}

impl<T: Real> Clock<T> {
    pub(super) fn wind(
        &mut self,
        plan: &Plan,
        kernel: &dyn Kernel<f64>,
        shared: &Shared<T>,
        steps: Range<u64>,
    ) {
        self.cursors.resize(plan.clock_feeds.len() + plan.feeds.len(), Cursor::default());
        self.blends.resize(plan.feeds.len(), Vec::new());
        let (own_cursors, lane_cursors) = self.cursors.split_at_mut(plan.clock_feeds.len());
        for ((feed, blends), cursor) in plan.feeds.iter().zip(&mut self.blends).zip(lane_cursors) {
            if let Feed::Samples(index, moment) = *feed {
                let blend = |step| {
                    plan.samples[index].blend(moment.time(step, plan.dt), shared.onsets[index], cursor)
                };
                blends.clear();
                blends.extend(steps.clone().map(blend));
            }
        }

        let shape = kernel.shape();
        let count = (steps.end - steps.start) as usize;
        if shape.outputs == 0 {
            return;
        }
        let tiles = count.div_ceil(LANES);
        self.inputs.resize(tiles * shape.inputs, Tile::default());
        self.outputs.resize(tiles * shape.outputs, Tile::default());
        for (column, (feed, cursor)) in plan.clock_feeds.iter().zip(own_cursors).enumerate() {
            for (at, step) in steps.clone().enumerate() {
                self.inputs[at / LANES * shape.inputs + column][at % LANES] = match feed {
                    ClockFeed::Time(moment) => moment.time(step, plan.dt),
                    ClockFeed::InSteps(listed) => f64::from(listed.binary_search(&step).is_ok()),
                    ClockFeed::Samples(index, moment) => {
                        let samples = &plan.samples[*index];
                        samples.value(
                            samples.blend(moment.time(step, plan.dt), shared.onsets[*index], cursor),
                            0,
                        )
                    }
                };
            }
        }
        let uniforms = &shared.wide_uniforms;
        let inputs = &self.inputs;
        let outputs = &mut self.outputs;
        kernel.run(Frame { steps: 1, tiles, uniforms, inputs, outputs, ..Frame::default() });
        self.wide_values.clear();
        for at in 0..count {
            let row = &self.outputs[at / LANES * shape.outputs..][..shape.outputs];
            self.wide_values.extend(row.iter().map(|tile| tile[at % LANES]));
        }
        self.values.clear();
        self.values.extend(self.wide_values.iter().map(|&value| T::from_f64(value)));
    }
}
