//! The bytes of a `.npy` array enter; numbers or strings leave, whole or piece by piece.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::quote;
use crate::limits::{self, MAX_SIDE, MAX_TEXT_BYTES};
use crate::{Array, Error, Kind, Result};

const PIECE_VALUES: usize = 1 << 14;

/// An array whose header has been read.
pub struct NpyReader<'a> {
    source: Box<dyn Read + 'a>,
    /// The names that an error starts with, innermost first: the member, then the file.
    origin: Vec<String>,
    header: NpyHeader,
    /// The elements not yet read.
    remaining: u64,
    bytes: Vec<u8>,
}

pub(crate) fn read(path: &Path) -> Result<Array> {
    NpyReader::new(Box::new(File::open(path)?), path.metadata()?.len())?.numbers()
}

impl<'a> NpyReader<'a> {
    /// `size` is the most bytes that `source` can give.
    pub(crate) fn new(mut source: Box<dyn Read + 'a>, size: u64) -> Result<Self> {
        let header = NpyHeader::read(&mut source)?;
        let remaining = header.shape.iter().fold(1u64, |count, &axis| count.saturating_mul(axis as u64));
        if remaining.saturating_mul(header.kind.size() as u64) > size {
            return Err(Error::damaged(format!(
                "the shape {:?} needs more than its {size} bytes",
                header.shape
            )));
        }
        Ok(Self { source, origin: Vec::new(), header, remaining, bytes: Vec::new() })
    }

    pub(crate) fn with_origin(self, origin: Vec<String>) -> Self {
        Self { origin, ..self }
    }

    pub fn shape(&self) -> &[usize] {
        &self.header.shape
    }

    pub fn kind(&self) -> Kind {
        self.header.kind
    }

    /// Replaces `values` with the next `count` numbers in row-major order, or fewer at the end.
    /// This reads an array of any size in constant memory. Single precision is widened exactly.
    pub fn read_next(&mut self, count: usize, values: &mut Vec<f64>) -> Result<()> {
        values.clear();
        let read = if self.header.fortran_order && self.shape().len() > 1 {
            Err(Error::new("it is in Fortran order, and cannot be read row by row"))
        } else {
            self.extend(count, values)
        };
        self.name_origin(read)
    }

    /// Reads all numbers.
    pub fn numbers(mut self) -> Result<Array> {
        let mut values = Vec::new();
        let read = limits::count_values(self.shape()).and_then(|count| self.extend(count, &mut values));
        self.name_origin(read)?;
        let NpyHeader { shape, fortran_order, .. } = self.header;
        Ok(if fortran_order { Array::from_column_major(shape, values) } else { Array { shape, values } })
    }

    /// Reads all strings. An array without dimensions has one.
    pub fn strings(mut self) -> Result<Vec<String>> {
        let strings = self.read_strings();
        self.name_origin(strings)
    }

    fn name_origin<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.origin.iter().fold(error, |error, name| error.within(name)))
    }

    fn extend(&mut self, mut count: usize, values: &mut Vec<f64>) -> Result<()> {
        if self.kind().is_text() {
            return Err(Error::new("it holds text, not numbers").with_help("save it with `astype(float)`"));
        }
        while count > 0 && self.remaining > 0 {
            count -= self.fill(count.min(PIECE_VALUES))?;
            self.kind().widen(&self.bytes, self.header.big_endian, values);
        }
        Ok(())
    }

    fn read_strings(&mut self) -> Result<Vec<String>> {
        if !self.kind().is_text() {
            return Err(Error::new("it holds numbers, not text"));
        }
        if self.remaining > MAX_SIDE as u64 {
            return Err(Error::new(format!("it is past the limit of {MAX_SIDE} strings")));
        }
        limits::check_bytes(self.remaining * self.kind().size() as u64, MAX_TEXT_BYTES)?;
        let unit = if self.header.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        let character = |&bytes: &[u8; 4]| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
        let mut strings = Vec::new();
        while self.fill(1)? > 0 {
            let padded: String = match self.kind() {
                Kind::Unicode(_) => self.bytes.as_chunks().0.iter().map(character).collect(),
                _ => String::from_utf8_lossy(&self.bytes).into(),
            };
            strings.push(padded.trim_end_matches('\0').to_owned());
        }
        Ok(strings)
    }

    /// Reads up to `count` elements into `bytes`, and says how many.
    fn fill(&mut self, count: usize) -> Result<usize> {
        let count = self.remaining.min(count as u64) as usize;
        self.bytes.resize(count * self.kind().size(), 0);
        self.source.read_exact(&mut self.bytes)?;
        self.remaining -= count as u64;
        // Reading on to the end also makes a zip archive compare its checksum.
        if self.remaining == 0 && self.source.read(&mut [0])? > 0 {
            return Err(Error::new("more data follows the array").with_help("save one array to a file"));
        }
        Ok(count)
    }
}

