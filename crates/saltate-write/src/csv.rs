//! Cells enter; comma-separated text leaves, with the shortest numbers that read back exactly.

use std::io::{self, Write};
use std::path::Path;

use crate::{AtomicFile, cannot_write};

const BUFFER_BYTES: usize = 1 << 16;

/// Writes cell by cell; [`end_row`](Self::end_row) and [`finish`](Self::finish) report what went wrong.
pub struct CsvWriter {
    /// The file, or `None` for standard output.
    file: Option<AtomicFile>,
    buffer: Vec<u8>,
    row_is_empty: bool,
}

impl CsvWriter {
    /// Fails at once if `path` cannot be written. Nothing appears there before [`finish`](Self::finish).
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        Ok(Self { file: Some(AtomicFile::create(path)?), ..Self::stdout() })
    }

    /// Writes to standard output. A closed pipe is an error of the kind `BrokenPipe`.
    pub fn stdout() -> Self {
        Self { file: None, buffer: Vec::with_capacity(2 * BUFFER_BYTES), row_is_empty: true }
    }

    /// Writes a whole row of [`text`](Self::text) cells.
    pub fn header(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<()> {
        for cell in cells {
            self.text(cell.as_ref());
        }
        self.end_row()
    }

    /// Adds a cell of text. One that a spreadsheet would run as a formula gets a leading apostrophe.
    pub fn text(&mut self, text: &str) {
        let is_formula =
            text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
        let guard = if is_formula { "'" } else { "" };
        // Spreadsheets in many countries split at semicolons.
        let needs_quotes = text.contains([',', ';', '"', '\t', '\n', '\r']) || text.trim() != text;
        let quote = if needs_quotes { "\"" } else { "" };
        self.cell(&format!("{quote}{guard}{}{quote}", text.replace('"', "\"\"")));
    }

    /// Adds a number; those that are not finite are `NaN`, `inf` and `-inf`.
    pub fn number(&mut self, value: f64) {
        self.cell(zmij::Buffer::new().format(value));
    }

    /// Adds a number with only the digits that single precision needs.
    pub fn single(&mut self, value: f32) {
        self.cell(zmij::Buffer::new().format(value));
    }

    /// Ends the row.
    pub fn end_row(&mut self) -> io::Result<()> {
        self.buffer.push(b'\n');
        self.row_is_empty = true;
        if self.buffer.len() >= BUFFER_BYTES { self.drain() } else { Ok(()) }
    }

    /// Writes the last rows, and puts a file in its place.
    pub fn finish(mut self) -> io::Result<()> {
        self.drain()?;
        self.file.map_or(Ok(()), AtomicFile::commit)
    }

    fn cell(&mut self, text: &str) {
        if !self.row_is_empty {
            self.buffer.push(b',');
        }
        self.row_is_empty = false;
        self.buffer.extend_from_slice(text.as_bytes());
    }

    /// Writes the rows that have ended.
    pub fn drain(&mut self) -> io::Result<()> {
        let written = match &mut self.file {
            Some(file) => file.write_all(&self.buffer),
            None => {
                let mut stdout = io::stdout().lock();
                let written = stdout.write_all(&self.buffer).and_then(|()| stdout.flush());
                written.map_err(|error| cannot_write(Path::new("standard output"), error))
            }
        };
        self.buffer.clear();
        written
    }
}
