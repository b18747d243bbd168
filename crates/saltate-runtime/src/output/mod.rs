//! Where the rows and observations of a run go.

mod csv;
mod npz;
mod spool;

use std::path::{Path, PathBuf};

use saltate_io::write::free_space;
use saltate_kernel::Precision;
use saltate_signal::{Observed, Output};
use serde::{Deserialize, Serialize};

use crate::engine::readable_size;
use crate::error::Error;
use crate::run::Job;

/// Receives a run. Each point's rows come in order, but those of different points come in turns.
pub trait Sink {
    /// Whole rows: `[row][variable][node][mode]`.
    fn rows(&mut self, point: usize, values: &[f64]) -> Result<(), Error>;

    /// In the order of the points.
    fn observations(&mut self, point: usize, observed: Vec<Observed>) -> Result<(), Error>;

    /// Keeps what has come. A run that is not `complete` has fewer rows, as many for each point, and no observations.
    /// A sink that is dropped without this call keeps nothing.
    fn finish(&mut self, complete: bool) -> Result<(), Error>;
}

/// The shape and the names of a result.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Layout {
    /// The length of the leading axis, if there is one.
    pub trials: Option<usize>,
    pub rows: usize,
    pub variables: Vec<String>,
    pub nodes: Vec<String>,
    pub modes: usize,
    pub precision: Precision,
    pub observations: Vec<Output>,
    first_step: u64,
    stride: u64,
    dt: f64,
}

impl Layout {
    /// For a run of `job` that begins after `step` steps.
    pub fn new(job: &Job, step: u64, trials: Option<usize>) -> Self {
        let Job { plan, schedule, .. } = job;
        let first_row = schedule.rows_by(step);
        Self {
            trials,
            rows: (schedule.rows_by(schedule.end) - first_row) as usize,
            variables: job.recorded.iter().map(|&variable| plan.variables[variable].name.clone()).collect(),
            nodes: plan.recorded_labels(),
            modes: plan.modes,
            precision: job.kernels.precision(),
            observations: job
                .observer
                .as_ref()
                .map_or(Vec::new(), |observer| observer.prepared.plan().outputs.clone()),
            first_step: schedule.step_of_row(first_row),
            stride: schedule.stride,
            dt: plan.dt,
        }
    }

    pub fn time(&self, row: usize) -> f64 {
        (self.first_step + row as u64 * self.stride + 1) as f64 * self.dt
    }

    pub fn row_size(&self) -> usize {
        self.variables.len() * self.nodes.len() * self.modes
    }

    pub fn points(&self) -> usize {
        self.trials.unwrap_or(1)
    }

    /// `shape` behind the trial axis, if there is one.
    pub fn with_trials(&self, shape: &[usize]) -> Vec<usize> {
        [self.trials.as_slice(), shape].concat()
    }

    pub fn data_shape(&self, rows: usize) -> Vec<usize> {
        self.with_trials(&[rows, self.variables.len(), self.nodes.len(), self.modes])
    }

    /// The numbers in the rows of all points.
    pub fn data_size(&self) -> f64 {
        self.points() as f64 * self.rows as f64 * self.row_size() as f64
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    Npz(PathBuf),
    Csv(PathBuf),
    /// As CSV.
    Stdout,
}

impl Destination {
    /// By the file's ending; `-` is standard output.
    pub fn of(path: &Path) -> Result<Self, Error> {
        match path.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            _ if path.as_os_str() == "-" => Ok(Self::Stdout),
            Some("npz") => Ok(Self::Npz(path.into())),
            Some("csv") => Ok(Self::Csv(path.into())),
            _ => Err(Error::Refused(format!(
                "cannot tell the format of `{}`\nhelp: end its name in .npz or .csv, or give `-` for CSV on standard output",
                path.display()
            ))),
        }
    }

    /// Refuses a file of `bytes` that the disk has no room for.
    pub fn check_room(&self, bytes: f64) -> Result<(), Error> {
        let (Self::Npz(path) | Self::Csv(path)) = self else { return Ok(()) };
        match free_space(path) {
            Some(free) if bytes > free as f64 => Err(Error::Refused(format!(
                "`{}` would take {}, but the disk has {} free\nhelp: keep less, with `--sample-every` or `--record`",
                path.display(),
                readable_size(bytes),
                readable_size(free as f64)
            ))),
            _ => Ok(()),
        }
    }
}

/// A file format. It gets all rows of one point before those of the next.
trait Format {
    fn rows(&mut self, layout: &Layout, point: usize, values: &[f64]) -> std::io::Result<()>;
    fn observations(&mut self, layout: &Layout, point: usize, observed: &[Observed]) -> std::io::Result<()>;
    /// Each point has `rows` rows.
    fn finish(self: Box<Self>, layout: &Layout, rows: usize) -> std::io::Result<()>;
}

/// Streams a result to a file, which takes its place only when it is whole.
pub struct Writer {
    layout: Layout,
    format: Option<Box<dyn Format>>,
    /// Puts the rows of several points in order.
    spool: Option<spool::Spool>,
    values_of_first: usize,
}

impl Writer {
    /// Fails at once if the file cannot be written. `meta` is the JSON that an `.npz` carries.
    pub fn create(destination: &Destination, layout: Layout, meta: serde_json::Value) -> Result<Self, Error> {
        let (format, bytes_per_value): (Box<dyn Format>, _) = match destination {
            Destination::Npz(path) => {
                (Box::new(npz::Npz::create(path, &layout, meta)?), layout.precision.size())
            }
            Destination::Csv(path) => (Box::new(csv::Csv::create(Some(path), &layout)?), 10),
            Destination::Stdout => (Box::new(csv::Csv::create(None, &layout)?), 0),
        };
        let is_spooled = layout.points() > 1 && layout.row_size() > 0;
        let bytes_per_value = bytes_per_value + if is_spooled { 8 } else { 0 };
        destination.check_room(layout.data_size() * bytes_per_value as f64 + layout.rows as f64 * 8.0)?;
        let spool = is_spooled.then(|| spool::Spool::create(destination, &layout)).transpose()?;
        Ok(Self { layout, format: Some(format), spool, values_of_first: 0 })
    }
}

impl Sink for Writer {
    fn rows(&mut self, point: usize, values: &[f64]) -> Result<(), Error> {
        self.values_of_first += if point == 0 { values.len() } else { 0 };
        match (&mut self.spool, &mut self.format) {
            (Some(spool), _) => spool.append(point, values)?,
            (None, Some(format)) => format.rows(&self.layout, point, values)?,
            (None, None) => {}
        }
        Ok(())
    }

    fn observations(&mut self, point: usize, observed: Vec<Observed>) -> Result<(), Error> {
        Ok(self
            .format
            .iter_mut()
            .try_for_each(|format| format.observations(&self.layout, point, &observed))?)
    }

    fn finish(&mut self, complete: bool) -> Result<(), Error> {
        let Some(mut format) = self.format.take() else { return Ok(()) };
        if let Some(spool) = self.spool.take() {
            spool.replay(|point, values| format.rows(&self.layout, point, values))?;
        }
        let rows =
            if complete { self.layout.rows } else { self.values_of_first / self.layout.row_size().max(1) };
        Ok(format.finish(&self.layout, rows)?)
    }
}
