//! MAT format 5, which MATLAB writes with `-v6` and `-v7`: tagged elements, perhaps compressed.

use std::borrow::Cow;
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;

use flate2::bufread::ZlibDecoder;

use super::variable::{MatValue, MatVariable, choose};
use crate::limits::{self, MAX_MAT_BYTES};
use crate::matrix::Sparse;
use crate::{Error, Kind, Matrix, Result};

const HEADER_BYTES: usize = 128;
const TAG_BYTES: usize = 8;
/// This many bytes are enough for the flags, dimensions and name of a variable.
const DESCRIPTION_BYTES: u64 = 4096;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const SPARSE_CLASS: u32 = 5;
const NUMERIC_CLASSES: RangeInclusive<u32> = SPARSE_CLASS..=15;
const COMPLEX_FLAG: u32 = 0x800;
const LOGICAL_FLAG: u32 = 0x200;

pub(super) fn read(path: &Path, fits: fn(&[usize]) -> bool) -> Result<MatValue> {
    limits::check_bytes(path.metadata()?.len(), MAX_MAT_BYTES)?;
    let bytes = std::fs::read(path)?;
    let (header, rest) = bytes.split_at_checked(HEADER_BYTES).ok_or_else(cut_short)?;
    let mut file = Elements { rest, big_endian: header.ends_with(b"MI") };
    let mut elements = Vec::new();
    let mut variables = Vec::new();
    while !file.rest.is_empty() {
        let element = file.next()?;
        let start = file.unpack(element, DESCRIPTION_BYTES)?;
        let (_, variable) = Elements { rest: &start, ..file }.describe()?;
        // MATLAB keeps the data of objects in a variable without a name.
        if !variable.name.is_empty() {
            elements.push(element);
            variables.push(variable);
        }
    }
    let chosen = choose(&variables, fits)?;
    let content = file.unpack(elements[chosen], u64::MAX);
    let numbers = content.and_then(|content| Elements { rest: &content, ..file }.variable());
    numbers.map_err(|error| error.within(&variables[chosen].name))
}

fn cut_short() -> Error {
    Error::damaged("an element runs past the end")
}

#[derive(Clone, Copy)]
struct Element<'a> {
    /// The code of its type, such as [`MATRIX`].
    kind: u32,
    data: &'a [u8],
}

/// A cursor on a sequence of elements.
#[derive(Clone, Copy)]
struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn word(&self, bytes: &[u8], index: usize) -> Result<u32> {
        let word = *bytes.as_chunks().0.get(index).ok_or_else(cut_short)?;
        Ok(if self.big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) })
    }

    fn next(&mut self) -> Result<Element<'a>> {
        let first = self.word(self.rest, 0)?;
        // A small element packs its size into the upper half of its first word.
        let (kind, start, size) = match first >> 16 {
            0 => (first, TAG_BYTES, self.word(self.rest, 1)?),
            small => (first & 0xffff, TAG_BYTES / 2, small),
        };
        let end = start + size as usize;
        let data = self.rest.get(start..end).ok_or_else(cut_short)?;
        let padded = if kind == COMPRESSED { end } else { end.next_multiple_of(8) };
        self.rest = self.rest.get(padded..).unwrap_or_default();
        Ok(Element { kind, data })
    }

    /// Returns the content of a variable's element. A compressed one is unpacked only to `wanted` bytes.
    fn unpack(&self, element: Element<'a>, wanted: u64) -> Result<Cow<'a, [u8]>> {
        let Element { kind, data } = element;
        match kind {
            MATRIX => Ok(data.into()),
            COMPRESSED => {
                let mut stream = ZlibDecoder::new(data);
                let mut tag = [0; TAG_BYTES];
                let mut content = Vec::new();
                stream.read_exact(&mut tag)?;
                let size = wanted.min(self.word(&tag, 1)?.into());
                limits::check_bytes(size, MAX_MAT_BYTES)?;
                // One byte more reaches the stream's checksum.
                stream.take(size + 1).read_to_end(&mut content)?;
                Ok(content.into())
            }
            _ => Err(Error::damaged(format!("an element of type {kind} stands where a variable should"))),
        }
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        let Element { kind, data } = self.next()?;
        let kind = match kind {
            1 => Kind::I8,
            2 => Kind::U8,
            3 => Kind::I16,
            4 => Kind::U16,
            5 => Kind::I32,
            6 => Kind::U32,
            7 => Kind::F32,
            9 => Kind::F64,
            12 => Kind::I64,
            13 => Kind::U64,
            _ => return Err(Error::damaged(format!("numbers of type {kind}"))),
        };
        limits::count_values(&[data.len() / kind.size()])?;
        let mut values = Vec::new();
        kind.widen(data, self.big_endian, &mut values);
        Ok(values)
    }

    /// Reads the flags, the dimensions and the name.
    fn describe(&mut self) -> Result<(u32, MatVariable)> {
        const OBJECT_CLASS: u32 = 17;
        let flags = self.next()?.data;
        let flags = self.word(flags, 0)?;
        let dimensions = if flags & 0xff == OBJECT_CLASS { Vec::new() } else { self.numbers()? };
        let name = String::from_utf8_lossy(self.next()?.data).into_owned();
        let shape = dimensions.iter().map(|&axis| axis as usize).collect();
        Ok((flags, MatVariable { name, shape: NUMERIC_CLASSES.contains(&(flags & 0xff)).then_some(shape) }))
    }

    fn variable(mut self) -> Result<MatValue> {
        let (flags, variable) = self.describe()?;
        let shape = variable.shape.unwrap_or_default();
        if flags & COMPLEX_FLAG != 0 {
            return Err(Error::new("it holds complex numbers").with_help("save `real(...)` or `abs(...)`"));
        }
        if flags & 0xff != SPARSE_CLASS {
            return MatValue::from_column_major(shape, self.numbers()?);
        }
        // MATLAB may store room for more values than the matrix has.
        let mut indices = self.numbers()?;
        let starts = self.numbers()?;
        indices.truncate(starts.last().map_or(0, |&count| count as usize));
        // MATLAB tags the single bytes of a logical matrix as doubles.
        let mut values = if flags & LOGICAL_FLAG != 0 { vec![1.0; indices.len()] } else { self.numbers()? };
        values.truncate(indices.len());
        let shape: Vec<f64> = shape.iter().map(|&axis| axis as f64).collect();
        Matrix::from_sparse(&shape, Sparse::Columns { starts: &starts, indices: &indices }, &values)
            .map(MatValue::Sparse)
    }
}
