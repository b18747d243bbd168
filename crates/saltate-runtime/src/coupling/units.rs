//! The parts of a lane block that have the same connections, so that one table of weights serves them all.

use std::ops::Range;

use saltate_kernel::LANES;

use crate::lanes::LaneMap;

/// Each unit is a whole member. A block that holds only part of a member, or members that share tiles, is one unit.
#[derive(Clone, Debug)]
pub(super) struct Units {
    pub count: usize,
    pub first_member: usize,
    /// The lanes of the first unit, in whole tiles. The others follow it.
    pub targets: Range<usize>,
    /// The lanes from which the first unit may receive.
    pub first_source: usize,
    pub sources: usize,
}

impl Units {
    pub(super) fn of(map: LaneMap, lanes: Range<usize>) -> Self {
        let (first_member, _) = map.nearest_owner(lanes.start);
        let (last_member, _) = map.nearest_owner(lanes.end - 1);
        let first_source = map.lanes_of(first_member).start;
        if map.is_aligned() && lanes.start == first_source && lanes.len().is_multiple_of(map.stride) {
            let targets = lanes.start..lanes.start + map.stride;
            return Self {
                count: lanes.len() / map.stride,
                first_member,
                targets,
                first_source,
                sources: map.nodes,
            };
        }
        let sources = map.lanes_of(last_member).end - first_source;
        Self { count: 1, first_member, targets: lanes, first_source, sources }
    }

    pub(super) fn tiles(&self) -> usize {
        self.targets.len() / LANES
    }
}
