//! The cells of one table enter; their numbers leave, or an error that names the cell.

use super::cells::Separator;
use super::number::{number, respelled};
use super::quotes::unquote;
use crate::error::quote;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct TextCell<'a> {
    pub line: usize,
    /// The column, counted from 0.
    pub column: usize,
    pub text: &'a str,
}

impl TextCell<'_> {
    pub(super) fn error(self, fault: &str) -> Error {
        Error::new(format!("row {}, column {}: {fault}", self.line, self.column + 1))
    }

    pub(super) fn not_a_number(self) -> Error {
        let text = unquote(self.text);
        if text.is_empty() {
            return self
                .error("the cell is empty")
                .with_help("write 0 where there is nothing, or `n/a` for what a recording lacks");
        }
        let help = if text.contains(',') || text.split_whitespace().filter_map(number).count() > 1 {
            "use one separator throughout; write a decimal point, not a decimal comma, and no thousands separator"
        } else {
            "write plain numbers such as -1.5e3; start a remark with `#`, and quote a label that has blanks"
        };
        self.error(&format!("{} is not a number", quote(text))).with_help(help)
    }
}

/// Reads the cells of one table, and makes sure that they agree on what a comma means.
pub(super) struct NumberReader<'a> {
    separator: Separator,
    /// The first cell with a point.
    with_point: Option<TextCell<'a>>,
    /// The first cell with a comma.
    with_comma: Option<TextCell<'a>>,
    /// Whether some comma cannot be a thousands separator.
    comma_is_decimal: bool,
}

impl<'a> NumberReader<'a> {
    pub(super) fn new(separator: Separator) -> Self {
        let comma_is_decimal = separator == Separator::Semicolon;
        Self { separator, with_point: None, with_comma: None, comma_is_decimal }
    }

    pub(super) fn read(&mut self, cell: TextCell<'a>) -> Result<f64> {
        if self.with_point.is_none() && cell.text.contains('.') {
            self.with_point = Some(cell);
        }
        if let Ok(value) = cell.text.parse() {
            return Ok(value);
        }
        let text = unquote(cell.text);
        if let Some((whole, fraction)) = text.split_once(',') {
            if self.separator == Separator::Blanks && text == cell.text {
                return Err(cell.not_a_number());
            }
            let whole = whole.trim_start_matches(|character: char| !character.is_ascii_digit());
            let may_group_thousands = fraction.len() == 3 && (1..=3).contains(&whole.len()) && whole != "0";
            self.comma_is_decimal |= !may_group_thousands;
            self.with_comma.get_or_insert(cell);
        }
        respelled(text).ok_or_else(|| cell.not_a_number())
    }

    pub(super) fn finish(self) -> Result<()> {
        let Some(comma) = self.with_comma else { return Ok(()) };
        let fault = match self.with_point {
            Some(point) => {
                format!("has a comma, but {} in row {} has a point", quote(point.text), point.line)
            }
            None if self.comma_is_decimal => return Ok(()),
            None => "may have a decimal comma or a thousands separator".into(),
        };
        Err(comma
            .error(&format!("{} {fault}", quote(unquote(comma.text))))
            .with_help("write the numbers with a decimal point and no thousands separator"))
    }
}
