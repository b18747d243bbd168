//! A first row or column of 0, 1, 2, ... may be data, or the header and index that pandas and R write.

use super::number::is_numbering;
use super::rows::TextTable;
use crate::{Error, Result};

const HOW_TO_SAVE: &str = "save only the numbers; in pandas, `to_csv(header=False, index=False)`";

impl TextTable<'_> {
    fn first_row(&self) -> impl Iterator<Item = f64> {
        self.values[..self.columns].iter().copied()
    }

    pub(super) fn first_column(&self) -> impl Iterator<Item = f64> {
        self.values.iter().step_by(self.columns).copied()
    }

    pub(super) fn drop_first_column(&mut self) {
        let mut columns = (0..self.columns).cycle();
        self.values.retain(|_| columns.next() != Some(0));
        self.columns -= 1;
    }

    /// Drops a numbered first row or column if that makes the table square, and refuses any other shape.
    pub(super) fn make_square(&mut self) -> Result<()> {
        /// Fewer numbers than this count up by chance too often.
        const CONVINCING: usize = 3;
        let rows = self.rows();
        let columns = self.columns;
        let extra_row = rows == columns + 1 && is_numbering(self.first_row());
        let extra_column = columns == rows + 1 && is_numbering(self.first_column());
        if rows == columns {
            // Distances along a chain also start 0, 1, 2, ... both ways; but they are 1 beside the diagonal.
            let is_framed =
                is_numbering(self.first_row().skip(1)) && is_numbering(self.first_column().skip(1));
            if rows > CONVINCING && is_framed && self.values[columns + 2] != 1.0 {
                self.warn(
                    "the first row and column are read as data, but look like node numbers",
                    HOW_TO_SAVE,
                );
            }
        } else if extra_row && columns >= CONVINCING {
            self.values.drain(..columns);
            if !self.row_labels.is_empty() {
                self.row_labels.remove(0);
            }
            self.warn("the first row is taken for a header that numbers the columns", HOW_TO_SAVE);
        } else if extra_column && rows >= CONVINCING {
            self.drop_first_column();
            self.warn("the first column is taken for an index that numbers the rows", HOW_TO_SAVE);
        } else {
            let help = match (rows, columns) {
                _ if extra_row => format!("if the first row is a header, {HOW_TO_SAVE}"),
                _ if extra_column => format!("if the first column is an index, {HOW_TO_SAVE}"),
                (5.., 2..=4) => "for a list of edges, head it `source,target,weight`".into(),
                _ if columns == 2 * rows => "if it has decimal commas, write decimal points".into(),
                _ => "a matrix has one row and one column a node".into(),
            };
            return Err(Error::new(format!("it is {rows} x {columns}, not square")).with_help(help));
        }
        Ok(())
    }

    /// Refuses or warns of samples that look numbered. They have no fixed shape, so their spelling decides.
    pub(super) fn check_sample_numbering(&mut self) -> Result<()> {
        let is_headless = self.header.is_empty() && self.rows() > 1;
        if is_headless && self.first_row_is_whole && is_numbering(self.first_row()) {
            let doubt = "the first row may be samples, or a header that numbers the columns";
            let first = self.values[0];
            let help = format!("if it is samples, write {first}.0 for its {first}; otherwise {HOW_TO_SAVE}");
            let later_cells = self.values.len() - self.columns;
            match self.columns {
                3.. if self.fractional_cells > 0 => return Err(Error::new(doubt).with_help(help)),
                1 if first == 1.0 => {}
                1 | 2 if self.fractional_cells < later_cells => {}
                _ => self.warn(&format!("{doubt}; it is read as samples"), &help),
            }
        }
        if self.columns > 1 && self.rows() > 2 && is_numbering(self.first_column()) {
            self.warn("the first column is read as samples, but looks like an index", HOW_TO_SAVE);
        }
        Ok(())
    }
}
