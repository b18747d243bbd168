//! What stands above and to the left of a table's numbers: a title, a header, labels, or a damaged first row.

use std::collections::HashSet;

use super::cells::{Line, Separator, words};
use super::number::{is_numbering, number, resembles_number};
use super::number_reader::TextCell;
use super::quotes::{label_of, unquote};
use super::rows::{TableKind, TextTable};
use crate::error::quote;
use crate::{Error, Result};

/// The most words that a title is expected to have.
const LONGEST_TITLE: usize = 12;

impl TextTable<'_> {
    /// Works out what the line above the numbers is, and drops the index column that a header announces.
    pub(super) fn read_margins(&mut self, kind: TableKind) -> Result<()> {
        let Some(line) = self.above else { return Ok(()) };
        let is_adjacent = line.number + 1 == self.first_line;
        let mut cells = Vec::new();
        self.separator.split(line.text, &mut cells);
        if self.announces_index(&cells) {
            self.drop_first_column();
            self.header = cells.split_off(cells.len() - self.columns);
            return Ok(());
        }
        let label_columns = usize::from(!self.row_labels.is_empty());
        let fits = cells.len() == self.columns + label_columns || cells.len() == self.columns;
        let names = &cells[cells.len().saturating_sub(self.columns)..];
        let is_numbered =
            label_columns == 1 && is_numbering(names.iter().map(|name| number(name).unwrap_or(-1.0)));
        if !kind.is_matrix() && self.has_blank_labels() && cells.len() > self.columns && !is_corner(cells[0])
        {
            return Err(TextCell { line: self.first_line, column: 0, text: "" }.not_a_number());
        }
        // A square is complete without the line, whatever it holds.
        let may_be_data = !kind.is_matrix() || self.rows() != self.columns;
        if fits && !is_numbered && may_be_data && is_damaged_row(names) {
            if is_adjacent || kind.is_matrix() {
                return Err(first_fault(line, &cells, label_columns));
            }
            self.report_title(line);
            return Ok(());
        }
        let n_names = line.text.trim_end_matches([',', ';', '\t']).split([',', ';', '\t']).count();
        if !kind.is_matrix()
            && is_adjacent
            && n_names > self.columns + label_columns
            && !line.text.contains('"')
        {
            let message =
                format!("row {}, {}, names more columns than have numbers", line.number, quote(line.text));
            self.warn(&message, "fill the empty column, or start the row with `#` if it is a title");
        } else if fits && (is_adjacent || self.columns > 1) && !is_damaged_row(names) {
            self.header = names.to_vec();
        } else if is_adjacent
            && may_be_data
            && !is_numbered
            && words(line.text).any(|word| number(word).is_some())
        {
            self.report_title(line);
        }
        Ok(())
    }

    /// Refuses samples whose first column was taken for labels but looks like damaged numbers.
    pub(super) fn check_row_labels(&mut self) -> Result<()> {
        let rows = self.rows();
        let is_damaged = |cell: &&str| match rows {
            1 => resembles_number(cell) || words(cell).last().and_then(number).is_some(),
            _ => resembles_number(cell) && !unquote(cell).is_empty(),
        };
        if self.has_blank_labels() && self.header.is_empty() {
            self.warn(
                "its first column is empty, and is skipped",
                "write `n/a` for a region that is missing",
            );
        }
        match self.row_labels.first() {
            Some(text) if self.row_labels.iter().all(is_damaged) => {
                Err(TextCell { line: self.first_line, column: 0, text }.not_a_number())
            }
            _ => Ok(()),
        }
    }

    fn has_blank_labels(&self) -> bool {
        !self.row_labels.is_empty() && self.row_labels.iter().all(|cell| unquote(cell).is_empty())
    }

    fn report_title(&mut self, line: Line<'_>) {
        let message = format!("row {}, {}, is skipped as a title", line.number, quote(line.text));
        self.warn(&message, "start a title with `#`; in a row of data, write only numbers");
    }

    /// Whether a header says that the first column of numbers only names the rows.
    fn announces_index(&self, header: &[&str]) -> bool {
        if !self.row_labels.is_empty() || self.columns < 2 {
            return false;
        }
        let is_numbered = self.rows() > 1 && is_numbering(self.first_column());
        let has_names = |cells: &[&str]| cells.iter().all(|cell| number(cell).is_none());
        // R writes no header cell above the index column.
        if header.len() + 1 == self.columns {
            return is_numbered && header.iter().all(|cell| cell.starts_with('"'));
        }
        if header.len() != self.columns {
            return false;
        }
        let ids = || header[1..].iter().map(|cell| number(cell).unwrap_or(f64::NAN));
        let is_framed_square =
            self.rows() + 1 == self.columns && self.rows() > 1 && ids().eq(self.first_column());
        is_framed_square
            || is_corner(header[0]) && (has_names(&header[1..]) || is_numbered && is_numbering(ids()))
    }

    pub(super) fn labels(&self, kind: TableKind) -> Result<Vec<String>> {
        let texts = |cells: &[&str]| -> Vec<String> {
            let are_names = cells.iter().any(|cell| number(cell).is_none() && !unquote(cell).is_empty());
            if are_names { cells.iter().map(|cell| label_of(cell)).collect() } else { Vec::new() }
        };
        let header = texts(&self.header[self.header.len().saturating_sub(self.columns)..]);
        let rows = texts(&self.row_labels);
        // The rows of a recording may be its regions, which are fewer than its samples.
        if kind == TableKind::Recording
            && !rows.is_empty()
            && (header.is_empty() || rows.len() < header.len())
        {
            return Ok(rows);
        }
        if matches!(kind, TableKind::Samples | TableKind::Recording) {
            return Ok(header);
        }
        if rows != header && rows.iter().collect::<HashSet<_>>() == header.iter().collect() {
            return Err(Error::new("its rows and its columns list the nodes in different orders")
                .with_help("sort both the same way"));
        }
        // Between blanks, a title of N words can be told from a header only where N is large.
        let is_certain = header.len() > if self.separator == Separator::Blanks { LONGEST_TITLE } else { 1 };
        Ok(if rows.is_empty() && is_certain { header } else { rows })
    }
}

/// Whether a cell is what programs write above a column that only numbers the rows.
fn is_corner(cell: &str) -> bool {
    ["", "index", "id", "Unnamed: 0"].iter().any(|corner| unquote(cell).eq_ignore_ascii_case(corner))
}

/// Whether a line that is not all numbers is still more like a row of data than like a header.
fn is_damaged_row(cells: &[&str]) -> bool {
    let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
    2 * numbers >= cells.len() || cells.iter().all(|cell| resembles_number(cell))
}

fn first_fault(line: Line<'_>, cells: &[&str], label_columns: usize) -> Error {
    let column = (label_columns..cells.len()).find(|&column| number(cells[column]).is_none()).unwrap_or(0);
    TextCell { line: line.number, column, text: cells[column] }.not_a_number()
}
