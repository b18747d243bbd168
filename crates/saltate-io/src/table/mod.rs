//! Text as people save it enters; a table of numbers leaves, without its titles, header and labels.
//!
//! Rows in messages are the file's lines. Where text can be read in two ways, it is refused or the reading is reported.

pub(crate) mod cells;
mod margins;
pub(crate) mod number;
mod numbering;
mod plain;

pub(crate) use plain::plain_matrix;

use crate::error::quote;
use crate::limits::{self, MAX_SIDE};
use crate::{Array, Error, Loaded, Matrix, Result, text};
use cells::{Line, Separator};
use number::{Cell, Numbers, number};
use std::borrow::Cow;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Matrix,
    Samples,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    text::decode_borrowed(bytes).map_err(|error| Error::new(format!("it {error}")))
}

pub(crate) fn parse_matrix(bytes: &[u8]) -> Result<Loaded<Matrix>> {
    let Loaded { value, labels, warnings } = parse(bytes, Purpose::Matrix)?;
    Ok(Loaded { value: value.to_matrix()?, labels, warnings })
}

/// The result has two dimensions.
pub(crate) fn parse(bytes: &[u8], purpose: Purpose) -> Result<Loaded<Array>> {
    let text = decode(bytes)?;
    if purpose == Purpose::Matrix {
        check_height(&text)?;
    }
    let mut table = Table::read(&text)?;
    table.read_margins(purpose)?;
    match purpose {
        Purpose::Matrix => table.make_square()?,
        Purpose::Samples => table.doubt_samples(&text)?,
    }
    let labels = table.labels(purpose)?;
    let value = Array { shape: vec![table.rows(), table.columns], values: table.values };
    Ok(Loaded { value, labels, warnings: table.warnings })
}

/// Refuses at once what has too many lines for any matrix, even with its titles.
fn check_height(text: &str) -> Result<()> {
    let max_rows = limits::MAX_VALUES.isqrt();
    if cells::lines(text).nth(2 * max_rows).is_some() {
        return Err(Error::new(format!("it is past the limit of {max_rows} rows for a matrix in text"))
            .with_help(
                "store a large network, or a list of edges, as a sparse matrix in HDF5, .mat or .npz",
            ));
    }
    Ok(())
}

struct Table<'a> {
    separator: Separator,
    /// The last line above the numbers, and whether it touches them.
    above: Option<(Line<'a>, bool)>,
    /// The line on which the numbers start.
    first_line: usize,
    header: Vec<&'a str>,
    row_labels: Vec<&'a str>,
    columns: usize,
    values: Vec<f64>,
    warnings: Vec<Error>,
    /// How the numbers are spelled: the first row without a fraction or exponent, and how many cells with one.
    first_row_is_whole: bool,
    fractional_cells: usize,
    /// Every row is like `12,5`.
    may_be_decimal_commas: bool,
    /// The first line among the numbers that is empty or a comment.
    gap: Option<usize>,
    /// Every row has a separator with nothing behind it.
    has_empty_column: bool,
}

impl<'a> Table<'a> {
    fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    fn warn(&mut self, message: &str, help: &str) {
        self.warnings.push(Error::new(message).with_help(help));
    }

