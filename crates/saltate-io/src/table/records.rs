//! Text whose rows are records, such as edges or regions, enters; its columns leave, as numbers or as names.

use super::cells::{self, Line, Separator};
use super::number::{is_missing_mark, number};
use super::number_reader::{NumberReader, TextCell};
use super::quotes::label_of;
use crate::limits::{self, MAX_MEMBERS};
use crate::{Error, Result};

/// A header may follow so many lines of titles.
pub(crate) const MAX_TITLES: usize = 20;

/// The headers of a column that only counts the rows.
pub(crate) const COUNTERS: [&str; 5] = ["", "index", "id", "matrix_index", "Unnamed: 0"];

pub(crate) struct Records<'a> {
    separator: Separator,
    /// Empty if there is none.
    pub header: Vec<String>,
    rows: Vec<Line<'a>>,
    /// The cells of all rows, and where each row starts among them.
    cells: Vec<&'a str>,
    starts: Vec<usize>,
}

impl<'a> Records<'a> {
    /// Takes every line for a record.
    pub(crate) fn bare(text: &'a str) -> Result<Self> {
        let first =
            cells::lines(text).next().ok_or_else(|| Error::new("it is empty: it holds no numbers"))?;
        Self::read(separator_of(first.text), Vec::new(), &mut cells::lines(text))
    }

    /// Takes the first line for the header.
    pub(crate) fn headed(text: &'a str) -> Result<Self> {
        let mut lines = cells::lines(text);
        let first = lines.next().map_or("", |line| line.text);
        Self::read(separator_of(first), header_of(first), &mut lines)
    }

    /// Takes the first line that has one of these `names` for the header, and gives the column of that name too.
    pub(crate) fn headed_by(text: &'a str, names: &[&str]) -> Result<Option<(Self, usize)>> {
        let records = Self::under(text, |line| position(&header_of(line), names).is_some())?;
        Ok(records.and_then(|records| records.column(names).map(|column| (records, column))))
    }

    /// Takes the first line that passes a test for the header, and skips the titles above it.
    pub(crate) fn under(text: &'a str, is_header: impl Fn(&str) -> bool) -> Result<Option<Self>> {
        let mut lines = cells::lines(text);
        let Some(line) = lines.by_ref().take(MAX_TITLES).find(|line| is_header(line.text)) else {
            return Ok(None);
        };
        Self::read(separator_of(line.text), header_of(line.text), &mut lines).map(Some)
    }

    fn read(
        separator: Separator,
        mut header: Vec<String>,
        lines: &mut dyn Iterator<Item = Line<'a>>,
    ) -> Result<Self> {
        if header.len() > MAX_MEMBERS {
            return Err(Error::new(format!("it is past the limit of {MAX_MEMBERS} named columns")));
        }
        let mut rows = Vec::new();
        let mut all = Vec::new();
        let mut starts = vec![0];
        let mut cells = Vec::new();
        for line in lines {
            separator.split(line.text, &mut cells);
            // R writes no header above the names of its rows.
            if rows.is_empty()
                && !header.is_empty()
                && cells.len() == header.len() + 1
                && cells[0].starts_with('"')
            {
                header.insert(0, String::new());
            }
            if !header.is_empty() && cells.len() > header.len() {
                let message = format!(
                    "row {} has {} cells, but the header has {}",
                    line.number,
                    cells.len(),
                    header.len()
                );
                return Err(Error::new(message)
                    .with_help("write decimal points, and quote a name that holds the separator"));
            }
            all.extend(&cells);
            limits::count_values(&[all.len()])?;
            starts.push(all.len());
            rows.push(line);
        }
        Ok(Self { separator, header, rows, cells: all, starts })
    }

    /// The number of cells in the longest row.
    pub(crate) fn width(&self) -> usize {
        self.starts.array_windows().map(|[start, end]| end - start).max().unwrap_or(0)
    }

    /// The line of the file on which a record stands.
    pub(crate) fn line(&self, row: usize) -> usize {
        self.rows[row].number
    }

    /// The column with the first of these names that the header has, in any case.
    pub(crate) fn column(&self, names: &[&str]) -> Option<usize> {
        position(&self.header, names)
    }

    pub(crate) fn starts_with_number(&self, column: usize) -> bool {
        self.cells(column)
            .next()
            .is_some_and(|cell| number(cell.text).is_some() || is_missing_mark(cell.text))
    }

    /// Whether at least half of a column's cells are numbers.
    pub(crate) fn is_mostly_numbers(&self, column: usize) -> bool {
        2 * self.cells(column).filter(|cell| number(cell.text).is_some()).count() >= self.rows.len()
    }

    /// A mark for a missing number gives NaN.
    pub(crate) fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        let mut reader = NumberReader::new(self.separator);
        let read =
            |cell: TextCell<'a>| if is_missing_mark(cell.text) { Ok(f64::NAN) } else { reader.read(cell) };
        let numbers = self.cells(column).map(read).collect::<Result<_>>()?;
        reader.finish().map(|()| numbers)
    }

    pub(crate) fn texts(&self, column: usize) -> Result<Vec<String>> {
        let read = |cell: TextCell| match label_of(cell.text) {
            text if text.is_empty() => Err(cell.error("the name is missing")),
            text => Ok(text),
        };
        self.cells(column).map(read).collect()
    }

    /// A row that is too short has an empty cell.
    fn cells(&self, column: usize) -> impl Iterator<Item = TextCell<'a>> {
        self.rows.iter().zip(self.starts.array_windows()).map(move |(line, &[start, end])| TextCell {
            line: line.number,
            column,
            text: self.cells[start..end].get(column).copied().unwrap_or(""),
        })
    }
}

fn separator_of(line: &str) -> Separator {
    let marks = [('\t', Separator::Tab), (';', Separator::Semicolon), (',', Separator::Comma)];
    marks
        .into_iter()
        .find(|(mark, _)| line.contains(*mark))
        .map_or(Separator::Blanks, |(_, separator)| separator)
}

pub(crate) fn header_of(line: &str) -> Vec<String> {
    let mut cells = Vec::new();
    separator_of(line).split(line, &mut cells);
    cells.into_iter().map(label_of).collect()
}

pub(crate) fn position(header: &[String], names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| header.iter().position(|own| own.eq_ignore_ascii_case(name)))
}
