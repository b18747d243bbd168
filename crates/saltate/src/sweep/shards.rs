//! The parts of a sweep, and their merging. A part is an `.npz` with the `records` of a run of points, and `shard`,
//! which is [`Header`] as JSON.

use std::io;
use std::ops::Range;
use std::path::Path;

use saltate_io::Npz;
use saltate_io::write::NpzWriter;
use saltate_runtime::Destination;
use serde::{Deserialize, Serialize};

use super::files::{self, Records};
use super::layout::Layout;
use super::results::SweepReport;
use crate::error::{Error, Result};

const FORMAT: u64 = 1;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Shard {
    pub index: usize,
    pub count: usize,
}

#[derive(Serialize, Deserialize)]
struct Header {
    format_version: u64,
    shard: Shard,
    layout: Layout,
}

impl Shard {
    pub(super) fn points(self, all: usize) -> Range<usize> {
        let start = |index: usize| (all as u128 * index as u128 / self.count as u128) as usize;
        start(self.index)..start(self.index + 1)
    }
}

pub(super) fn write(path: &Path, layout: &Layout, shard: Shard, next: &mut Records) -> io::Result<()> {
    let mut npz = NpzWriter::create(path)?;
    let points = shard.points(layout.grid.points());
    let records = npz.begin("records", &[points.len(), layout.width()])?;
    points.into_iter().try_for_each(|_| npz.append(records, &next()?))?;
    npz.string(
        "shard",
        &serde_json::to_string(&Header { format_version: FORMAT, shard, layout: layout.clone() })?,
    )?;
    npz.finish()
}

fn read_header(path: &Path) -> Result<Header> {
    let refusal = |reason: &str| Error::invalid(format!("`{}` {reason}", path.display()));
    let mut npz = Npz::open(path).map_err(Error::invalid)?;
    let text = npz.string("shard").map_err(|_| {
        refusal("is foreign: it is not a part of a sweep\nhelp: parts come from `saltate sweep --shard I/N`")
    })?;
    let header: Header =
        serde_json::from_str(&text).map_err(|_| refusal("is damaged, or needs a later saltate"))?;
    let Header { format_version, shard, layout } = &header;
    let is_sound = *format_version == FORMAT
        && shard.index < shard.count
        && layout.is_sound()
        && npz.reader("records").map_err(Error::invalid)?.shape()
            == [shard.points(layout.grid.points()).len(), layout.width()];
    if is_sound { Ok(header) } else { Err(refusal("is damaged, or needs a later saltate")) }
}

/// Joins the parts of a sweep, given in any order, into the file that the whole sweep would have written.
/// If a part is missing, repeated or from another sweep, it is named and nothing is written.
pub fn merge(parts: &[impl AsRef<Path>], output: impl AsRef<Path>) -> Result<SweepReport> {
    let destination = Destination::of(output.as_ref()).map_err(Error::of_runtime)?;
    let first = parts.first().ok_or_else(|| Error::invalid("there are no parts to merge"))?.as_ref();
    let Header { layout, shard: Shard { count, .. }, .. } = read_header(first)?;
    let mut found = std::collections::BTreeMap::new();
    for path in parts.iter().map(AsRef::as_ref) {
        let Header { shard, layout: own, .. } = read_header(path)?;
        if own != layout || shard.count != count {
            return Err(Error::invalid(format!(
                "`{}` is foreign: it and `{}` are parts of different sweeps",
                path.display(),
                first.display()
            )));
        }
        if let Some((earlier, _)) = found.insert(shard.index, (path, shard)) {
            return Err(Error::invalid(format!(
                "part {}/{count} is repeated: `{}` and `{}`",
                shard.index,
                earlier.display(),
                path.display()
            )));
        }
    }
    let missing: Vec<String> = (0..count)
        .filter(|index| !found.contains_key(index))
        .take(20)
        .map(|index| format!("{index}/{count}"))
        .collect();
    if !missing.is_empty() {
        let number = count - found.len();
        let listed = missing.join(", ");
        return Err(Error::invalid(format!(
            "missing {number} of {count} parts: {listed}\nhelp: run the sweep with `--shard {}`",
            missing[0]
        )));
    }

    // A part is read in pieces, on a thread of its own, since its reader borrows its archive.
    let mut report = SweepReport::new(&layout, layout.grid.points());
    std::thread::scope(|scope| {
        let (sender, receiver) = std::sync::mpsc::sync_channel(4);
        let layout = &layout;
        let found = &found;
        scope.spawn(move || {
            let read = |&(path, shard): &(&Path, Shard)| {
                let mut npz = Npz::open(path)?;
                let mut reader = npz.reader("records")?;
                for _ in shard.points(layout.grid.points()) {
                    let mut record = Vec::new();
                    reader.read_next(layout.width(), &mut record)?;
                    let _ = sender.send(Ok(record));
                }
                Ok::<_, saltate_io::Error>(())
            };
            found.values().try_for_each(read).or_else(|error| sender.send(Err(error)))
        });
        let mut next = || {
            receiver
                .recv()
                .map_err(io::Error::other)?
                .map_err(io::Error::other)
                .inspect(|record| report.count(record))
        };
        files::write(&destination, layout, &mut next).map_err(Error::of_io)
    })?;
    Ok(report)
}
