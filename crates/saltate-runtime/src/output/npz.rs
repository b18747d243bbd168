//! A result as NumPy's `.npz`. `docs/cli.md` describes its arrays.

use std::io;
use std::path::Path;

use saltate_kernel::Precision;
use saltate_signal::Observed;
use saltate_write::{NpzWriter, Stream};

use super::layout::Layout;
use super::sink::Format;

enum Data {
    Absent,
    Double(Stream<f64>),
    Single(Stream<f32>),
}

pub(super) struct Npz {
    writer: NpzWriter,
    data: Data,
    observations: Vec<Stream<f64>>,
    meta: serde_json::Value,
}

impl Npz {
    pub(super) fn create(path: &Path, layout: &Layout, meta: serde_json::Value) -> io::Result<Self> {
        let mut writer = NpzWriter::create(path)?;
        let shape = layout.data_shape(layout.rows);
        let data = match layout.precision {
            _ if layout.variables.is_empty() => Data::Absent,
            Precision::F64 => Data::Double(writer.begin("data", &shape)?),
            Precision::F32 => Data::Single(writer.begin("data", &shape)?),
        };
        Ok(Self { writer, data, observations: Vec::new(), meta })
    }
}

impl Format for Npz {
    fn rows(&mut self, _: &Layout, _: usize, values: &[f64]) -> io::Result<()> {
        match self.data {
            Data::Absent => Ok(()),
            Data::Double(stream) => self.writer.append(stream, values),
            Data::Single(stream) => {
                self.writer.append(stream, &values.iter().map(|&value| value as f32).collect::<Vec<_>>())
            }
        }
    }

    fn observations(&mut self, layout: &Layout, member: usize, observed: &[Observed]) -> io::Result<()> {
        for (index, Observed { name, shape, values, time, frequency, .. }) in observed.iter().enumerate() {
            let name = format!("obs.{name}");
            if layout.trials.is_none() {
                self.writer.array(&name, shape, values)?;
            } else {
                if member == 0 {
                    self.observations.push(self.writer.begin(&name, &layout.with_trials(shape))?);
                }
                self.writer.append(self.observations[index], values)?;
            }
            for (axis, marks) in [("time", time), ("frequency", frequency)] {
                if let Some(marks) = marks
                    && member == 0
                {
                    self.writer.array(&format!("{name}.{axis}"), &[marks.len()], marks)?;
                }
            }
        }
        Ok(())
    }

    fn finish(self: Box<Self>, layout: &Layout, rows: usize) -> io::Result<()> {
        const PIECE: usize = 1 << 15;
        let Self { mut writer, data, mut meta, .. } = *self;
        match data {
            Data::Absent => {}
            Data::Double(stream) => writer.resize(stream, &layout.data_shape(rows)),
            Data::Single(stream) => writer.resize(stream, &layout.data_shape(rows)),
        }
        let time = writer.begin("time", &[rows])?;
        for first in (0..rows).step_by(PIECE) {
            writer.append(
                time,
                &(first..rows.min(first + PIECE)).map(|row| layout.time(row)).collect::<Vec<_>>(),
            )?;
        }
        writer.strings("variables", &layout.variables)?;
        writer.strings("nodes", &layout.nodes)?;
        meta["complete"] = (rows == layout.rows).into();
        writer.string("meta", &meta.to_string())?;
        writer.finish()
    }
}
