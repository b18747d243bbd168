//! The rows of a run enter the source nodes of a pipeline. Rows that are only summed are never copied.

use std::sync::Arc;

use crate::intake::Intake;
use crate::ops::keep_last;
use crate::pipeline::PreparedPlan;
use crate::{Chunk, Pipeline, Selection};

/// How many numbers of a variable go through the graph at a time: few enough to stay in the cache.
const BATCH: usize = 4096;

impl Pipeline {
    /// Which of the next `rows` rows matter.
    pub fn wanted(&self, rows: usize) -> Selection {
        let plan = self.prepared.plan();
        let next = self.pushed..self.pushed + rows;
        let intakes = self.prepared.0.intakes.iter();
        intakes.map(|intake| intake.source.wanted(plan, &next)).fold(Selection::all(0), Selection::union)
    }

    /// Moves on by `rows` rows, and reads those that matter.
    pub fn push(&mut self, rows: usize, chunk: &dyn Chunk) {
        let prepared = &*Arc::clone(&self.prepared.0);
        let plan = &*prepared.plan;
        let next = self.pushed..self.pushed + rows;
        let batch = (BATCH / plan.cells.max(1)).max(4);
        let wanted = self.wanted(rows);
        for first in wanted.rows().step_by(batch) {
            let mut most_queued = 0;
            for intake in &prepared.intakes {
                let own = intake.source.wanted(plan, &next).within(first..first + batch * wanted.step);
                if own.count > 0 {
                    most_queued = most_queued.max(self.take_in(prepared, intake, chunk, own));
                }
            }
            self.backlog += most_queued;
            if self.backlog >= batch {
                self.run_due_nodes(prepared);
            }
        }
        self.pushed = next.end;
        for intake in prepared.intakes.iter().filter(|intake| intake.source.is_over(plan, next.end)) {
            self.close(prepared, intake.node, &intake.source);
        }
    }

    /// Returns how many rows that adds to a queue.
    fn take_in(
        &mut self,
        prepared: &PreparedPlan,
        intake: &Intake,
        chunk: &dyn Chunk,
        rows: Selection,
    ) -> usize {
        let Intake { node, variables, .. } = intake;
        let width = variables.len() * prepared.plan.cells;
        let state = &mut self.states[*node];
        if let Some(last) = intake.source.last {
            let memory = &mut state.progress.memory;
            let kept = last.saturating_mul(width);
            chunk.append(variables, rows, memory);
            if memory.len() / 2 >= kept {
                keep_last(memory, kept);
            }
            return 0;
        }
        // A pipeline that was restored may have rows in this queue, which must be summed first.
        let Some(sums) = intake.sums.as_ref().filter(|_| state.queue.is_empty()) else {
            chunk.append(variables, rows, &mut state.queue);
            self.wake_readers(prepared, *node);
            return rows.count;
        };
        state.forgotten += rows.count * width;
        let mut most_queued = 0;
        for &(reader, sum) in sums {
            let state = &mut self.states[reader];
            state.read[0] += rows.count * width;
            let add = |rows, sums: &mut [f64]| chunk.add(variables, rows, sums);
            let queued = sum.take(rows, add, &mut state.progress, &mut state.queue);
            if queued > 0 {
                self.wake_readers(prepared, reader);
            }
            most_queued = most_queued.max(queued);
        }
        most_queued
    }
}