    /// Finds where the numbers start, by the look of the last line, and reads them.
    fn read(text: &'a str) -> Result<Self> {
        let separator = Separator::detect(text);
        let last = cells::lines(text).last().ok_or_else(|| Error::new("it is empty: it holds no numbers"))?;
        let mut cells = Vec::new();
        separator.split(last.text, &mut cells);
        let width = cells.len();
        let last_label = cells[0];
        let has_labels = width > 1 && number(last_label).is_none();
        let skipped = usize::from(has_labels);
        let last_fault = (skipped..width).find(|&column| number(cells[column]).is_none());
        let last_fault = last_fault.map(|column| Cell { line: last.number, column, text: cells[column] });

        let mut lines = cells::lines(text).peekable();
        let mut is_above = |line: &Line<'a>| {
            separator.split(line.text, &mut cells);
            let is_labelled_row = has_labels
                && cells.len() == width
                && cells::unquote(cells[0]).is_empty() == cells::unquote(last_label).is_empty()
                && cells[1..].iter().all(|cell| number(cell).is_some());
            let is_row = !cells::unquote(cells[0]).is_empty()
                && cells::words(line.text).all(|word| number(word).is_some());
            let is_short_header = has_labels
                && is_row
                && width > 2
                && cells.len() + 1 == width
                && numbering::is_numbering(cells.iter().filter_map(|cell| number(cell)));
            is_short_header || !(is_labelled_row || is_row)
        };
        let above = std::iter::from_fn(|| lines.next_if(&mut is_above)).last();
        let Some(first) = lines.peek() else {
            return Err(last_fault
                .unwrap_or(Cell { line: last.number, column: 0, text: last_label })
                .not_a_number());
        };
        let mut table = Self {
            separator,
            above: above.map(|line| (line, line.number + 1 == first.number)),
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
        // Numbers above a last line that starts with text: that line is at fault, and there are no labels.
        separator.split(first.text, &mut cells);
        table.read_rows(lines, has_labels && cells.len() > 1 && number(cells[0]).is_none())?;
        Ok(table)
    }

    fn read_rows(&mut self, lines: impl Iterator<Item = Line<'a>>, has_labels: bool) -> Result<()> {
        let mut cells = Vec::new();
        let mut numbers = Numbers::new(self.separator);
        let skipped = usize::from(has_labels);
        let mut previous = None;
        for line in lines {
            self.separator.split(line.text, &mut cells);
            if cells.len() > MAX_SIDE {
                return Err(Error::new(format!(
                    "row {} is past the limit of {MAX_SIDE} columns",
                    line.number
                )));
            }
            self.row_labels.extend(&cells[..skipped]);
            for (column, &text) in cells.iter().enumerate().skip(skipped) {
                self.values.push(numbers.read(Cell { line: line.number, column, text })?);
                self.fractional_cells += usize::from(text.bytes().any(|byte| b".,eE".contains(&byte)));
            }
            match previous.replace(line.number) {
                None => {
                    (self.columns, self.first_row_is_whole) =
                        (cells.len() - skipped, self.fractional_cells == 0)
                }
                Some(_) if cells.len() != self.columns + skipped => {
                    return Err(self.ragged(line, cells.len() - skipped));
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

    fn doubt_samples(&mut self, text: &str) -> Result<()> {
        const TIMES: [&str; 5] = ["t", "time", "times", "timestamp", "onset"];
        let first = self.header.first().map(|cell| cells::unquote(cell)).unwrap_or_default();
        let name = first.split(|character: char| !character.is_alphanumeric()).next().unwrap_or_default();
        if self.columns > 1 && TIMES.iter().any(|time| name.eq_ignore_ascii_case(time)) {
            return Err(Error::new(format!(
                "its first column, {}, holds times and not samples",
                quote(first)
            ))
            .with_help("keep the times and the values in a file each"));
        }
        self.check_row_labels()?;
        if self.may_be_decimal_commas && self.header.len() != 2 && self.columns == 2 {
            self.warn(
                "it is read as two columns of whole numbers, but may be one column with decimal commas",
                "write the numbers with decimal points",
            );
        }
        // With more columns, one too few fits no network; one alone would go to every node.
        if self.has_empty_column && self.columns == 1 && self.warnings.is_empty() {
            self.warn(
                "it is read as one column, but has an empty one beside it",
                "fill the empty column, or remove the separator",
            );
        }
        // Among several columns, a missing sample leaves their separators behind.
        let is_emptied =
            |line: &str| line.contains([',', ';', '\t']) && line.chars().all(|c| ",;\t \"".contains(c));
        let last = cells::lines(text).last().map_or(0, |line| line.number);
        let emptied = || (1..last).zip(text.lines()).skip(self.first_line).find(|(_, line)| is_emptied(line));
        if let Some(gap) =
            self.gap.and_then(|gap| if self.columns == 1 { Some(gap) } else { Some(emptied()?.0) })
        {
            let message = format!("row {gap} holds no sample and is skipped, so the later ones move up");
            self.warn(&message, "remove the row, or fill in the missing sample");
        }
        self.doubt_numbering()
    }
}
