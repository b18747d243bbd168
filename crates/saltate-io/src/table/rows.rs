//! Text enters; its rows of numbers leave, with notes on their spelling that later checks go by.

use super::cells::{self, Line, Separator};
use super::number::{is_numbering, number};
use super::number_reader::{NumberReader, TextCell};
use super::quotes::unquote;
use crate::limits::{self, MAX_SIDE};
use crate::{Error, Result};

/// What a table is read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TableKind {
    Weights,
    /// A square matrix in which numbers may be missing.
    Lengths,
    Samples,
    /// Samples in which numbers may be missing.
    Recording,
    /// A value for each node or connection, in a row, a column or a square.
    Values,
}

impl TableKind {
    pub(crate) fn is_matrix(self) -> bool {
        matches!(self, Self::Weights | Self::Lengths)
    }
}

pub(super) struct TextTable<'a> {
    pub separator: Separator,
    /// The last line above the numbers, which may be a header or a title.
    pub above: Option<Line<'a>>,
    /// The line on which the numbers start.
    pub first_line: usize,
    pub header: Vec<&'a str>,
    pub row_labels: Vec<&'a str>,
    pub columns: usize,
    pub values: Vec<f64>,
    pub warnings: Vec<Error>,
    /// Whether no cell of the first row has a fraction or an exponent.
    pub first_row_is_whole: bool,
    /// The number of cells with a fraction or an exponent.
    pub fractional_cells: usize,
    /// Whether every row looks like `12,5`.
    pub may_be_decimal_commas: bool,
    /// The first line among the numbers that is empty or a comment.
    pub gap: Option<usize>,
    /// Whether every row ends in a separator with nothing behind it.
    pub has_empty_column: bool,
}

impl<'a> TextTable<'a> {
    pub(super) fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    pub(super) fn warn(&mut self, message: &str, help: &str) {
        self.warnings.push(Error::new(message).with_help(help));
    }

    /// Finds where the numbers start, by the look of the last line, and reads them.
    pub(super) fn read(text: &'a str) -> Result<Self> {
        let separator = Separator::detect(text);
        let last = cells::lines(text).last().ok_or_else(|| Error::new("it is empty: it holds no numbers"))?;
        let mut cells = Vec::new();
        separator.split(last.text, &mut cells);
        let width = cells.len();
        let last_label = cells[0];
        let has_labels = width > 1 && number(last_label).is_none();
        let label_columns = usize::from(has_labels);
        let last_fault = (label_columns..width).find(|&column| number(cells[column]).is_none());
        let last_fault = last_fault.map(|column| TextCell { line: last.number, column, text: cells[column] });

        let mut lines = cells::lines(text).peekable();
        let mut is_above = |line: &Line<'a>| {
            separator.split(line.text, &mut cells);
            let is_labelled_row = has_labels
                && cells.len() == width
                && unquote(cells[0]).is_empty() == unquote(last_label).is_empty()
                && cells[1..].iter().all(|cell| number(cell).is_some());
            let is_row =
                !unquote(cells[0]).is_empty() && cells::words(line.text).all(|word| number(word).is_some());
            let is_short_header = has_labels
                && is_row
                && width > 2
                && cells.len() + 1 == width
                && is_numbering(cells.iter().filter_map(|cell| number(cell)));
            is_short_header || !(is_labelled_row || is_row)
        };
        let mut above = None;
        while let Some(line) = lines.next_if(&mut is_above) {
            above = Some(line);
        }
        let Some(first) = lines.peek() else {
            return Err(last_fault
                .unwrap_or(TextCell { line: last.number, column: 0, text: last_label })
                .not_a_number());
        };
        let mut table = Self {
            separator,
            above,
            first_line: first.number,
            header: Vec::new(),
            row_labels: Vec::new(),
            columns: 0,
            values: Vec::new(),
            warnings: Vec::new(),
            first_row_is_whole: false,
            fractional_cells: 0,
            may_be_decimal_commas: separator == Separator::Comma,
            gap: None,
            has_empty_column: true,
        };
        // If only the last line starts with text, that line is at fault, and the table has no labels.
        separator.split(first.text, &mut cells);
        table.read_rows(lines, has_labels && cells.len() > 1 && number(cells[0]).is_none())?;
        Ok(table)
    }

    fn read_rows(&mut self, lines: impl Iterator<Item = Line<'a>>, has_labels: bool) -> Result<()> {
        let mut cells = Vec::new();
        let mut numbers = NumberReader::new(self.separator);
        let label_columns = usize::from(has_labels);
        let mut previous = None;
        for line in lines {
            self.separator.split(line.text, &mut cells);
            if cells.len() > MAX_SIDE {
                return Err(Error::new(format!(
                    "row {} is past the limit of {MAX_SIDE} columns",
                    line.number
                )));
            }
            self.row_labels.extend(&cells[..label_columns]);
            for (column, &text) in cells.iter().enumerate().skip(label_columns) {
                self.values.push(numbers.read(TextCell { line: line.number, column, text })?);
                self.fractional_cells += usize::from(text.bytes().any(|byte| b".,eE".contains(&byte)));
            }
            match previous.replace(line.number) {
                None => {
                    self.columns = cells.len() - label_columns;
                    self.first_row_is_whole = self.fractional_cells == 0;
                }
                Some(_) if cells.len() != self.columns + label_columns => {
                    return Err(self.ragged(line, cells.len() - label_columns));
                }
                Some(previous) if previous + 1 < line.number => self.gap = self.gap.or(Some(previous + 1)),
                Some(_) => {}
            }
            self.has_empty_column &= line.text.trim_end_matches([' ', '"']).ends_with([',', ';', '\t']);
            self.may_be_decimal_commas &=
                cells.len() == 2 && !line.text.contains([' ', '"', '.']) && !cells[1].starts_with('-');
            limits::count_values(&[self.rows(), self.columns])?;
        }
        numbers.finish()
    }

    fn ragged(&self, line: Line<'_>, count: usize) -> Error {
        let message = format!(
            "row {}, column {}: the row has {count} numbers, but those above have {}",
            line.number,
            count.min(self.columns) + 1,
            self.columns
        );
        let commas =
            if self.separator == Separator::Comma { ", and decimal points, not decimal commas" } else { "" };
        Error::new(message)
            .with_help(format!("give all rows the same length: write 0 in empty cells{commas}"))
    }
}
