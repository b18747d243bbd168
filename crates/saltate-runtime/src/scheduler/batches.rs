//! Cuts the members into batches, and passes the engines of finished batches on to new ones.

use std::sync::Arc;

use saltate_kernel::LANES;
use saltate_plan::Plan;
use saltate_signal::PipelinePlan;

use super::task::{NewBatch, Spare};
use super::work::Work;
use crate::engine::members_per_block;
use crate::error::Error;
use crate::recorder::Recorder;

/// The observations of a batch may hold about this many numbers, which is 64 MiB.
const MOST_HELD: usize = 1 << 23;

/// How many of `members` to put side by side in the lanes, so that there is work left for every thread.
pub fn members_per_batch(plan: &Plan, observations: &PipelinePlan, members: usize, threads: usize) -> usize {
    let share_of_thread = members.div_ceil(threads).max(LANES / plan.nodes);
    members_per_block(plan).min(share_of_thread).min(MOST_HELD / observations.held.max(1)).clamp(1, members)
}

pub(super) struct Batches<'a> {
    work: &'a Work<'a>,
    next_member: usize,
    spares: Vec<Spare>,
}

impl<'a> Batches<'a> {
    pub(super) fn new(work: &'a Work<'a>, spares: Vec<Spare>) -> Self {
        Self { work, next_member: work.members.start, spares }
    }

    /// The next members that have one job.
    pub(super) fn next(&mut self) -> Result<Option<NewBatch>, Error> {
        let first = self.next_member;
        if first == self.work.members.end {
            return Ok(None);
        }
        let (job, member) = (self.work.source)(first)?;
        let mut members = vec![member];
        let most = if job.members_share_lanes { self.work.per_batch } else { 1 };
        for index in first + 1..self.work.members.end.min(first + most) {
            let (own_job, member) = (self.work.source)(index)?;
            if !Arc::ptr_eq(&own_job, &job) {
                break;
            }
            members.push(member);
        }
        self.next_member += members.len();
        Ok(Some(NewBatch { job, members, first, all: self.work.members.end, spare: self.spares.pop() }))
    }

    /// Gives no further batch.
    pub(super) fn cancel_rest(&mut self) {
        self.next_member = self.work.members.end;
    }

    pub(super) fn recycle(&mut self, recorder: Recorder) {
        self.spares.push(Spare { job: recorder.job, engine: recorder.engine });
    }

    pub(super) fn into_spares(mut self, most: usize) -> Vec<Spare> {
        self.spares.truncate(most);
        self.spares
    }
}
