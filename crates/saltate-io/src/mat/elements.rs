//! The tagged elements of MAT format 5, and the variables that they spell.

use std::io::Read;
use std::ops::{Range, RangeInclusive};

use flate2::bufread::ZlibDecoder;

use crate::limits::{self, MAX_MAT_BYTES};
use crate::matrix::Sparse;
use crate::member::Stored;
use crate::{Error, Kind, Matrix, Result};

const TAG_BYTES: usize = 8;
const BYTE: u32 = 2;
const DOUBLE: u32 = 9;
pub(super) const MATRIX: u32 = 14;
pub(super) const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;

pub(super) const CELL_CLASS: u32 = 1;
pub(super) const STRUCT_CLASS: u32 = 2;
pub(super) const TEXT_CLASS: u32 = 4;
const SPARSE_CLASS: u32 = 5;
const NUMERIC_CLASSES: RangeInclusive<u32> = SPARSE_CLASS..=15;
const OBJECT_CLASS: u32 = 17;
const COMPLEX_FLAG: u32 = 0x800;
const LOGICAL_FLAG: u32 = 0x200;

#[derive(Clone)]
pub(super) struct Element {
    /// The code of its type, such as [`MATRIX`].
    pub kind: u32,
    pub data: Range<usize>,
}

/// A cursor on a sequence of elements, which lie in the `rest` of its bytes.
#[derive(Clone)]
pub(super) struct Elements<'a> {
    pub bytes: &'a [u8],
    pub rest: Range<usize>,
    pub big_endian: bool,
}

/// What the first three elements of a variable say.
pub(super) struct Description {
    flags: u32,
    pub shape: Vec<usize>,
    pub name: String,
}

impl Description {
    pub(super) fn class(&self) -> u32 {
        self.flags & 0xff
    }

    pub(super) fn is_numeric(&self) -> bool {
        NUMERIC_CLASSES.contains(&self.class())
    }
}

pub(super) fn cut_short() -> Error {
    Error::damaged("an element runs past the end")
}

impl Elements<'_> {
    fn word(&self, bytes: &[u8], index: usize) -> Result<u32> {
        let word = *bytes.as_chunks().0.get(index).ok_or_else(cut_short)?;
        Ok(if self.big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) })
    }

    pub(super) fn next(&mut self) -> Result<Element> {
        let rest = &self.bytes[self.rest.clone()];
        let first = self.word(rest, 0)?;
        // A small element packs its size into the upper half of its first word.
        let (kind, start, size) = match first >> 16 {
            0 => (first, TAG_BYTES, self.word(rest, 1)?),
            small => (first & 0xffff, TAG_BYTES / 2, small),
        };
        let end = start + size as usize;
        if end > rest.len() {
            return Err(cut_short());
        }
        let data = self.rest.start + start..self.rest.start + end;
        let padded = if kind == COMPRESSED { end } else { end.next_multiple_of(8) };
        self.rest.start += padded.min(rest.len());
        Ok(Element { kind, data })
    }

    /// Unpacks the content of a compressed variable, but only to `wanted` bytes.
    pub(super) fn unpack(&self, element: &Element, wanted: u64) -> Result<Vec<u8>> {
        let mut stream = ZlibDecoder::new(&self.bytes[element.data.clone()]);
        let mut tag = [0; TAG_BYTES];
        let mut content = Vec::new();
        stream.read_exact(&mut tag)?;
        let size = wanted.min(self.word(&tag, 1)?.into());
        limits::check_bytes(size, MAX_MAT_BYTES)?;
        // One byte more reaches the stream's checksum.
        stream.take(size + 1).read_to_end(&mut content)?;
        Ok(content)
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        let element = self.next()?;
        self.widen(element)
    }

    fn widen(&self, Element { kind, data }: Element) -> Result<Vec<f64>> {
        let data = &self.bytes[data];
        let kind = match kind {
            1 => Kind::I8,
            BYTE => Kind::U8,
            3 => Kind::I16,
            4 | 17 => Kind::U16,
            5 => Kind::I32,
            6 | 18 => Kind::U32,
            7 => Kind::F32,
            DOUBLE => Kind::F64,
            12 => Kind::I64,
            13 => Kind::U64,
            UTF8 => {
                return Ok(String::from_utf8_lossy(data)
                    .chars()
                    .map(|letter| u32::from(letter).into())
                    .collect());
            }
            _ => return Err(Error::damaged(format!("numbers of type {kind}"))),
        };
        limits::count_values(&[data.len() / kind.size()])?;
        let mut values = Vec::new();
        kind.widen(data, self.big_endian, &mut values);
        Ok(values)
    }

    /// Reads the flags, the dimensions and the name of a variable.
    pub(super) fn describe(&mut self) -> Result<Description> {
        let flags = self.next()?.data;
        let flags = self.word(&self.bytes[flags], 0)?;
        let dimensions = if flags & 0xff == OBJECT_CLASS { Vec::new() } else { self.numbers()? };
        let name = String::from_utf8_lossy(&self.bytes[self.next()?.data]).into_owned();
        Ok(Description { flags, shape: dimensions.iter().map(|&axis| axis as usize).collect(), name })
    }

    /// Reads the names of the fields, which follow the description of a struct.
    pub(super) fn field_names(&mut self) -> Result<Vec<String>> {
        let width = self.numbers()?.first().map_or(1, |&width| (width as usize).max(1));
        let names = self.bytes[self.next()?.data].chunks(width);
        Ok(names
            .map(|name| String::from_utf8_lossy(name).split('\0').next().unwrap_or_default().to_owned())
            .collect())
    }

    /// Reads a variable of characters, as its rows.
    pub(super) fn text(mut self) -> Result<Vec<String>> {
        let shape = self.describe()?.shape;
        Ok(Stored::from_column_major(shape, self.numbers()?)?.into_array()?.rows_as_text())
    }

    /// Reads a variable of numbers.
    pub(super) fn variable(mut self) -> Result<Stored> {
        let description = self.describe()?;
        if !description.is_numeric() {
            return Err(Error::new("it holds text, cells or an object, not numbers"));
        }
        if description.flags & COMPLEX_FLAG != 0 {
            return Err(Error::complex());
        }
        if description.class() != SPARSE_CLASS {
            return Stored::from_column_major(description.shape, self.numbers()?);
        }
        // MATLAB may store room for more values than the matrix has.
        let mut indices = self.numbers()?;
        let starts = self.numbers()?;
        indices.truncate(starts.last().map_or(0, |&count| count as usize));
        let mut element = self.next()?;
        // MATLAB tags the single bytes of a logical matrix as doubles.
        if description.flags & LOGICAL_FLAG != 0
            && element.data.len() < 8 * indices.len()
            && element.kind == DOUBLE
        {
            element.kind = BYTE;
        }
        let mut values = self.widen(element)?;
        values.truncate(indices.len());
        let shape: Vec<f64> = description.shape.iter().map(|&axis| axis as f64).collect();
        Matrix::from_sparse(&shape, Sparse::Columns { starts: &starts, indices: &indices }, &values)
            .map(Stored::Sparse)
    }
}
