//! Takes the rows of one member out of the tiles that the step kernel wrote.

use std::ops::Range;

use saltate_kernel::{Cpu, LANES, Real, Tile};
use saltate_plan::Plan;
use saltate_signal::Selection;

use super::lane_block::LaneBlock;
use crate::coupling::Column;

/// What the last chunk gave for one member.
pub(super) struct MemberOutputs<'a, T: Real> {
    pub plan: &'a Plan,
    pub cpu: Cpu,
    pub blocks: &'a [LaneBlock<T>],
    pub lanes: Range<usize>,
}

/// Some lanes of one tile of one output, and where they go in a row.
struct Strip<'a, T: Real> {
    rows: Column<'a, T>,
    lanes: Range<usize>,
    first_place: usize,
}

impl<T: Real> MemberOutputs<'_, T> {
    pub(super) fn append(&self, variables: &[usize], rows: Selection, into: &mut Vec<f64>) {
        let start = into.len();
        let row_size = variables.len() * self.plan.nodes * self.plan.modes;
        into.resize(start + rows.count * row_size, 0.0);
        let into = &mut into[start..];
        self.for_each_strip(
            variables,
            rows,
            #[inline(always)]
            |strip| {
                for row in 0..rows.count {
                    let values = strip.rows.at(row).lanes.map(T::to_f64);
                    self.put(&strip, values, &mut into[row * row_size..]);
                }
            },
        );
    }

    pub(super) fn add(&self, variables: &[usize], rows: Selection, sums: &mut [f64]) {
        self.for_each_strip(
            variables,
            rows,
            #[inline(always)]
            |strip| {
                let mut held = self.get(&strip, sums);
                for row in 0..rows.count {
                    let values = strip.rows.at(row);
                    for (lane, sum) in held.iter_mut().enumerate() {
                        *sum += values[lane].to_f64();
                    }
                }
                self.put(&strip, held, sums);
            },
        );
    }

    #[inline(always)]
    fn for_each_strip(&self, variables: &[usize], rows: Selection, mut visit: impl FnMut(Strip<T>)) {
        let Plan { nodes, modes, lagging, .. } = *self.plan;
        let block_lanes = self.blocks[0].lanes.len();
        let blocks = &self.blocks[self.lanes.start / block_lanes..self.lanes.end.div_ceil(block_lanes)];
        self.cpu.run(
            #[inline(always)]
            || {
                for block in blocks {
                    let width = block.shape.outputs;
                    let cells: &[Tile<T>] = block.outputs_from(rows.first + usize::from(lagging));
                    let stride = rows.step * block.tiles * width;
                    let own = self.lanes.start.max(block.lanes.start)..self.lanes.end.min(block.lanes.end);
                    for tile in own.start / LANES..own.end.div_ceil(LANES) {
                        let first_lane = own.start.max(tile * LANES);
                        let lanes = first_lane % LANES..LANES.min(own.end - tile * LANES);
                        let node = first_lane - self.lanes.start;
                        let cells = &cells[(tile - block.lanes.start / LANES) * width..];
                        for (position, &variable) in variables.iter().enumerate() {
                            for (mode, &output) in self.plan.variables[variable].outputs.iter().enumerate() {
                                visit(Strip {
                                    rows: Column { cells: &cells[output..], stride },
                                    lanes: lanes.clone(),
                                    first_place: (position * nodes + node) * modes + mode,
                                });
                            }
                        }
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn get(&self, strip: &Strip<T>, row: &[f64]) -> [f64; LANES] {
        let places = &row[strip.first_place..];
        let mut values = [0.0; LANES];
        if self.is_contiguous(strip) {
            values.copy_from_slice(&places[..LANES]);
        } else {
            for (node, lane) in strip.lanes.clone().enumerate() {
                values[lane] = places[node * self.plan.modes];
            }
        }
        values
    }

    #[inline(always)]
    fn put(&self, strip: &Strip<T>, values: [f64; LANES], row: &mut [f64]) {
        let places = &mut row[strip.first_place..];
        if self.is_contiguous(strip) {
            places[..LANES].copy_from_slice(&values);
        } else {
            for (node, lane) in strip.lanes.clone().enumerate() {
                places[node * self.plan.modes] = values[lane];
            }
        }
    }

    #[inline(always)]
    fn is_contiguous(&self, strip: &Strip<T>) -> bool {
        self.plan.modes == 1 && strip.lanes.len() == LANES
    }
}
