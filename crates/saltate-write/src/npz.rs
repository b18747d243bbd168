//! Named arrays enter, whole or piece by piece; an `.npz` that `numpy.load` reads without pickle leaves.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, ErrorKind, Seek, Write};
use std::marker::PhantomData;
use std::path::Path;

use crate::npy::{self, Element};
use crate::{AtomicFile, cannot_write, zip};

/// The most that is held in memory for one array.
const BUFFER_BYTES: usize = 1 << 18;

/// Writes an `.npz` in constant memory. Any number of arrays may grow at once: the first one begun goes straight
/// into the archive, so **begin the largest first**; the others wait in temporary files. Arrays keep their order.
pub struct NpzWriter {
    output: BufWriter<ArchiveFile>,
    arrays: Vec<OpenArray>,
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
            output: BufWriter::with_capacity(BUFFER_BYTES, ArchiveFile { file, staging }),
            arrays: Vec::new(),
        })
    }

    /// Adds a whole array, in row-major order. An empty `shape` makes a scalar.
    pub fn array<T: Element>(&mut self, name: &str, shape: &[usize], values: &[T]) -> io::Result<()> {
        let stream = self.begin(name, shape)?;
        self.append(stream, values)?;
        let array = &self.arrays[stream.index];
        if array.size == array.announced_size() { Ok(()) } else { Err(array.size_mismatch()) }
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
            let ArrayHeaders { entry, bytes: headers } = array.headers(offset);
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
        let first_headers = self.arrays.first().map(|array| array.headers(0).bytes);
        output.commit(&first_headers.unwrap_or_default())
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
        let array =
            OpenArray { name: name.into(), descr, item_size, shape: shape.into(), ..OpenArray::default() };
        if self.arrays.is_empty() {
            self.output.write_all(&array.headers(0).bytes)?;
        }
        self.arrays.push(array);
        Ok(self.arrays.len() - 1)
    }

    fn append_bytes(&mut self, index: usize, bytes: &[u8]) -> io::Result<()> {
        let array = &mut self.arrays[index];
        array.size += bytes.len() as u64;
        if array.size > array.announced_size() {
            return Err(array.size_mismatch());
        }
        // The bytes go in pieces, so that each is still in the cache from its checksum when it is written.
        for piece in bytes.chunks(BUFFER_BYTES) {
            array.crc.update(piece);
            if index == 0 {
                self.output.write_all(piece)?;
            } else {
                array.hold(piece, &self.output.get_ref().file)?;
            }
        }
        Ok(())
    }
}

#[derive(Default)]
struct OpenArray {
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

impl OpenArray {
    fn size_of(&self, axes: &[usize]) -> u64 {
        axes.iter().fold(self.item_size as u64, |size, &axis| size.saturating_mul(axis as u64))
    }

    fn announced_size(&self) -> u64 {
        self.size_of(&self.shape)
    }

    /// Cuts the first axis down to the rows that were appended.
    fn shorten(&mut self) -> io::Result<()> {
        if self.size < self.announced_size() && !self.shape.is_empty() {
            self.shape[0] = (self.size / self.size_of(&self.shape[1..])) as usize;
        }
        if self.size == self.announced_size() { Ok(()) } else { Err(self.size_mismatch()) }
    }

    fn size_mismatch(&self) -> io::Error {
        let count = self.size / self.item_size as u64;
        let message =
            format!("{count} values do not fit the array `{}` of shape {:?}", self.name, self.shape);
        io::Error::new(ErrorKind::InvalidInput, message)
    }

    /// Keeps the bytes of an array that waits for its turn in the archive.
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

    /// `offset` is where the array starts in the archive.
    fn headers(&self, offset: u64) -> ArrayHeaders {
        let header = npy::header(&self.descr, &self.shape);
        let mut crc = crc32fast::Hasher::new();
        crc.update(&header);
        crc.combine(&self.crc);
        let size = header.len() as u64 + self.size;
        let entry = zip::ZipEntry { name: format!("{}.npy", self.name), offset, size, crc: crc.finalize() };
        let bytes = [entry.local_header(), header].concat();
        ArrayHeaders { entry, bytes }
    }
}

struct ArrayHeaders {
    /// The array's entry in the directory of the archive.
    entry: zip::ZipEntry,
    /// The zip header and the `.npy` header, which stand before the values.
    bytes: Vec<u8>,
}

/// The first array's headers are written last, so an archive bound for a pipe is staged in a file.
struct ArchiveFile {
    file: AtomicFile,
    staging: Option<File>,
}

impl ArchiveFile {
    fn commit(mut self, first_headers: &[u8]) -> io::Result<()> {
        match &mut self.staging {
            Some(staging) => staging.rewind()?,
            None => self.file.rewind()?,
        }
        self.write_all(first_headers)?;
        if let Some(staging) = &mut self.staging {
            copy_all(staging, &mut self.file)?;
        }
        self.file.commit()
    }
}

impl Write for ArchiveFile {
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
