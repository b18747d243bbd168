//! Named arrays enter, whole or piece by piece; an `.npz` that `numpy.load` reads without pickle leaves.

use super::npy::{self, Element};
use super::{AtomicFile, cannot_write, zip};
use std::fs::File;
use std::io::{self, BufReader, BufWriter, ErrorKind, Seek, SeekFrom, Write};
use std::marker::PhantomData;
use std::path::Path;

/// The most that is held in memory for one array.
const BUFFER_BYTES: usize = 1 << 18;

/// Writes an `.npz` in constant memory. Any number of arrays may grow at once: the first one begun goes straight
/// into the archive, so **begin the largest first**; the others wait in temporary files. Arrays keep their order.
pub struct NpzWriter {
    output: BufWriter<Output>,
    arrays: Vec<Array>,
}

/// An array of an [`NpzWriter`] that is still growing.
#[derive(Debug, Clone, Copy)]
pub struct Stream<T> {
    index: usize,
    element: PhantomData<T>,
}

impl NpzWriter {
    /// Fails at once if `path` cannot be written. Nothing appears there before [`finish`](Self::finish).
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let mut file = AtomicFile::create(path)?;
        let staging = if file.stream_position().is_ok() { None } else { Some(file.scratch()?) };
        Ok(Self {
            output: BufWriter::with_capacity(BUFFER_BYTES, Output { file, staging }),
            arrays: Vec::new(),
        })
    }

    /// Adds a whole array, in row-major order. An empty `shape` makes a scalar.
    pub fn array<T: Element>(&mut self, name: &str, shape: &[usize], values: &[T]) -> io::Result<()> {
        let stream = self.begin(name, shape)?;
        self.append(stream, values)?;
        let array = &self.arrays[stream.index];
        if array.size == array.announced_size() { Ok(()) } else { Err(array.misfit()) }
    }

    /// Adds a one-dimensional Unicode array.
    pub fn strings(&mut self, name: &str, strings: &[impl AsRef<str>]) -> io::Result<()> {
        self.unicode(name, &[strings.len()], strings)
    }

    /// Adds a zero-dimensional Unicode array.
    pub fn string(&mut self, name: &str, string: &str) -> io::Result<()> {
        self.unicode(name, &[], &[string])
    }

    /// Begins an array. Its first axis ends up shorter than in `shape` if fewer rows are appended.
    pub fn begin<T: Element>(&mut self, name: &str, shape: &[usize]) -> io::Result<Stream<T>> {
        let index = self.add(name, npy::descr::<T>(), size_of::<T>(), shape)?;
        Ok(Stream { index, element: PhantomData })
    }

    /// Appends values in row-major order. A piece need not end with a row, but the last one must.
    pub fn append<T: Element>(&mut self, stream: Stream<T>, values: &[T]) -> io::Result<()> {
        self.append_bytes(stream.index, npy::as_bytes(values))
    }

    /// Announces other sizes for the same axes, as when a run stops within its first trial.
    pub fn resize<T>(&mut self, stream: Stream<T>, shape: &[usize]) {
        self.arrays[stream.index].shape.copy_from_slice(shape);
    }

    /// Completes the archive and puts it in its place.
    pub fn finish(mut self) -> io::Result<()> {
        let mut entries = Vec::new();
        let mut offset = 0;
        for (index, array) in self.arrays.iter_mut().enumerate() {
            array.shorten()?;
            let (entry, headers) = array.headers(offset);
            offset += headers.len() as u64 + array.size;
            entries.push(entry);
            if index > 0 {
                self.output.write_all(&headers)?;
                if let Some(spool) = &mut array.spool {
                    copy_all(spool, &mut self.output)?;
                }
                self.output.write_all(&array.pending)?;
            }
        }
        self.output.write_all(&zip::directory(&entries, offset))?;
        let output = self.output.into_inner().map_err(io::IntoInnerError::into_error)?;
        output.commit(&self.arrays.first().map(|array| array.headers(0).1).unwrap_or_default())
    }

    fn unicode(&mut self, name: &str, shape: &[usize], strings: &[impl AsRef<str>]) -> io::Result<()> {
        let (descr, bytes) = npy::encode_strings(strings);
        let index = self.add(name, descr, bytes.len() / strings.len().max(1), shape)?;
        self.append_bytes(index, &bytes)
    }

    fn add(&mut self, name: &str, descr: String, item_size: usize, shape: &[usize]) -> io::Result<usize> {
        const MAX_NAME_BYTES: usize = 60_000;
        let refuse = |reason: String| {
            Err(cannot_write(
                self.output.get_ref().file.path(),
                io::Error::new(ErrorKind::InvalidInput, reason),
            ))
        };
        if name.len() > MAX_NAME_BYTES {
            return refuse(format!("an array's name is longer than {MAX_NAME_BYTES} bytes"));
        }
        if self.arrays.iter().any(|array| array.name == name) {
            return refuse(format!("two arrays are named `{name}`"));
        }
        let array = Array { name: name.into(), descr, item_size, shape: shape.into(), ..Array::default() };
        if self.arrays.is_empty() {
            self.output.write_all(&array.headers(0).1)?;
        }
        self.arrays.push(array);
        Ok(self.arrays.len() - 1)
    }

    fn append_bytes(&mut self, index: usize, bytes: &[u8]) -> io::Result<()> {
        let array = &mut self.arrays[index];
        array.size += bytes.len() as u64;
        if array.size > array.announced_size() {
            return Err(array.misfit());
        }
        // Piece by piece, so that the checksum leaves in the cache what the write then copies.
        for piece in bytes.chunks(BUFFER_BYTES) {
            array.crc.update(piece);
            match index {
                0 => self.output.write_all(piece)?,
                _ => array.hold(piece, &self.output.get_ref().file)?,
            }
        }
        Ok(())
    }
}

