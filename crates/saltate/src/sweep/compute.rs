//! Runs the points of a sweep, and hands their records out in order.

use std::ops::{ControlFlow, Range};

use super::Sweep;
use crate::error::{Error, ErrorKind, Result};
use crate::farm::{Trial, Yield};
use crate::launch::Progress;

impl Sweep {
    /// `progress` counts the steps of all trials of `points`.
    pub(super) fn compute(
        &self,
        points: Range<usize>,
        progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
        keep: &mut dyn FnMut(&[f64]) -> Result<()>,
    ) -> Result<()> {
        // A scan has to pass through the points that it already has.
        let first = if self.prepared.scan.is_some() && !points.is_empty() { 0 } else { points.start };
        let mut record = Record::new(self, first);
        let grid = &self.prepared.layout.grid;
        let mut done = |point, values: &[f64]| if points.contains(&point) { keep(values) } else { Ok(()) };
        let mut add = |trial| record.add(trial, &mut done);
        let outcome = self.farm.run(first..points.end, &|point| grid.changes(point), progress, &mut add);
        outcome.map_err(|error| match error.kind() {
            ErrorKind::Stopped => Error::new(
                ErrorKind::Stopped,
                "stopped\nhelp: a sweep that writes to a file keeps its finished points; the same command goes on from them",
            ),
            _ => error,
        })
    }
}

/// Joins the trials of a point, in their order, so that an average does not depend on who ran them.
struct Record<'a> {
    sweep: &'a Sweep,
    point: usize,
    trial: usize,
    values: Vec<f64>,
}

impl<'a> Record<'a> {
    fn new(sweep: &'a Sweep, point: usize) -> Self {
        Self { sweep, point, trial: 0, values: vec![0.0; sweep.prepared.layout.width()] }
    }

    fn add(&mut self, trial: Trial, done: &mut dyn FnMut(usize, &[f64]) -> Result<()>) -> Result<()> {
        let prepared = &self.sweep.prepared;
        let trials = self.sweep.prepared.batch.points.len();
        let trial: Option<Vec<Vec<f64>>> = trial.ok().map(|Yield { rows, observed }| {
            let observed = observed.into_iter().map(|observed| observed.values);
            (prepared.recorded > 0).then_some(rows).into_iter().chain(observed).collect()
        });
        self.values[0] = f64::from(trial.is_some() && (self.trial == 0 || self.values[0] == 1.0));
        let mut start = 1;
        for (index, field) in prepared.layout.fields.iter().enumerate() {
            let (size, offset) =
                if prepared.averages { (field.size(), 0) } else { (field.size() / trials, self.trial) };
            for (at, place) in self.values[start + offset * size..][..size].iter_mut().enumerate() {
                let value = trial.as_ref().map_or(f64::NAN, |fields| fields[index][at]);
                *place = if prepared.averages && self.trial > 0 { *place + value } else { value };
            }
            start += field.size();
        }
        self.trial = (self.trial + 1) % trials;
        if self.trial == 0 {
            self.values[1..].iter_mut().filter(|_| prepared.averages).for_each(|sum| *sum /= trials as f64);
            self.point += 1;
            done(self.point - 1, &self.values)?;
        }
        Ok(())
    }
}
