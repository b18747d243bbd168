//! A cell enters; its number leaves, however a person, a spreadsheet or Fortran spelled it.

use super::cells::{Separator, unquote};
use crate::error::quote;
use crate::{Error, Result};

/// The cell's number, taking a comma for a decimal mark.
pub(crate) fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| respelled(unquote(cell)))
}

fn respelled(cell: &str) -> Option<f64> {
    let mut plain = [0; 64];
    let mut length = 0;
    for character in cell.chars() {
        *plain.get_mut(length)? = match character {
            '\u{2212}' | '\u{2010}'..='\u{2013}' => b'-',
            ',' => b'.',
            'D' | 'd' if cell.contains('.') => b'e',
            _ => u8::try_from(character).ok()?,
        };
        length += 1;
    }
    std::str::from_utf8(&plain[..length]).ok()?.parse().ok()
}

/// Whether a cell is a number, a number with something around it, or a mark for a missing one.
pub(super) fn resembles_number(cell: &str) -> bool {
    let cell = unquote(cell);
    let is_missing =
        ["", "-", "?", "NA", "N/A", "null", "None"].iter().any(|mark| cell.eq_ignore_ascii_case(mark));
    let starts_with_digit =
        cell.chars().find(|character| character.is_alphanumeric()).is_some_and(char::is_numeric);
    is_missing || starts_with_digit || cell.starts_with('#') || number(cell).is_some()
}

#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub line: usize,
    /// From 0.
    pub column: usize,
    pub text: &'a str,
}

impl Cell<'_> {
    fn error(self, fault: &str) -> Error {
        Error::new(format!("row {}, column {}: {fault}", self.line, self.column + 1))
    }

    pub(super) fn not_a_number(self) -> Error {
        let text = unquote(self.text);
        if text.is_empty() {
            return self.error("the cell is empty").with_help("write 0 where there is nothing");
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
pub(super) struct Numbers<'a> {
    separator: Separator,
    with_point: Option<Cell<'a>>,
    with_comma: Option<Cell<'a>>,
    /// Some comma cannot be a thousands separator.
    comma_is_decimal: bool,
}

impl<'a> Numbers<'a> {
    pub(super) fn new(separator: Separator) -> Self {
        let comma_is_decimal = separator == Separator::Semicolon;
        Self { separator, with_point: None, with_comma: None, comma_is_decimal }
    }

    pub(super) fn read(&mut self, cell: Cell<'a>) -> Result<f64> {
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
            self.comma_is_decimal |= fraction.len() != 3 || !(1..=3).contains(&whole.len()) || whole == "0";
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
