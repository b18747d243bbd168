//! Sums of an expression that does not factor: a compiled loop over connections, with targets in the lanes.

use std::ops::Range;
use std::sync::Arc;

use saltate_kernel::{Cpu, Frame, Kernel, LANES, Real, Tile};
use saltate_plan::{Feed, Pairwise, ParameterValues};

use super::cells::Feeds;
use super::history::History;
use super::wiring::BatchWiring;

/// The tiles whose connections are gathered together. Several hide the latency of the kernel, but all of them take as
/// many steps as the target with the most connections needs.
pub const GATHERED_TILES: usize = 4;

/// One entry of the plan's `pairwise`, for the lanes of one lane block.
pub(crate) struct PairwiseSums<T: Real> {
    plan: Pairwise,
    kernel: Arc<dyn Kernel<T>>,
    /// A feed, and the sum that it gets.
    feeds: Vec<(usize, usize)>,
    first_tile: usize,
    groups: Vec<Group<T>>,
    at_target: Vec<Tile<T>>,
    at_source: Vec<T>,
    sums: Vec<Tile<T>>,
}

/// The targets of one call of the kernel. A place without a connection has the weight 0.
struct Group<T: Real> {
    tiles: Range<usize>,
    steps: usize,
    sources: Sources,
    /// The kernel's inputs; only the values at the sources change.
    inputs: Vec<Tile<T>>,
}

enum Sources {
    /// In each step, all targets take the next node of their member, whose first lane this is.
    InTurn(usize),
    /// In each step, each target takes its next connection. These are their source lanes and delays, `[step][tile]`.
    Listed(Vec<[(u32, u32); LANES]>),
}

impl<T: Real> PairwiseSums<T> {
    pub(crate) fn new(
        wiring: BatchWiring,
        values: &[ParameterValues],
        lanes: Range<usize>,
        index: usize,
        kernel: Arc<dyn Kernel<T>>,
    ) -> Self {
        let plan = wiring.plan.pairwise[index].clone();
        let mut groups = Vec::new();
        let mut first = lanes.start;
        while first < lanes.end {
            let end = if plan.is_dense {
                (first + 1).next_multiple_of(wiring.map.stride)
            } else {
                first + GATHERED_TILES * LANES
            };
            groups.push(Group::new(wiring, values, first..end.min(lanes.end), &plan, kernel.shape().inputs));
            first = end;
        }
        let feeds = wiring.plan.feeds.iter().enumerate().filter_map(|(at, feed)| match *feed {
            Feed::Pairwise { index: own, component } if own == index => Some((at, component)),
            _ => None,
        });
        Self {
            feeds: feeds.collect(),
            first_tile: lanes.start / LANES,
            groups,
            at_target: Vec::new(),
            at_source: Vec::new(),
            sums: Vec::new(),
            plan,
            kernel,
        }
    }

    pub(crate) fn sum(&mut self, cpu: Cpu, history: &History<T>, feeds: &mut Feeds<T>) {
        let shape = self.kernel.shape();
        for group in &mut self.groups {
            self.at_target.clear();
            for tile in group.tiles.clone() {
                self.at_target
                    .extend(self.plan.at_target.iter().map(|&source| history.newest_tile(source, tile)));
            }
            match &group.sources {
                &Sources::InTurn(first_lane) => {
                    let count = self.plan.at_source.len();
                    self.at_source.resize(group.steps * count, T::ZERO);
                    for (clock, &source) in self.plan.at_source.iter().enumerate() {
                        let values = &history.newest_of(source)[first_lane..];
                        for (place, &value) in self.at_source[clock..].iter_mut().step_by(count).zip(values) {
                            *place = value;
                        }
                    }
                }
                Sources::Listed(links) => {
                    for (input, &source) in (1..).zip(&self.plan.at_source) {
                        history.gather(cpu, source, links, &mut group.inputs, shape.inputs, input);
                    }
                }
            }
            self.sums.clear();
            self.sums.resize(group.tiles.len() * shape.states, Tile::default());
            self.kernel.run(Frame {
                steps: group.steps,
                tiles: group.tiles.len(),
                clocks: &self.at_source,
                constants: &self.at_target,
                state: &mut self.sums,
                inputs: &group.inputs,
                ..Frame::default()
            });
            for (tile, sums) in group.tiles.clone().zip(self.sums.chunks_exact(shape.states)) {
                for &(feed, component) in &self.feeds {
                    *feeds.at(0, tile - self.first_tile, feed) = sums[component];
                }
            }
        }
    }
}

impl<T: Real> Group<T> {
    /// The kernel has `width` inputs.
    fn new(
        wiring: BatchWiring,
        values: &[ParameterValues],
        lanes: Range<usize>,
        plan: &Pairwise,
        width: usize,
    ) -> Self {
        let tiles = lanes.len() / LANES;
        let first_lane = wiring.map.lanes_of(wiring.map.nearest_owner(lanes.start).0).start;
        let most_connections = || lanes.clone().map(|lane| wiring.incoming(lane).len()).max().unwrap_or(0);
        let steps = if plan.is_dense { wiring.map.nodes } else { most_connections() };
        let mut links = vec![[(lanes.start as u32, 0); LANES]; if plan.is_dense { 0 } else { steps * tiles }];
        let mut inputs = vec![Tile::default(); steps * tiles * width];
        for (target, lane) in lanes.clone().enumerate() {
            let values = &values[wiring.map.nearest_owner(lane).0];
            for (nth, connection) in wiring.incoming(lane).enumerate() {
                let step = if plan.is_dense { connection.source_lane - first_lane } else { nth };
                let cell = step * tiles + target / LANES;
                if let Some(links) = links.get_mut(cell) {
                    links[target % LANES] = (connection.source_lane as u32, connection.delay as u32);
                }
                let inputs = &mut inputs[cell * width..][..width];
                inputs[0][target % LANES] = T::from_f64(connection.weight);
                for (input, &id) in
                    inputs[width - plan.per_connection.len()..].iter_mut().zip(&plan.per_connection)
                {
                    input[target % LANES] = T::from_f64(values.resolve(id).at_connection(connection.index));
                }
            }
        }
        let sources = if plan.is_dense { Sources::InTurn(first_lane) } else { Sources::Listed(links) };
        Self { tiles: lanes.start / LANES..lanes.end / LANES, steps, sources, inputs }
    }
}
