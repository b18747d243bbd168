//! Marks for missing numbers become `nan`, which the parser takes for a number.

use std::borrow::Cow;

use super::cells::words;
use super::number::{is_missing_mark, number};

/// Only rows of numbers change, since in a header `NA` may be a region.
pub(super) fn as_nan(text: &str) -> Cow<'_, str> {
    let has_letters = |line: &str| line.contains(['N', 'n']);
    let is_row = |line: &str| {
        has_letters(line) && words(line).skip(1).all(|word| is_missing_mark(word) || number(word).is_some())
    };
    if !text.lines().any(is_row) {
        return text.into();
    }
    let is_boundary = |letter: char| letter.is_whitespace() || ",;\"".contains(letter);
    let mut changed = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        if !is_row(line) {
            changed.push_str(line);
            continue;
        }
        for piece in line.split_inclusive(is_boundary) {
            let word = piece.trim_end_matches(is_boundary);
            changed.push_str(if is_missing_mark(word) { "nan" } else { word });
            changed.push_str(&piece[word.len()..]);
        }
    }
    changed.into()
}
