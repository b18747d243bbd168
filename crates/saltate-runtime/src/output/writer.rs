//! Streams a run to a file.

use saltate_signal::Observed;

use super::destination::Destination;
use super::layout::Layout;
use super::sink::{Format, Sink};
use super::{csv, npz, spool};
use crate::error::Error;

/// Streams a result to a file, which takes its place only when it is whole.
pub struct Writer {
    layout: Layout,
    format: Option<Box<dyn Format>>,
    /// Puts the rows of several members in order.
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
        let is_spooled = layout.members() > 1 && layout.row_size() > 0;
        let bytes_per_value = bytes_per_value + if is_spooled { 8 } else { 0 };
        destination.check_room(layout.data_size() * bytes_per_value as f64 + layout.rows as f64 * 8.0)?;
        let spool = is_spooled.then(|| spool::Spool::create(destination, &layout)).transpose()?;
        Ok(Self { layout, format: Some(format), spool, values_of_first: 0 })
    }
}

impl Sink for Writer {
    fn rows(&mut self, member: usize, values: &[f64]) -> Result<(), Error> {
        if member == 0 {
            self.values_of_first += values.len();
        }
        match (&mut self.spool, &mut self.format) {
            (Some(spool), _) => spool.append(member, values)?,
            (None, Some(format)) => format.rows(&self.layout, member, values)?,
            (None, None) => {}
        }
        Ok(())
    }

    fn observations(&mut self, member: usize, observed: Vec<Observed>) -> Result<(), Error> {
        if let Some(format) = &mut self.format {
            format.observations(&self.layout, member, &observed)?;
        }
        Ok(())
    }

    fn secure(&mut self) -> Result<(), Error> {
        Ok(self.format.as_mut().map_or(Ok(()), |format| format.flush())?)
    }

    fn finish(&mut self, complete: bool) -> Result<(), Error> {
        let Some(mut format) = self.format.take() else { return Ok(()) };
        if let Some(spool) = self.spool.take() {
            spool.replay(|member, values| format.rows(&self.layout, member, values))?;
        }
        let rows =
            if complete { self.layout.rows } else { self.values_of_first / self.layout.row_size().max(1) };
        Ok(format.finish(&self.layout, rows)?)
    }
}
