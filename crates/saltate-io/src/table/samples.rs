//! Samples have no fixed shape, so a misread table would pass unnoticed. These checks refuse it or warn of it.

use super::cells;
use super::quotes::unquote;
use super::rows::TextTable;
use crate::error::quote;
use crate::{Error, Result};

impl TextTable<'_> {
    pub(super) fn check_samples(&mut self, text: &str) -> Result<()> {
        const TIMES: [&str; 5] = ["t", "time", "times", "timestamp", "onset"];
        let first = self.header.first().map(|cell| unquote(cell)).unwrap_or_default();
        let name = first.split(|character: char| !character.is_alphanumeric()).next().unwrap_or_default();
        if self.columns > 1 && TIMES.iter().any(|time| name.eq_ignore_ascii_case(time)) {
            return Err(Error::new(format!(
                "its first column, {}, holds times and not samples",
                quote(first)
            ))
            .with_help("pick a column with `{path: FILE, key: NAME}`, or keep the times and the values in a file each"));
        }
        self.check_row_labels()?;
        if self.may_be_decimal_commas && self.header.len() != 2 && self.columns == 2 {
            self.warn(
                "it is read as two columns of whole numbers, but may be one column with decimal commas",
                "write the numbers with decimal points",
            );
        }
        // Only a single column needs this warning, since it would be given to every node. A wider table that
        // lacks a column fits no network, and is refused later.
        if self.has_empty_column && self.columns == 1 && self.warnings.is_empty() {
            self.warn(
                "it is read as one column, but has an empty one beside it",
                "fill the empty column, or remove the separator",
            );
        }
        if let Some(gap) = self.missing_sample(text) {
            let message = format!("row {gap} holds no sample and is skipped, so the later ones move up");
            self.warn(&message, "remove the row, or fill in the missing sample");
        }
        self.check_sample_numbering()
    }

    pub(super) fn check_values(&mut self, text: &str) -> Result<()> {
        let rows = self.rows();
        if rows > 1 && self.columns > 1 {
            return self.make_square().map_err(|_| {
                Error::new(format!("it has {rows} rows and {} columns", self.columns)).with_help(
                    "give one column; or pick one by its header with `{path: FILE, key: NAME}`, or `FILE:NAME` in a flag",
                )
            });
        }
        self.check_samples(text)
    }

    /// The first line among the numbers that may stand for a missing sample.
    fn missing_sample(&self, text: &str) -> Option<usize> {
        let gap = self.gap?;
        if self.columns == 1 {
            return Some(gap);
        }
        // Among several columns, a missing sample leaves their separators behind.
        let is_emptied =
            |line: &str| line.contains([',', ';', '\t']) && line.chars().all(|c| ",;\t \"".contains(c));
        let last = cells::lines(text).last()?.number;
        let mut numbered = (1..last).zip(text.lines()).skip(self.first_line);
        numbered.find(|(_, line)| is_emptied(line)).map(|(number, _)| number)
    }
}