struct NpyHeader {
    kind: Kind,
    big_endian: bool,
    fortran_order: bool,
    shape: Vec<usize>,
}

impl NpyHeader {
    fn read(source: &mut dyn Read) -> Result<Self> {
        const MAX_HEADER_BYTES: u32 = 1 << 16;
        let mut start = [0; 8];
        let mut length = [0; 4];
        source.read_exact(&mut start)?;
        match &start[..7] {
            b"\x93NUMPY\x01" => source.read_exact(&mut length[..2])?,
            b"\x93NUMPY\x02" | b"\x93NUMPY\x03" => source.read_exact(&mut length)?,
            _ => return Err(Error::new("it is not a NumPy array of format version 1, 2 or 3")),
        }
        let length = u32::from_le_bytes(length);
        if length > MAX_HEADER_BYTES {
            return Err(Error::damaged(format!("its header claims {length} bytes")));
        }
        let mut text = vec![0; length as usize];
        source.read_exact(&mut text)?;
        Self::parse(&String::from_utf8_lossy(&text).replace('"', "'").replace(' ', ""))
    }

    fn parse(text: &str) -> Result<Self> {
        const MAX_AXES: usize = 64;
        let unreadable = || Error::damaged("its header is unreadable");
        let between = |start: &str, end: char| Some(text.split_once(start)?.1.split_once(end)?.0);
        if text.contains("'descr':[") {
            return Err(Error::new("it holds records with named fields").with_help("save a plain array"));
        }
        let descr = between("'descr':'", '\'').ok_or_else(unreadable)?;
        let axes = between("'shape':(", ')').ok_or_else(unreadable)?.split_terminator(',');
        let shape: Option<Vec<usize>> = axes.map(|axis| axis.trim_end_matches('L').parse().ok()).collect();
        let fortran_order = text.contains("'fortran_order':True");
        if !fortran_order && !text.contains("'fortran_order':False") {
            return Err(unreadable());
        }
        Ok(Self {
            kind: kind(descr.trim_start_matches(['<', '>', '|', '=']))?,
            big_endian: descr.starts_with('>'),
            fortran_order,
            shape: shape.filter(|shape| shape.len() <= MAX_AXES).ok_or_else(unreadable)?,
        })
    }
}

fn kind(code: &str) -> Result<Kind> {
    let width = |letter| code.strip_prefix(letter)?.parse::<u32>().ok().map(|width| width as usize);
    let refuse = |what: &str, help: &str| Err(Error::new(format!("it holds {what}")).with_help(help));
    Ok(match code {
        "b1" => Kind::Bool,
        "i1" => Kind::I8,
        "i2" => Kind::I16,
        "i4" => Kind::I32,
        "i8" => Kind::I64,
        "u1" => Kind::U8,
        "u2" => Kind::U16,
        "u4" => Kind::U32,
        "u8" => Kind::U64,
        "f2" => Kind::F16,
        "f4" => Kind::F32,
        "f8" => Kind::F64,
        // The file does not say which `long double` it means, so take this machine's.
        "f16" if cfg!(target_arch = "x86_64") => Kind::F80,
        "c8" | "c16" | "c32" => return Err(Error::complex()),
        "O" => {
            return refuse(
                "pickled Python objects",
                "save it with `astype(float)`, or `astype(str)` for names",
            );
        }
        _ => match width('U').map(Kind::Unicode).or(width('S').map(Kind::Bytes)) {
            Some(text) => text,
            None => return refuse(&format!("the type {}", quote(code)), "save it with `astype(float)`"),
        },
    })
}
