//! The finished points of a sweep, kept beside its output until that is written.
//!
//! A header of [`MAGIC`], which holds the format version, and four `u64`: the layout's fingerprint, the range of points,
//! and the hash of the contents, which version 1 lacks. Then each point's record and its checksum. All is little-endian.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use saltate_base::stable_hash;
use saltate_write::cannot_write;

use super::layout::Layout;

const MAGIC: &[u8; 24] = b"saltate sweep journal 2\n";
const FIRST_MAGIC: &[u8; 24] = b"saltate sweep journal 1\n";

pub(super) struct Journal {
    /// `None` for a temporary file.
    path: Option<PathBuf>,
    file: BufWriter<File>,
    width: usize,
    header: Vec<u8>,
    /// How many points it held when it was opened.
    pub found: usize,
}

impl Journal {
    /// Keeps the whole records of the same sweep. The name tells sweeps apart, so none overwrites another's.
    pub(super) fn open(
        output: Option<&Path>,
        layout: &Layout,
        contents: u64,
        points: &Range<usize>,
    ) -> io::Result<Self> {
        let numbers = [layout.fingerprint, points.start as u64, points.end as u64].map(u64::to_le_bytes);
        let ending = format!("{:08x}.journal", stable_hash(numbers.as_flattened()) as u32);
        let path = output.map(|output| output.with_added_extension(ending));
        let file = match &path {
            Some(path) => File::options().read(true).write(true).create(true).truncate(false).open(path),
            None => tempfile::tempfile(),
        };
        let mut file = file.map_err(|error| failure(&path, error))?;
        if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(failure(&path, io::Error::other("it is in use by another sweep")));
        }
        let current = [&MAGIC[..], numbers.as_flattened(), &contents.to_le_bytes()].concat();
        let of_version_1 = [&FIRST_MAGIC[..], numbers.as_flattened()].concat();
        let width = layout.width();
        let mut reader = BufReader::new(&file);
        let mut saved = Vec::new();
        let mut found = 0;
        (&mut reader).take(current.len() as u64).read_to_end(&mut saved)?;
        let header = if saved.starts_with(&of_version_1) { of_version_1 } else { current };
        if saved.starts_with(&header) {
            reader.seek(SeekFrom::Start(header.len() as u64))?;
            found = (0..points.len()).take_while(|_| read_record(&mut reader, width).is_ok()).count();
        }
        let mut trim = || {
            file.set_len((header.len() + found * (width + 1) * 8) as u64)?;
            file.rewind()?;
            file.write_all(&header)?;
            file.seek(SeekFrom::End(0))
        };
        trim().map_err(|error| failure(&path, error))?;
        Ok(Self { path, file: BufWriter::new(file), width, header, found })
    }

    pub(super) fn append(&mut self, record: &[f64]) -> io::Result<()> {
        let bytes: Vec<u8> = record.iter().flat_map(|value| value.to_le_bytes()).collect();
        let written = self
            .file
            .write_all(&bytes)
            .and_then(|()| self.file.write_all(&stable_hash(&bytes).to_le_bytes()));
        written.map_err(|error| failure(&self.path, error))
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.file.flush().map_err(|error| failure(&self.path, error))
    }

    /// Reads the next record at each call, from the first.
    pub(super) fn replay(&mut self) -> io::Result<impl FnMut() -> io::Result<Vec<f64>>> {
        self.flush()?;
        self.file.seek(SeekFrom::Start(self.header.len() as u64))?;
        let mut reader = BufReader::new(self.file.get_ref());
        let width = self.width;
        Ok(move || read_record(&mut reader, width))
    }

    pub(super) fn remove(self) -> io::Result<()> {
        self.path.map_or(Ok(()), fs::remove_file)
    }
}

fn failure(path: &Option<PathBuf>, error: io::Error) -> io::Error {
    cannot_write(&path.clone().unwrap_or_else(std::env::temp_dir), error)
}

fn read_record(reader: &mut impl Read, width: usize) -> io::Result<Vec<f64>> {
    let mut words = vec![[0; 8]; width + 1];
    reader.read_exact(words.as_flattened_mut())?;
    if stable_hash(words[..width].as_flattened()) != u64::from_le_bytes(words[width]) {
        return Err(io::Error::other("the sweep's journal is damaged"));
    }
    Ok(words[..width].iter().copied().map(f64::from_le_bytes).collect())
}
