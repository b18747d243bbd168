//! What there is to say of a run whose rows were not kept in memory.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use saltate_base::{counted, rounded_time, six_digits};
use saltate_experiment::RunSummary;
use saltate_runtime::{Error, Layout, Observed, Sink};

use crate::error::Warning;

/// Displays as a summary: the variables, the observations, and the time taken.
#[derive(Clone, Debug)]
pub struct Report {
    layout: Layout,
    summary: RunSummary,
    ranges: Vec<Range>,
    numbers: Numbers,
}

/// For each observation that is one number, its value in each trial.
type Numbers = BTreeMap<String, Vec<f64>>;

#[derive(Clone, Copy, Debug)]
struct Range {
    min: f64,
    max: f64,
    /// At the first node and trial.
    last: f64,
}

impl Report {
    pub(crate) fn new(layout: Layout, summary: RunSummary, numbers: Numbers) -> Self {
        Self { layout, summary, ranges: Vec::new(), numbers }
    }

    pub(crate) fn with_ranges(self, ranges: Ranges) -> Self {
        Self { ranges: ranges.ranges, ..self }
    }

    /// What the run found that makes its numbers doubtful, such as an observation that is NaN.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::of_doubts(&self.summary.doubts)
    }

    /// The steps that each trial took.
    pub fn steps(&self) -> u64 {
        self.summary.steps
    }

    /// The time from the first step to the finished result.
    pub fn run_time(&self) -> Duration {
        self.summary.run_time
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layout = &self.layout;

        write!(
            f,
            "{}, {}",
            counted(layout.nodes.len(), "node"),
            counted(self.summary.steps as usize, "step")
        )?;
        if let Some(trials) = layout.trials {
            write!(f, ", {}", counted(trials, "trial"))?;
        }
        if layout.rows > 0 && !layout.variables.is_empty() {
            let first = rounded_time(layout.time(0));
            let last = rounded_time(layout.time(layout.rows - 1));
            write!(f, ", {} from time {first} to {last}", counted(layout.rows, "row"))?;
        }
        writeln!(f)?;
        if !self.ranges.is_empty() && layout.rows > 0 {
            let width = layout.variables.iter().map(|name| name.chars().count()).fold(8, usize::max);
            let last = if layout.nodes.len() > 1 { "last, first node" } else { "last" };
            writeln!(f, "{:width$} {:>13} {:>13} {last:>17}", "variable", "min", "max")?;
            for (name, range) in layout.variables.iter().zip(&self.ranges) {
                writeln!(
                    f,
                    "{name:width$} {:>13} {:>13} {:>17}",
                    six_digits(range.min),
                    six_digits(range.max),
                    six_digits(range.last)
                )?;
            }
        }
        for observation in &layout.observations {
            write!(f, "observation {}: ", observation.name)?;
            let shape = layout.with_trials(&observation.shape);
            match self.numbers.get(&observation.name).map(Vec::as_slice) {
                Some(&[number]) => writeln!(f, "{}", six_digits(number))?,
                Some(trials) => {
                    let mean = six_digits(trials.iter().sum::<f64>() / trials.len() as f64);
                    let lowest = six_digits(trials.iter().copied().fold(f64::NAN, f64::min));
                    let highest = six_digits(trials.iter().copied().fold(f64::NAN, f64::max));
                    writeln!(f, "shape {shape:?}, mean {mean}, from {lowest} to {highest}")?;
                }
                None => writeln!(f, "shape {shape:?}")?,
            }
        }
        write!(f, "compiled in {:.1?}, ran in {:.1?}", self.summary.compile_time, self.summary.run_time)
    }
}

/// Passes everything on to a sink, and notes the observations that are one number.
pub(crate) struct NumberSink<S> {
    pub inner: S,
    pub numbers: Numbers,
}

impl<S: Sink> Sink for NumberSink<S> {
    fn rows(&mut self, member: usize, values: &[f64]) -> Result<(), Error> {
        self.inner.rows(member, values)
    }

    fn observations(&mut self, member: usize, observed: Vec<Observed>) -> Result<(), Error> {
        for Observed { name, values, .. } in &observed {
            if let [number] = values[..] {
                self.numbers.entry(name.clone()).or_default().push(number);
            }
        }
        self.inner.observations(member, observed)
    }

    fn secure(&mut self) -> Result<(), Error> {
        self.inner.secure()
    }

    fn finish(&mut self, complete: bool) -> Result<(), Error> {
        self.inner.finish(complete)
    }
}

/// Keeps each variable's range.
pub(crate) struct Ranges {
    ranges: Vec<Range>,
    /// The numbers of one variable in a row.
    cells: usize,
}

impl Ranges {
    pub(crate) fn new(layout: &Layout) -> Self {
        let empty = Range { min: f64::INFINITY, max: f64::NEG_INFINITY, last: f64::NAN };
        Self { ranges: vec![empty; layout.variables.len()], cells: layout.nodes.len() * layout.modes }
    }
}

impl Sink for Ranges {
    fn rows(&mut self, member: usize, values: &[f64]) -> Result<(), Error> {
        for row in values.chunks_exact(self.cells * self.ranges.len()) {
            for (range, cells) in self.ranges.iter_mut().zip(row.chunks_exact(self.cells)) {
                range.min = cells.iter().copied().fold(range.min, f64::min);
                range.max = cells.iter().copied().fold(range.max, f64::max);
                if member == 0 {
                    range.last = cells[0];
                }
            }
        }
        Ok(())
    }

    fn observations(&mut self, _member: usize, _observed: Vec<Observed>) -> Result<(), Error> {
        Ok(())
    }

    fn finish(&mut self, _complete: bool) -> Result<(), Error> {
        Ok(())
    }
}
