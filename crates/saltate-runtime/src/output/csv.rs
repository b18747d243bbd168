//! A result as one table: the rows or, if none are recorded, the one observation.

use std::io;
use std::path::Path;

use saltate_base::Diagnostic;
use saltate_kernel::Precision;
use saltate_signal::{Observed, Output};
use saltate_write::CsvWriter;

use super::layout::Layout;
use super::sink::Format;
use crate::error::Error;

pub(super) struct Csv {
    writer: CsvWriter,
    /// The member whose rows are coming, and its next row.
    position: (usize, usize),
}

impl Csv {
    /// Without a path, on standard output.
    pub(super) fn create(path: Option<&Path>, layout: &Layout) -> Result<Self, Error> {
        let columns = match &layout.observations[..] {
            _ if !layout.variables.is_empty() => row_columns(layout),
            [observation] => observation_columns(observation),
            all => {
                let message = format!("a CSV file holds the rows or one observation, not {}", all.len());
                return Err(Diagnostic::new(message).help("write an .npz file").into());
            }
        };
        let mut writer = path.map_or_else(|| Ok(CsvWriter::stdout()), CsvWriter::create)?;
        writer.header(layout.trials.map(|_| "trial".to_owned()).into_iter().chain(columns))?;
        Ok(Self { writer, position: (0, 0) })
    }

    fn begin_row(&mut self, layout: &Layout, member: usize, mark: f64) {
        if layout.trials.is_some() {
            self.writer.text(&member.to_string());
        }
        self.writer.number(mark);
    }
}

/// `time`, then `V`, with `:NODE` if there are several nodes and `:MODE` if there are several modes.
fn row_columns(layout: &Layout) -> Vec<String> {
    let mut columns = vec!["time".to_owned()];
    for variable in &layout.variables {
        for node in &layout.nodes {
            let name = if layout.nodes.len() > 1 { format!("{variable}:{node}") } else { variable.clone() };
            columns.extend(
                (0..layout.modes)
                    .map(|mode| if layout.modes > 1 { format!("{name}:{mode}") } else { name.clone() }),
            );
        }
    }
    columns
}

/// The marks along the first axis, if they are its time or frequency.
fn first_axis(output: &Output) -> Option<(&'static str, Vec<f64>)> {
    let axes = [("time", &output.time), ("frequency", &output.frequency)].into_iter();
    let mut axes = axes.filter_map(|(name, marks)| Some((name, marks.as_ref()?.to_vec())));
    axes.find(|(_, marks)| output.shape.first() == Some(&marks.len()))
}

fn observation_columns(output: &Output) -> Vec<String> {
    let width: usize = output.shape.iter().skip(1).product();
    let column = |at| if width > 1 { format!("{}:{at}", output.name) } else { output.name.clone() };
    [first_axis(output).map_or("index", |axis| axis.0).to_owned()]
        .into_iter()
        .chain((0..width).map(column))
        .collect()
}

impl Format for Csv {
    fn rows(&mut self, layout: &Layout, member: usize, values: &[f64]) -> io::Result<()> {
        for row in values.chunks_exact(layout.row_size()) {
            let index = if self.position.0 == member { self.position.1 } else { 0 };
            self.position = (member, index + 1);
            self.begin_row(layout, member, layout.time(index));
            for &value in row {
                match layout.precision {
                    Precision::F64 => self.writer.number(value),
                    Precision::F32 => self.writer.single(value as f32),
                }
            }
            self.writer.end_row()?;
        }
        Ok(())
    }

    fn observations(&mut self, layout: &Layout, member: usize, observed: &[Observed]) -> io::Result<()> {
        let [observed] = observed else { return Ok(()) };
        if !layout.variables.is_empty() {
            return Ok(());
        }
        let marks = first_axis(&layout.observations[0]).map(|axis| axis.1);
        for (index, row) in
            observed.values.chunks(observed.shape.iter().skip(1).product::<usize>().max(1)).enumerate()
        {
            self.begin_row(layout, member, marks.as_ref().map_or(index as f64, |marks| marks[index]));
            for &value in row {
                self.writer.number(value);
            }
            self.writer.end_row()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.drain()
    }

    fn finish(self: Box<Self>, _: &Layout, _: usize) -> io::Result<()> {
        self.writer.finish()
    }
}
