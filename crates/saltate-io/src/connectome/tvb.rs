//! TVB's zip: text members in any sub-folder, each perhaps packed again with bzip2.

use std::io::Read;
use std::path::Path;

use super::regions::Regions;
use super::unique::at_most_one;
use crate::archive::{self, Archive};
use crate::limits::{self, MAX_BZIP2_BYTES, MAX_TEXT_BYTES};
use crate::table::cells::{self, Separator};
use crate::table::number::number;
use crate::table::quotes::label_of;
use crate::{Error, Loaded, Matrix, Result, table};

pub(super) fn names(path: &Path) -> Result<Vec<String>> {
    let (_, members) = archive::open(path)?;
    Ok(members.iter().filter_map(|member| stem(member)).collect())
}

pub(super) fn matrix(path: &Path, name: &str) -> Result<Loaded<Matrix>> {
    let (mut archive, members) = archive::open(path)?;
    let member =
        find(&members, name)?.ok_or_else(|| Error::lacks(format!("member `{name}.txt`"), &members))?;
    Loaded::within(read_matrix(&mut archive, member), member)
}

pub(super) fn regions(path: &Path) -> Result<Regions> {
    let (mut archive, members) = archive::open(path)?;
    let Some(member) = find(&members, "centres")?.or(find(&members, "centers")?) else {
        return Ok(Regions::default());
    };
    let regions = unpack(&mut archive, member).and_then(|bytes| Ok(parse_centres(&table::decode(&bytes)?)));
    regions.map_err(|error| error.within(member))
}

/// The name of a text member without its folder and endings: `weights` for `folder/weights.txt.bz2`.
fn stem(member: &str) -> Option<String> {
    let name = member.rsplit(['/', '\\']).next()?.to_lowercase();
    let stem = name.strip_suffix(".bz2").unwrap_or(&name).strip_suffix(".txt")?;
    // macOS adds a hidden twin of each file.
    (!stem.starts_with("._")).then(|| stem.into())
}

fn find<'a>(members: &'a [String], name: &str) -> Result<Option<&'a String>> {
    let found = members.iter().filter(|member| stem(member).is_some_and(|stem| stem == name));
    at_most_one(found.collect(), &format!("{name}.txt"))
}

fn is_bzip2(member: &str) -> bool {
    member.to_lowercase().ends_with(".bz2")
}

fn read_matrix(archive: &mut Archive, member: &str) -> Result<Loaded<Matrix>> {
    if !is_bzip2(member)
        && let Some(matrix) = table::plain_matrix(&mut open(archive, member)?)
    {
        return Ok(matrix.into());
    }
    table::parse_matrix(&unpack(archive, member)?)
}

/// Opens a member, unless it declares more bytes than the limit.
fn open<'a>(archive: &'a mut Archive, member: &str) -> Result<impl Read + 'a> {
    let entry = archive.by_name(member)?;
    let size = entry.size();
    limits::check_bytes(size, MAX_TEXT_BYTES)?;
    Ok(SizeCheckedReader { source: entry, remaining: size })
}

/// A reader that fails if a member turns out longer than it declares.
struct SizeCheckedReader<R> {
    source: R,
    remaining: u64,
}

impl<R: Read> Read for SizeCheckedReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.source.read(buffer)?;
        let too_long =
            || std::io::Error::new(std::io::ErrorKind::InvalidData, "it is longer than it declares");
        self.remaining = self.remaining.checked_sub(count as u64).ok_or_else(too_long)?;
        Ok(count)
    }
}

fn unpack(archive: &mut Archive, member: &str) -> Result<Vec<u8>> {
    let mut source = open(archive, member)?;
    let mut bytes = Vec::new();
    if is_bzip2(member) {
        bzip2::read::MultiBzDecoder::new(source).take(MAX_BZIP2_BYTES + 1).read_to_end(&mut bytes)?;
        limits::check_bytes(bytes.len() as u64, MAX_BZIP2_BYTES)?;
    } else {
        source.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// Reads lines of `label x y z`, perhaps with more columns. A line without a position is a title or a header.
fn parse_centres(text: &str) -> Regions {
    let mut regions = Regions::default();
    let mut cells = Vec::new();
    for line in cells::lines(text).take(limits::MAX_SIDE) {
        let separators = [Separator::Semicolon, Separator::Tab, Separator::Blanks, Separator::Comma];
        for separator in separators {
            separator.split(line.text, &mut cells);
            if let Some((label, position)) = label_and_position(&cells) {
                regions.labels.push(label);
                regions.positions.push(position);
                break;
            }
        }
    }
    regions
}

/// The position is the first three numbers in a row after the first cell, and the label is all before them.
fn label_and_position(cells: &[&str]) -> Option<(String, [f64; 3])> {
    for start in 1..cells.len().saturating_sub(2) {
        if let Some(x) = number(cells[start])
            && let Some(y) = number(cells[start + 1])
            && let Some(z) = number(cells[start + 2])
        {
            return Some((label_of(&cells[..start].join(" ")), [x, y, z]));
        }
    }
    None
}
