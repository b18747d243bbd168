//! Zip archives: NumPy's `.npz`, SciPy's sparse matrix, and TVB's connectome with its text members in any folder.

use std::io::Read;
use std::path::Path;

use crate::archive::{self, Archive};
use crate::limits::{self, MAX_TEXT_BYTES};
use crate::member::{self, Content, Contents, Member, MemberReader, Stored};
use crate::table::{self, TableKind};
use crate::{Loaded, Matrix, NpyReader, Result, unpack};

/// Where a name has several of these endings, the earlier is meant.
const TEXT_ENDINGS: [&str; 3] = [".txt", ".csv", ".tsv"];

struct ZipReader {
    archive: Archive,
    /// The name in the archive of each member.
    entries: Vec<String>,
}

pub(super) fn contents(path: &Path) -> Result<Contents> {
    let (archive, entries) = archive::open(path)?;
    let is_sparse =
        ["format.npy", "shape.npy", "data.npy"].iter().all(|part| entries.iter().any(|own| own == part));
    let mut reader = ZipReader { archive, entries: Vec::new() };
    if is_sparse {
        return Ok(Contents::single(Stored::Sparse(reader.sparse_matrix()?).into()));
    }
    let mut members = Vec::new();
    for entry in entries {
        if let Some(member) = reader.describe(&entry) {
            member::add(&mut members, member)?;
            reader.entries.push(entry);
        }
    }
    Ok(Contents { members, reader: Box::new(reader) })
}

impl ZipReader {
    fn describe(&mut self, entry: &str) -> Option<Member> {
        let file = entry.rsplit(['/', '\\']).next()?;
        // macOS adds a hidden twin of each file.
        if file.starts_with("._") {
            return None;
        }
        if let Some(name) = file.strip_suffix(".npy") {
            let content = match self.array(entry) {
                Ok(array) if array.kind().is_text() => Content::Names,
                Ok(array) => Content::Numbers(array.shape().to_vec()),
                Err(_) => Content::Other,
            };
            return Some(Member { key: entry.strip_suffix(".npy")?.into(), ..Member::new(name, content) });
        }
        let unpacked = [".bz2", ".gz"].iter().find_map(|ending| without_ending(file, ending)).unwrap_or(file);
        let mut stems = TEXT_ENDINGS.iter().map(|ending| without_ending(unpacked, ending)).enumerate();
        let (rank, name) = stems.find_map(|(rank, stem)| Some((rank, stem?)))?;
        Some(Member { key: entry.into(), rank, ..Member::new(name, Content::Table) })
    }

    fn array(&mut self, entry: &str) -> Result<NpyReader<'_>> {
        let source = self.archive.by_name(entry)?;
        let size = source.size();
        NpyReader::new(Box::new(source), size)
    }

    /// Opens a text member, unless it declares more bytes than the limit.
    fn text(&mut self, entry: &str) -> Result<impl Read + use<'_>> {
        let source = self.archive.by_name(entry)?;
        let size = source.size();
        limits::check_bytes(size, MAX_TEXT_BYTES)?;
        Ok(SizeCheckedReader { source, remaining: size })
    }

    /// Reads what `scipy.sparse.save_npz` wrote.
    fn sparse_matrix(&mut self) -> Result<Matrix> {
        let format = self.array("format.npy")?.strings()?.concat();
        let mut part = |name: &str| {
            let numbers = self.array(&format!("{name}.npy")).and_then(NpyReader::numbers);
            numbers.map(|array| array.values).map_err(|error| error.within(name))
        };
        let shape = part("shape")?;
        Matrix::from_scipy(&format, &shape, &mut part)
    }
}

impl MemberReader for ZipReader {
    fn numbers(&mut self, member: usize, _: usize, kind: TableKind) -> Result<Loaded<Stored>> {
        let entry = self.entries[member].clone();
        if entry.ends_with(".npy") {
            return Ok(Stored::Dense(self.array(&entry)?.numbers()?).into());
        }
        if kind.is_matrix()
            && let Some(matrix) = table::plain_matrix(&mut self.text(&entry)?)
        {
            return Ok(Stored::Sparse(matrix).into());
        }
        let bytes = unpack::bytes(&mut self.text(&entry)?)?;
        table::parse(&table::decode(&bytes)?, kind)
    }

    fn strings(&mut self, member: usize) -> Result<Vec<String>> {
        let entry = self.entries[member].clone();
        if entry.ends_with(".npy") {
            return self.array(&entry)?.strings();
        }
        table::lines_of(&unpack::bytes(&mut self.text(&entry)?)?)
    }
}

fn without_ending<'a>(name: &'a str, ending: &str) -> Option<&'a str> {
    let (stem, own) = name.split_at_checked(name.len().checked_sub(ending.len())?)?;
    own.eq_ignore_ascii_case(ending).then_some(stem)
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
