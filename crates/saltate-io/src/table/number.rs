//! A cell enters; its number leaves, however a person, a spreadsheet or Fortran spelled it.

use super::quotes::unquote;

/// The cell's number, taking a comma for a decimal mark.
pub(crate) fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| respelled(unquote(cell)))
}

/// Parses a number that has a typographic minus, a decimal comma or Fortran's `D` for the exponent.
pub(super) fn respelled(cell: &str) -> Option<f64> {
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

/// Whether a cell says, as BIDS, R and spreadsheets do, that its number is missing.
pub(super) fn is_missing_mark(cell: &str) -> bool {
    ["n/a", "NA", "#N/A"].iter().any(|mark| unquote(cell).eq_ignore_ascii_case(mark))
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

/// Whether the values count up from 0 or from 1.
pub(crate) fn is_numbering(values: impl Iterator<Item = f64>) -> bool {
    let mut values = values.peekable();
    let Some(&first) = values.peek() else { return false };
    (first == 0.0 || first == 1.0) && values.zip(0..).all(|(value, step)| value == first + f64::from(step))
}
