//! The rows of a run that saves checkpoints, in files that outlast a kill.
//!
//! A result appears only when it is whole. So the rows between two checkpoints also go into a part, `NAME.rows-K.npz`
//! or `.csv`, which is a result of its own. The parts are removed once the result holds their rows.

use std::fs;
use std::path::{Path, PathBuf};

use saltate_signal::Observed;

use super::destination::Destination;
use super::layout::Layout;
use super::sink::Sink;
use super::writer::Writer;
use crate::error::Error;

/// Passes a run on to another sink, and keeps its rows in parts.
pub struct InParts<'a> {
    whole: &'a mut dyn Sink,
    /// Whether `whole` stores the rows of a run that is stopped.
    is_file: bool,
    /// The name that the parts are named after.
    path: PathBuf,
    meta: serde_json::Value,
    /// That of the rows that are in no finished part.
    layout: Layout,
    current: Option<Part>,
    finished: Vec<PathBuf>,
}

struct Part {
    path: PathBuf,
    writer: Writer,
    values_of_first: usize,
}

/// Where the rows of a run are going.
#[derive(Clone, Copy)]
pub enum RowsGo<'a> {
    ToFile(&'a Path),
    /// The parts then lie beside the checkpoint.
    ToMemory {
        checkpoint: &'a Path,
    },
}

impl<'a> InParts<'a> {
    pub fn new(whole: &'a mut dyn Sink, rows_go: RowsGo, layout: Layout, meta: serde_json::Value) -> Self {
        let path = match rows_go {
            RowsGo::ToFile(path) => path.to_owned(),
            RowsGo::ToMemory { checkpoint } => checkpoint.with_added_extension("npz"),
        };
        let is_file = matches!(rows_go, RowsGo::ToFile(_));
        Self { whole, is_file, path, meta, layout: layout.after(0), current: None, finished: Vec::new() }
    }

    /// It takes the first name that is free, so the parts of a run that was killed stay.
    fn begin_part(&self) -> Result<Part, Error> {
        let path = part_names(&self.path).find(|name| name.symlink_metadata().is_err());
        let path = path.expect("a folder is finite");
        let writer = Writer::create(&Destination::of(&path)?, self.layout.clone(), self.meta.clone())?;
        Ok(Part { path, writer, values_of_first: 0 })
    }

    fn finish_part(&mut self) -> Result<(), Error> {
        let Some(mut part) = self.current.take() else { return Ok(()) };
        part.writer.finish(false)?;
        self.layout = self.layout.after(part.values_of_first / self.layout.row_size());
        self.finished.push(part.path);
        Ok(())
    }
}

/// The parts that earlier runs have left of a result.
pub fn parts_of(result: &Path) -> Vec<PathBuf> {
    part_names(result).take_while(|name| name.exists()).collect()
}

fn part_names(result: &Path) -> impl Iterator<Item = PathBuf> {
    let ending = result.extension().unwrap_or_default();
    (1u64..).map(move |number| result.with_extension(format!("rows-{number}")).with_added_extension(ending))
}

impl Sink for InParts<'_> {
    fn rows(&mut self, member: usize, values: &[f64]) -> Result<(), Error> {
        let part = match self.current.take() {
            Some(part) => part,
            None => self.begin_part()?,
        };
        let part = self.current.insert(part);
        part.writer.rows(member, values)?;
        if member == 0 {
            part.values_of_first += values.len();
        }
        self.whole.rows(member, values)
    }

    fn observations(&mut self, member: usize, observed: Vec<Observed>) -> Result<(), Error> {
        self.whole.observations(member, observed)
    }

    fn secure(&mut self) -> Result<(), Error> {
        self.finish_part()
    }

    fn finish(&mut self, complete: bool) -> Result<(), Error> {
        self.whole.finish(complete)?;
        if !complete && !self.is_file {
            return self.finish_part();
        }
        for part in self.finished.drain(..) {
            fs::remove_file(part)?;
        }
        Ok(())
    }
}
