//! The records of all points as a result file.

use std::io;
use std::path::Path;

use saltate_runtime::Destination;
use saltate_write::{CsvWriter, NpzWriter, Stream};

use super::layout::Layout;

/// Gives the record of the next point.
pub(super) type Records<'a> = dyn FnMut() -> io::Result<Vec<f64>> + 'a;

pub fn write_records(destination: &Destination, layout: &Layout, next: &mut Records) -> io::Result<()> {
    match destination {
        Destination::Npz(path) => write_npz(path, layout, next),
        Destination::Csv(path) => write_csv(CsvWriter::create(path)?, layout, next),
        Destination::Stdout => write_csv(CsvWriter::stdout(), layout, next),
    }
}

/// The array of a field, in its precision.
#[derive(Clone, Copy)]
enum Array {
    Double(Stream<f64>),
    Single(Stream<f32>),
}

fn write_npz(path: &Path, layout: &Layout, next: &mut Records) -> io::Result<()> {
    let mut npz = NpzWriter::create(path)?;
    let mut arrays = Vec::new();
    for field in &layout.fields {
        let shape = layout.shape_of(field);
        arrays.push(if field.single {
            Array::Single(npz.begin(&field.name, &shape)?)
        } else {
            Array::Double(npz.begin(&field.name, &shape)?)
        });
    }
    let ok = npz.begin("ok", &layout.grid.shape())?;
    for _ in 0..layout.grid.points() {
        let record = next()?;
        npz.append(ok, &[record[0] == 1.0])?;
        for (&array, values) in arrays.iter().zip(layout.split(&record)) {
            match array {
                Array::Double(stream) => npz.append(stream, values)?,
                Array::Single(stream) => {
                    npz.append(stream, &values.iter().map(|&value| value as f32).collect::<Vec<_>>())?
                }
            }
        }
    }
    for field in &layout.fields {
        for (axis, marks) in [("time", &field.time), ("frequency", &field.frequency)] {
            let name = if field.name == "data" { axis.to_owned() } else { format!("{}.{axis}", field.name) };
            if let Some(marks) = marks {
                npz.array(&name, &[marks.len()], marks)?;
            }
        }
    }
    for axis in &layout.grid.axes {
        npz.array(&format!("axis.{}", axis.name), &[axis.values.len()], &axis.values)?;
    }
    if let Some(seeds) = layout.grid.own_seeds() {
        npz.array("seed", &layout.grid.shape(), &seeds.map(|seed| seed as i64).collect::<Vec<_>>())?;
    }
    npz.strings("variables", &layout.variables)?;
    npz.strings("nodes", &layout.nodes)?;
    npz.string("meta", &layout.meta.to_string())?;
    npz.finish()
}

/// A row for each point: its axes, its seed if it has its own, `ok`, and each field's values in row-major order.
fn write_csv(mut csv: CsvWriter, layout: &Layout, next: &mut Records) -> io::Result<()> {
    let columns = layout.fields.iter().flat_map(|field| {
        let name = field.name.strip_prefix("obs.").unwrap_or(&field.name);
        (0..field.size())
            .map(move |at| if field.size() == 1 { name.to_owned() } else { format!("{name}:{at}") })
    });
    let mut seeds = layout.grid.own_seeds();
    let axes = layout.grid.axes.iter().map(|axis| axis.name.clone());
    csv.header(axes.chain(seeds.is_some().then(|| "seed".into())).chain(["ok".into()]).chain(columns))?;
    for point in 0..layout.grid.points() {
        let record = next()?;
        for (axis, value) in layout.grid.axes.iter().zip(layout.grid.coordinates(point)) {
            if axis.is_seed() { csv.text(&value.to_string()) } else { csv.number(value) }
        }
        if let Some(seed) = seeds.as_mut().and_then(Iterator::next) {
            csv.text(&seed.to_string());
        }
        csv.text(if record[0] == 1.0 { "true" } else { "false" });
        for &value in &record[1..] {
            csv.number(value);
        }
        csv.end_row()?;
    }
    csv.finish()
}
