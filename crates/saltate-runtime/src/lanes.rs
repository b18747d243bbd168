//! Which node of which member each lane of a batch holds.

use std::ops::Range;

use saltate_kernel::LANES;
use saltate_plan::Plan;

/// Members lie one after another. Where they are aligned to tiles, idle lanes lie between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LaneMap {
    pub nodes: usize,
    pub members: usize,
    /// The lanes from the first node of one member to that of the next.
    pub stride: usize,
}

impl LaneMap {
    pub(crate) fn new(plan: &Plan, members: usize) -> Self {
        let stride = if plan.aligns_members() || members == 1 {
            plan.nodes.next_multiple_of(LANES)
        } else {
            plan.nodes
        };
        Self { nodes: plan.nodes, members, stride }
    }

    pub(crate) fn is_aligned(self) -> bool {
        self.stride.is_multiple_of(LANES)
    }

    pub(crate) fn tiles(self) -> usize {
        (self.members * self.stride).div_ceil(LANES)
    }

    pub(crate) fn lanes_of(self, member: usize) -> Range<usize> {
        member * self.stride..member * self.stride + self.nodes
    }

    /// The member and the node, unless the lane is idle.
    pub(crate) fn owner(self, lane: usize) -> Option<(usize, usize)> {
        let (member, node) = (lane / self.stride, lane % self.stride);
        (member < self.members && node < self.nodes).then_some((member, node))
    }

    /// Does what [`Self::owner`] does, but an idle lane repeats the last one before it, so that it computes ordinary
    /// numbers.
    pub(crate) fn nearest_owner(self, lane: usize) -> (usize, usize) {
        let member = (lane / self.stride).min(self.members - 1);
        (member, (lane - member * self.stride).min(self.nodes - 1))
    }

    /// The lanes that are not idle, in the order of the members and their nodes.
    pub(crate) fn used(self) -> impl Iterator<Item = usize> {
        (0..self.members).flat_map(move |member| self.lanes_of(member))
    }
}
