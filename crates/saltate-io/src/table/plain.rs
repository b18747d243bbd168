//! The fast path for a matrix as a program writes it: only numbers, which stream straight into compressed rows.

use std::io::{BufRead, BufReader, Read};

use super::number::is_numbering;
use crate::Matrix;
use crate::limits::MAX_VALUES;

const MAX_LINE_BYTES: u64 = 1 << 20;

/// Returns `None` for anything but a plain square of numbers. The full parser then reads it or says what is wrong.
pub(crate) fn plain_matrix(source: &mut dyn Read) -> Option<Matrix> {
    let mut source = BufReader::with_capacity(1 << 16, source);
    let mut line = Vec::new();
    let mut row = RowParser::default();
    let mut matrix = None;
    loop {
        line.clear();
        match source.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line).ok()? as u64 {
            0 => break,
            MAX_LINE_BYTES => return None,
            _ => {}
        }
        let columns = row.parse(line.trim_ascii())?;
        if columns > 0 {
            let matrix = matrix.get_or_insert_with(|| Matrix::zeros(0, columns));
            if columns != matrix.columns() || matrix.rows() == columns || columns * columns > MAX_VALUES {
                return None;
            }
            matrix.push_row(row.entries.iter().copied());
        }
    }
    let may_have_header = |matrix: &Matrix| is_numbering((1..matrix.columns()).map(|at| matrix.get(0, at)));
    matrix.filter(|matrix| matrix.rows() == matrix.columns() && !may_have_header(matrix))
}

#[derive(Default)]
struct RowParser {
    /// The (column, value) of each entry that is not zero.
    entries: Vec<(usize, f64)>,
    /// How this file spells a zero and the separator after it. Most of a connectome is this, over and over.
    zero: Vec<u8>,
    /// Whether this file separates with commas, once that is known.
    has_commas: Option<bool>,
}

impl RowParser {
    /// Fills `entries` from a line, and returns its number of columns.
    fn parse(&mut self, mut rest: &[u8]) -> Option<usize> {
        self.entries.clear();
        let mut column = 0;
        while !rest.is_empty() {
            if !self.zero.is_empty() && rest.starts_with(&self.zero) {
                rest = skip_blanks(&rest[self.zero.len()..]);
            } else {
                let (value, after) = self.cell(rest)?;
                if value != 0.0 {
                    self.entries.push((column, value));
                } else if !after.is_empty() {
                    self.zero.clear();
                    self.zero.extend_from_slice(&rest[..rest.len() - after.len()]);
                }
                rest = after;
            }
            column += 1;
        }
        Some(column)
    }

    /// Parses one number, and returns it with the text after its separator.
    fn cell<'a>(&mut self, text: &'a [u8]) -> Option<(f64, &'a [u8])> {
        let end = text.iter().position(|byte| matches!(byte, b' ' | b'\t' | b',')).unwrap_or(text.len());
        let value = std::str::from_utf8(&text[..end]).ok()?.parse().ok()?;
        let rest = skip_blanks(&text[end..]);
        let after_comma = rest.strip_prefix(b",");
        let has_comma = after_comma.is_some();
        if !rest.is_empty() && *self.has_commas.get_or_insert(has_comma) != has_comma {
            return None;
        }
        Some((value, after_comma.map_or(rest, skip_blanks)))
    }
}

fn skip_blanks(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] = text {
        text = rest;
    }
    text
}
