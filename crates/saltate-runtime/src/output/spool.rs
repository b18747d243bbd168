//! A temporary file in which rows that come in turns are put in the order of their members.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use saltate_write::AtomicFile;

use super::destination::Destination;
use super::layout::Layout;

/// About how many numbers are read back at a time.
const PIECE: usize = 1 << 15;

pub(super) struct Spool {
    file: File,
    row_size: usize,
    /// The numbers that each member has room for, and has.
    room: usize,
    lengths: Vec<usize>,
}

impl Spool {
    pub(super) fn create(destination: &Destination, layout: &Layout) -> io::Result<Self> {
        let file = match destination {
            Destination::Npz(path) | Destination::Csv(path) => AtomicFile::create(path)?.scratch()?,
            Destination::Stdout => tempfile::tempfile()?,
        };
        let row_size = layout.row_size();
        Ok(Self { file, row_size, room: layout.rows * row_size, lengths: vec![0; layout.members()] })
    }

    pub(super) fn append(&mut self, member: usize, values: &[f64]) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(8 * (member * self.room + self.lengths[member]) as u64))?;
        self.lengths[member] += values.len();
        self.file.write_all(values.iter().map(|value| value.to_ne_bytes()).collect::<Vec<_>>().as_flattened())
    }

    /// Gives `take` whole rows, member by member.
    pub(super) fn replay(mut self, mut take: impl FnMut(usize, &[f64]) -> io::Result<()>) -> io::Result<()> {
        let mut bytes = vec![[0; 8]; PIECE.next_multiple_of(self.row_size)];
        for (member, &length) in self.lengths.iter().enumerate() {
            self.file.seek(SeekFrom::Start(8 * (member * self.room) as u64))?;
            for done in (0..length).step_by(bytes.len()) {
                let count = bytes.len().min(length - done);
                self.file.read_exact(bytes[..count].as_flattened_mut())?;
                take(member, &bytes[..count].iter().copied().map(f64::from_ne_bytes).collect::<Vec<_>>())?;
            }
        }
        Ok(())
    }
}
