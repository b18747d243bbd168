//! MAT format 4, which DSI Studio writes: for each variable five words, its name, and its numbers by columns.

use std::ops::Range;

use crate::limits::count_values;
use crate::matrix::Sparse;
use crate::member::{self, Content, Contents, Member, MemberReader, Stored};
use crate::table::TableKind;
use crate::{Array, Error, Kind, Loaded, Matrix, Result};

const HEADER_BYTES: usize = 20;
const KINDS: [Kind; 6] = [Kind::F64, Kind::F32, Kind::I32, Kind::I16, Kind::U16, Kind::U8];
const MAX_NAME_BYTES: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Dense,
    Text,
    /// Three columns list rows, columns and values. A last row gives the shape.
    Sparse,
}

struct Header {
    big_endian: bool,
    kind: Kind,
    class: Class,
    shape: [usize; 2],
    is_complex: bool,
    name_bytes: usize,
}

struct Reader {
    bytes: Vec<u8>,
    /// Each variable, and where its numbers lie.
    variables: Vec<(Header, Range<usize>)>,
}

/// The format has no signature, but few other files start with a header that is in range.
pub(crate) fn is_version_4(start: &[u8]) -> bool {
    Header::read(start).is_some_and(|header| {
        start.get(HEADER_BYTES).is_some_and(u8::is_ascii_alphabetic) && header.name_bytes > 1
    })
}

pub(super) fn contents(bytes: Vec<u8>) -> Result<Contents> {
    let mut members = Vec::new();
    let mut reader = Reader { bytes, variables: Vec::new() };
    let mut at = 0;
    while at < reader.bytes.len() {
        let header =
            Header::read(&reader.bytes[at..]).ok_or_else(|| Error::damaged("a variable has no header"))?;
        let start = at + HEADER_BYTES + header.name_bytes;
        let size = count_values(&header.shape)? * header.kind.size();
        let end = start + size * (1 + usize::from(header.is_complex));
        if end > reader.bytes.len() {
            return Err(Error::damaged("a variable runs past the end"));
        }
        let name = String::from_utf8_lossy(&reader.bytes[at + HEADER_BYTES..start])
            .trim_end_matches('\0')
            .to_owned();
        let class = header.class;
        let shape = header.shape.to_vec();
        reader.variables.push((header, start..start + size));
        let content = match class {
            Class::Dense => Content::Numbers(shape),
            Class::Text => Content::Names,
            Class::Sparse => {
                reader.stored(members.len()).map_or(Content::Other, |matrix| Content::Numbers(matrix.shape()))
            }
        };
        member::add(&mut members, Member::new(&name, content))?;
        at = end;
    }
    Ok(Contents { members, reader: Box::new(reader) })
}

impl Header {
    fn read(bytes: &[u8]) -> Option<Self> {
        let words: &[[u8; 4]; 5] = bytes.as_chunks().0.first_chunk()?;
        // The thousands of the first word give the order of bytes, its tens the type, and its units the class.
        let big_endian = u32::from_be_bytes(words[0]) / 100 == 10;
        let [code, rows, columns, imaginary, name_bytes] = words
            .map(if big_endian { u32::from_be_bytes } else { u32::from_le_bytes })
            .map(|word| word as usize);
        let code = if big_endian { code - 1000 } else { code };
        (imaginary <= 1 && name_bytes <= MAX_NAME_BYTES).then_some(Self {
            big_endian,
            kind: *KINDS.get(code / 10)?,
            class: *[Class::Dense, Class::Text, Class::Sparse].get(code % 10)?,
            shape: [rows, columns],
            is_complex: imaginary == 1,
            name_bytes,
        })
    }
}

impl Reader {
    fn column_major(&self, member: usize) -> Vec<f64> {
        let (header, range) = &self.variables[member];
        let mut values = Vec::new();
        header.kind.widen(&self.bytes[range.clone()], header.big_endian, &mut values);
        values
    }

    fn stored(&self, member: usize) -> Result<Stored> {
        let (header, _) = &self.variables[member];
        let values = self.column_major(member);
        match (header.class, header.shape) {
            (Class::Text, _) => Err(Error::new("it holds text, not numbers")),
            (Class::Dense, shape) if !header.is_complex => Stored::from_column_major(shape.to_vec(), values),
            (Class::Sparse, [rows, 3]) if rows > 0 => {
                let count = rows - 1;
                let from_zero = |start: usize| {
                    values[start..][..count].iter().map(|index| index - 1.0).collect::<Vec<_>>()
                };
                let layout = Sparse::Coordinates { row: &from_zero(0), column: &from_zero(rows) };
                Matrix::from_sparse(
                    &[values[count], values[rows + count]],
                    layout,
                    &values[2 * rows..][..count],
                )
                .map(Stored::Sparse)
            }
            _ => Err(Error::complex()),
        }
    }
}

impl MemberReader for Reader {
    fn numbers(&mut self, member: usize, _: usize, _: TableKind) -> Result<Loaded<Stored>> {
        self.stored(member).map(Loaded::from)
    }

    fn strings(&mut self, member: usize) -> Result<Vec<String>> {
        let (header, _) = &self.variables[member];
        Ok(Array::from_column_major(header.shape.to_vec(), self.column_major(member)).rows_as_text())
    }
}