#[derive(Default)]
struct Array {
    name: String,
    descr: String,
    item_size: usize,
    shape: Vec<usize>,
    /// The bytes appended so far, and their checksum.
    size: u64,
    crc: crc32fast::Hasher,
    /// The bytes of an array that waits: the older in `spool`, the newer in `pending`.
    spool: Option<File>,
    pending: Vec<u8>,
}

impl Array {
    fn size_of(&self, axes: &[usize]) -> u64 {
        axes.iter().fold(self.item_size as u64, |size, &axis| size.saturating_mul(axis as u64))
    }

    fn announced_size(&self) -> u64 {
        self.size_of(&self.shape)
    }

    fn shorten(&mut self) -> io::Result<()> {
        if self.size < self.announced_size() && !self.shape.is_empty() {
            self.shape[0] = (self.size / self.size_of(&self.shape[1..])) as usize;
        }
        if self.size == self.announced_size() { Ok(()) } else { Err(self.misfit()) }
    }

    fn misfit(&self) -> io::Error {
        let count = self.size / self.item_size as u64;
        let message =
            format!("{count} values do not fit the array `{}` of shape {:?}", self.name, self.shape);
        io::Error::new(ErrorKind::InvalidInput, message)
    }

    fn hold(&mut self, bytes: &[u8], beside: &AtomicFile) -> io::Result<()> {
        if self.pending.len() + bytes.len() > BUFFER_BYTES {
            let spool = match &mut self.spool {
                Some(spool) => spool,
                none => none.insert(beside.scratch()?),
            };
            spool.write_all(&self.pending).map_err(|error| cannot_write(beside.path(), error))?;
            self.pending.clear();
        }
        self.pending.extend_from_slice(bytes);
        Ok(())
    }

    /// The directory's entry, and all that comes before the values.
    fn headers(&self, offset: u64) -> (zip::Entry, Vec<u8>) {
        let header = npy::header(&self.descr, &self.shape);
        let mut crc = crc32fast::Hasher::new();
        crc.update(&header);
        crc.combine(&self.crc);
        let size = header.len() as u64 + self.size;
        let entry = zip::Entry { name: format!("{}.npy", self.name), offset, size, crc: crc.finalize() };
        let headers = [entry.local_header(), header].concat();
        (entry, headers)
    }
}

/// The first array's headers are written last, so an archive bound for a pipe is staged in a file.
struct Output {
    file: AtomicFile,
    staging: Option<File>,
}

impl Output {
    fn commit(mut self, first_headers: &[u8]) -> io::Result<()> {
        self.staging
            .as_mut()
            .map_or_else(|| self.file.seek(SeekFrom::Start(0)), |file| file.seek(SeekFrom::Start(0)))?;
        self.write_all(first_headers)?;
        if let Some(staging) = &mut self.staging {
            copy_all(staging, &mut self.file)?;
        }
        self.file.commit()
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.staging {
            Some(staging) => staging.write(bytes).map_err(|error| cannot_write(self.file.path(), error)),
            None => self.file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn copy_all(from: &mut File, to: &mut impl Write) -> io::Result<()> {
    from.rewind()?;
    io::copy(&mut BufReader::with_capacity(BUFFER_BYTES, from), to).map(drop)
}
