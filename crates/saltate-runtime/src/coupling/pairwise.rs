//! Sums of an expression that does not factor: a compiled loop over connections, with targets in the lanes.

use std::ops::Range;
use std::sync::Arc;

use saltate_kernel::{Frame, Kernel, LANES, Real, Tile};
use saltate_plan::{Feed, Pairwise, ParameterValues};

use super::cells::Feeds;
use super::history::History;
use super::wiring::BatchWiring;

/// One entry of the plan's `pairwise`, for the lanes of one lane block.
pub(crate) struct PairwiseSums<T: Real> {
    plan: Pairwise,
    kernel: Arc<dyn Kernel<T>>,
    /// A feed, and the sum that it gets.
    feeds: Vec<(usize, usize)>,
    tiles: Vec<TileLinks<T>>,
    at_target: Vec<Tile<T>>,
    sums: Vec<Tile<T>>,
}

/// The n-th connections of a tile's targets lie side by side. Targets with fewer are padded with weight 0.
struct TileLinks<T: Real> {
    lanes: Range<usize>,
    /// Source lane and delay.
    links: Vec<[(u32, u32); LANES]>,
    /// The kernel's inputs; only the values at the sources change.
    inputs: Vec<Tile<T>>,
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
        let shape = kernel.shape();
        let tile_links = |lanes: Range<usize>| {
            let degree = lanes.clone().map(|lane| wiring.incoming(lane).len()).max().unwrap_or(0);
            let mut links = vec![[(lanes.start as u32, 0); LANES]; degree];
            let mut inputs = vec![Tile::default(); degree * shape.inputs];
            for (column, lane) in lanes.clone().enumerate() {
                let values = &values[lane / wiring.plan.nodes];
                for (nth, connection) in wiring.incoming(lane).enumerate() {
                    links[nth][column] = (connection.source_lane as u32, connection.delay as u32);
                    let inputs = &mut inputs[nth * shape.inputs..];
                    inputs[0][column] = T::from_f64(connection.weight);
                    for (input, &parameter) in
                        inputs[1 + plan.at_source.len()..].iter_mut().zip(&plan.per_connection)
                    {
                        input[column] =
                            T::from_f64(values.resolve(parameter).at_connection(connection.index));
                    }
                }
            }
            TileLinks { lanes, links, inputs }
        };
        let feeds = wiring.plan.feeds.iter().enumerate().filter_map(|(at, feed)| match *feed {
            Feed::Pairwise { index: own, component } if own == index => Some((at, component)),
            _ => None,
        });
        Self {
            feeds: feeds.collect(),
            tiles: tiles_of(&lanes).map(tile_links).collect(),
            at_target: vec![Tile::default(); shape.constants],
            sums: vec![Tile::default(); shape.states],
            plan,
            kernel,
        }
    }

    pub(crate) fn sum(&mut self, history: &History<T>, feeds: &mut Feeds<T>) {
        let width = self.kernel.shape().inputs;
        for (at, tile) in self.tiles.iter_mut().enumerate() {
            for (values, &source) in self.at_target.iter_mut().zip(&self.plan.at_target) {
                for (value, lane) in values.lanes.iter_mut().zip(tile.lanes.clone()) {
                    *value = history.read(history.reach[source], lane, 0);
                }
            }
            for (input, &source) in (1..).zip(&self.plan.at_source) {
                let reach = history.reach[source];
                for (inputs, links) in tile.inputs.chunks_exact_mut(width).zip(&tile.links) {
                    for (value, &(lane, delay)) in inputs[input].lanes.iter_mut().zip(links) {
                        *value = history.read(reach, lane as usize, delay as usize);
                    }
                }
            }
            self.sums.fill(Tile::default());
            self.kernel.run(Frame {
                steps: tile.links.len(),
                tiles: 1,
                constants: &self.at_target,
                state: &mut self.sums,
                inputs: &tile.inputs,
                ..Frame::default()
            });
            for &(feed, component) in &self.feeds {
                *feeds.at(0, at, feed) = self.sums[component];
            }
        }
    }
}

fn tiles_of(lanes: &Range<usize>) -> impl Iterator<Item = Range<usize>> {
    lanes.clone().step_by(LANES).map(|first| first..(first + LANES).min(lanes.end))
}
