//! The parts of a sweep, and their merging. A part is an `.npz` with the `records` of a run of points, and `shard`,
//! which is [`Header`] as JSON. A caller who carries parts between processes gets each as bytes instead.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::{fmt, io};

use saltate_base::Diagnostic;
use saltate_experiment::bytes::Format;
use saltate_io::Npz;
use saltate_runtime::{Destination, Error};
use saltate_write::NpzWriter;
use serde::{Deserialize, Serialize};

use super::files::{Records, write_records};
use super::layout::Layout;
use super::summary::Summary;

const FORMAT: u64 = 1;
const PIECE: Format = Format { kind: "shard", version: 2 };
const FIRST_PIECE: Format = Format { version: 1, ..PIECE };

/// Part `index` of `count`, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    format_version: u64,
    pub shard: Shard,
    layout: Layout,
    /// The hash of all that the numbers follow from. The first release wrote none.
    #[serde(default)]
    contents: Option<u64>,
    /// The length of the trial axis, which only the summary needs. The first release wrote none.
    #[serde(default)]
    trials: Option<usize>,
}

impl Header {
    pub(super) fn belongs_to(&self, layout: &Layout, contents: Option<u64>) -> bool {
        self.layout == *layout && self.contents.zip(contents).is_none_or(|(own, other)| own == other)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl Shard {
    pub(super) fn points(self, all: usize) -> Range<usize> {
        let start = |index: usize| (all as u128 * index as u128 / self.count as u128) as usize;
        start(self.index)..start(self.index + 1)
    }
}

pub(super) fn write(
    path: &Path,
    layout: &Layout,
    trials: Option<usize>,
    contents: u64,
    shard: Shard,
    next: &mut Records,
) -> io::Result<()> {
    let mut npz = NpzWriter::create(path)?;
    let points = shard.points(layout.grid.points());
    let records = npz.begin("records", &[points.len(), layout.width()])?;
    for _ in points {
        npz.append(records, &next()?)?;
    }
    npz.string(
        "shard",
        &serde_json::to_string(&Header {
            format_version: FORMAT,
            shard,
            layout: layout.clone(),
            contents: Some(contents),
            trials,
        })?,
    )?;
    npz.finish()
}

/// A part as bytes.
#[derive(Serialize, Deserialize)]
struct Piece {
    /// The hash of the contents; in version 1, the layout's fingerprint.
    hash: u64,
    shard: Shard,
    records: Vec<f64>,
}

pub(super) fn pack(contents: u64, shard: Shard, records: Vec<f64>) -> Vec<u8> {
    PIECE.pack(&Piece { hash: contents, shard, records })
}

/// The records in what [`pack`] gave, if that is the part that is `wanted`.
pub(super) fn unpack(
    layout: &Layout,
    contents: u64,
    wanted: Shard,
    bytes: &[u8],
) -> Result<Vec<f64>, Diagnostic> {
    let (Piece { hash, shard, records }, own_hash) = match FIRST_PIECE.unpack(bytes) {
        Ok(piece) => (piece, layout.fingerprint),
        Err(_) => (PIECE.unpack(bytes)?, contents),
    };
    if hash != own_hash {
        return Err(Diagnostic::new(format!("part {wanted} is foreign: it belongs to another sweep"))
            .help("every worker needs the same files and the same version of saltate"));
    }
    if shard != wanted || records.len() != wanted.points(layout.grid.points()).len() * layout.width() {
        return Err(format!("expected part {wanted}, found {shard}").into());
    }
    Ok(records)
}

pub(super) fn read_header(path: &Path) -> Result<Header, Diagnostic> {
    let refusal = |reason: &str| Diagnostic::new(format!("`{}` {reason}", path.display()));
    let mut npz = Npz::open(path)?;
    let text = npz.string("shard").map_err(|_| {
        refusal("is foreign: it is not a part of a sweep").help("parts come from `saltate sweep --shard I/N`")
    })?;
    let header: Header =
        serde_json::from_str(&text).map_err(|_| refusal("is damaged, or needs a later saltate"))?;
    let Header { format_version, shard, layout, .. } = &header;
    let is_sound = *format_version == FORMAT
        && shard.index < shard.count
        && layout.is_sound()
        && npz.reader("records")?.shape() == [shard.points(layout.grid.points()).len(), layout.width()];
    if is_sound { Ok(header) } else { Err(refusal("is damaged, or needs a later saltate")) }
}

/// Gives each record of a part to `take`. Damage may show only after the last.
pub(super) fn read_records(
    path: &Path,
    shard: Shard,
    layout: &Layout,
    take: &mut dyn FnMut(Vec<f64>),
) -> saltate_io::Result<()> {
    let mut npz = Npz::open(path)?;
    let mut reader = npz.reader("records")?;
    for _ in shard.points(layout.grid.points()) {
        let mut record = Vec::new();
        reader.read_next(layout.width(), &mut record)?;
        take(record);
    }
    Ok(())
}

/// Joins the parts of a sweep, given in any order, into the file that the whole sweep would have written.
/// If a part is missing, repeated or from another sweep, it is named and nothing is written.
pub fn merge(parts: &[&Path], output: &Path) -> Result<Summary, Error> {
    let destination = Destination::of(output)?;
    let first = parts.first().ok_or_else(|| Error::refused("there are no parts to merge"))?;
    let Header { layout, shard: Shard { count, .. }, mut contents, trials, .. } = read_header(first)?;
    let mut found = BTreeMap::new();
    for &path in parts {
        let header = read_header(path)?;
        let shard = header.shard;
        contents = contents.or(header.contents);
        if !header.belongs_to(&layout, contents) || shard.count != count {
            return Err(Error::refused(format!(
                "`{}` is foreign: it and `{}` are parts of different sweeps",
                path.display(),
                first.display()
            )));
        }
        if let Some((earlier, _)) = found.insert(shard.index, (path, shard)) {
            return Err(Error::refused(format!(
                "part {shard} is repeated: `{}` and `{}`",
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
        return Err(Error::refused(
            Diagnostic::new(format!("missing {number} of {count} parts: {listed}"))
                .help(format!("run the sweep with `--shard {}`", missing[0])),
        ));
    }

    // A part is read in pieces, on a thread of its own, since its reader borrows its archive.
    let mut report = Summary::new(&layout, trials, 0..layout.grid.points());
    std::thread::scope(|scope| {
        let (sender, receiver) = std::sync::mpsc::sync_channel(4);
        let layout = &layout;
        let found = &found;
        scope.spawn(move || {
            let read = |&(path, shard): &(&Path, Shard)| {
                read_records(path, shard, layout, &mut |record| drop(sender.send(Ok(record))))
            };
            found.values().try_for_each(read).or_else(|error| sender.send(Err(error)))
        });
        let mut next = || {
            receiver
                .recv()
                .map_err(io::Error::other)?
                .map_err(io::Error::other)
                .inspect(|record| report.count(layout, record))
        };
        write_records(&destination, layout, &mut next)
    })?;
    Ok(report)
}
