//! Hands what the batches give to the caller: rows as they come, all else in the order of the members.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};

use saltate_base::Diagnostic;

use super::work::{OnProgress, Output, Progress, Work};
use crate::doubts::Doubts;
use crate::engine::{Divergence, Snapshot};
use crate::error::Error;
use crate::job::Job;
use crate::recorder::{MemberOutput, MemberResult, Recorder};

pub(super) struct Delivery<'o, 'h> {
    output: Output<'o>,
    on_progress: Option<&'h mut OnProgress<'h>>,
    final_state: Option<&'h mut Snapshot>,
    doubts: Option<&'h mut Doubts>,
    progress: Progress,
    pub members: Range<usize>,
    /// The first member that has not been delivered, and the finished batches that wait for it.
    next_member: usize,
    out_of_order: BTreeMap<usize, Finished>,
    /// With its member.
    earliest_divergence: Option<(usize, Divergence)>,
}

struct Finished {
    results: Vec<MemberResult>,
    state: Option<Snapshot>,
}

impl<'o, 'h> Delivery<'o, 'h> {
    pub(super) fn new(
        work: &Work,
        job: &Job,
        output: Output<'o>,
        on_progress: Option<&'h mut OnProgress<'h>>,
        final_state: Option<&'h mut Snapshot>,
        doubts: Option<&'h mut Doubts>,
    ) -> Self {
        let total = (work.members.len() as u64).saturating_mul(job.schedule.end - work.start.step());
        Self {
            output,
            on_progress,
            final_state,
            doubts,
            progress: Progress { done: 0, total },
            members: work.members.clone(),
            next_member: work.members.start,
            out_of_order: BTreeMap::new(),
            earliest_divergence: None,
        }
    }

    pub(super) fn streams(&self) -> bool {
        matches!(self.output, Output::Stream(_))
    }

    /// Keeps the earliest divergence of a stream.
    pub(super) fn note_divergence(&mut self, recorder: &Recorder) {
        if !self.streams() {
            return;
        }
        let own = recorder.first_divergence().map(|(member, divergence)| (member, divergence.clone()));
        let both = self.earliest_divergence.take().into_iter().chain(own);
        self.earliest_divergence = both.min_by_key(|(member, divergence)| (divergence.step, *member));
    }

    /// Whether a batch that has come this far can no longer diverge before one that has.
    pub(super) fn has_diverged_by(&self, step: u64) -> bool {
        self.earliest_divergence.as_ref().is_some_and(|(_, divergence)| divergence.step <= step)
    }

    /// A stream fails with its earliest divergence.
    pub(super) fn check(&self) -> Result<(), Error> {
        let Some((member, divergence)) = &self.earliest_divergence else { return Ok(()) };
        let trial = if self.members.len() > 1 { format!(" in trial {member}") } else { String::new() };
        let help = "try a smaller step (`--dt`), or check its equation, parameters and initial values";
        Err(Error::Diverged(Diagnostic::new(format!("{divergence}{trial}")).help(help)))
    }

    /// The rows of a batch that are due, for [`Delivery::rows`].
    pub(super) fn take_rows(&self, recorder: &mut Recorder) -> Vec<(usize, Vec<f64>)> {
        if self.streams() { recorder.members().zip(recorder.take_rows()).collect() } else { Vec::new() }
    }

    pub(super) fn rows(&mut self, rows: Vec<(usize, Vec<f64>)>) -> Result<(), Error> {
        if let Output::Stream(sink) = &mut self.output {
            for (member, rows) in rows.iter().filter(|(_, rows)| !rows.is_empty()) {
                sink.rows(*member, rows)?;
            }
        }
        Ok(())
    }

    /// Keeps the results of a batch until [`Delivery::deliver`] reaches them.
    pub(super) fn hold(&mut self, recorder: &Recorder, results: Vec<MemberResult>) {
        let state = self.final_state.is_some().then(|| recorder.engine.save());
        self.out_of_order.insert(recorder.members().start, Finished { results, state });
    }

    /// Hands over all results whose turn has come.
    pub(super) fn deliver(&mut self) -> Result<(), Error> {
        while let Some(Finished { results, state }) = self.out_of_order.remove(&self.next_member) {
            if let Some((all, state)) = self.final_state.as_deref_mut().zip(state) {
                all.append(state);
            }
            for result in results {
                self.member(result)?;
                self.next_member += 1;
            }
        }
        Ok(())
    }

    fn note_doubts(&mut self, output: &MemberOutput) {
        let streams = self.streams();
        let Some(doubts) = &mut self.doubts else { return };
        if let Some(outgrown) = &output.outgrown {
            doubts.note(outgrown);
        }
        if streams {
            for observed in &output.observed {
                doubts.look_at_observation(&observed.name, &observed.values);
            }
        }
    }

    fn member(&mut self, result: MemberResult) -> Result<(), Error> {
        if let Ok(output) = &result {
            self.note_doubts(output);
        }
        match &mut self.output {
            Output::Whole(keep) => keep(result),
            Output::Stream(sink) => {
                let output = result.expect("a stream fails at its first divergence");
                if !output.rows.is_empty() {
                    sink.rows(self.next_member, &output.rows)?;
                }
                sink.observations(self.next_member, output.observed)
            }
        }
    }

    /// Counts some more steps. `Break` if the caller wants to stop, and there is work left.
    pub(super) fn report(&mut self, steps: u64) -> ControlFlow<()> {
        self.progress.done = self.progress.done.saturating_add(steps);
        let is_complete = self.progress.done == self.progress.total;
        // A caller that goes on to further work must not be asked where its answer would be ignored.
        if is_complete && !self.streams() {
            return ControlFlow::Continue(());
        }
        let answer =
            self.on_progress.as_mut().map_or(ControlFlow::Continue(()), |report| report(self.progress));
        if is_complete { ControlFlow::Continue(()) } else { answer }
    }

    /// Tells a sink that its rows so far must outlast a kill.
    pub(super) fn secure(&mut self) -> Result<(), Error> {
        match &mut self.output {
            Output::Stream(sink) => sink.secure(),
            Output::Whole(_) => Ok(()),
        }
    }

    /// Tells a sink to keep what it has got.
    pub(super) fn finish(self) -> Result<(), Error> {
        match self.output {
            Output::Stream(sink) => sink.finish(self.next_member == self.members.end),
            Output::Whole(_) => Ok(()),
        }
    }
}
