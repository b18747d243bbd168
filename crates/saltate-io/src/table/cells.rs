//! Text enters; the lines that have content, and their cells, leave.

use super::number::number;
use super::quotes::{quoted_length, unquote};
use crate::limits::MAX_SIDE;

#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    /// The line's number in the file, counted from 1.
    pub number: usize,
    pub text: &'a str,
}

/// The lines that are neither empty nor comments.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let numbered = text.lines().zip(1..);
    numbered.filter_map(|(text, number)| Some(Line { number, text: content(text)? }))
}

fn content(line: &str) -> Option<&str> {
    const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#NV", "#DIV/0", "#VALUE!", "#REF!", "#NAME?", "#NUM!"];
    let start = line.trim_start();
    let is_remark = ["#", "%", "//", "```"].iter().any(|mark| start.starts_with(mark))
        && !SPREADSHEET_ERRORS.iter().any(|error| start.starts_with(error));
    let line = match line.split_once(" # ") {
        Some((before, _)) if !before.contains('"') => before,
        _ => line,
    };
    // A lone pair of quotes is how pandas writes a missing value in a single column.
    let is_empty =
        line != "\"\"" && line.chars().all(|character| is_separator(character) || character == '"');
    (!is_remark && !is_empty).then_some(line)
}

fn is_separator(character: char) -> bool {
    matches!(character, ',' | ';') || character.is_whitespace()
}

/// The pieces of a line between any separators, whichever the file uses.
pub(super) fn words(line: &str) -> impl DoubleEndedIterator<Item = &str> {
    line.split(|character| is_separator(character) || character == '"').filter(|word| !word.is_empty())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Separator {
    Blanks,
    Tab,
    Comma,
    Semicolon,
}

impl Separator {
    /// Judges by the last line that has two numbers, or a label and a number, since titles come first.
    pub(super) fn detect(text: &str) -> Self {
        let is_telling = |line: &&str| {
            let has_two_numbers = words(line).filter_map(number).nth(1).is_some();
            let has_two_words = words(line).nth(1).is_some();
            has_two_numbers || has_two_words && words(line).next_back().and_then(number).is_some()
        };
        let Some(line) = text.lines().rev().filter_map(content).find(is_telling) else { return Self::Blanks };
        // Each quoted stretch becomes `_`, so that separators within quotes do not count.
        let unquoted: String =
            line.trim_end_matches(is_separator).split('"').step_by(2).collect::<Vec<_>>().join("_");
        let is_one_cell = |cell: &str| cell.split_whitespace().count() == 1 && !cell.ends_with(',');
        if unquoted.contains(';') {
            Self::Semicolon
        } else if unquoted.contains('\t')
            && !unquoted.contains(",\t")
            && unquoted.split('\t').skip(1).all(is_one_cell)
        {
            // Before the first tab may stand a label with blanks in it, but not several numbers.
            let first = unquoted.split('\t').next().unwrap_or_default();
            let is_mixed = first.split_whitespace().filter_map(number).count() > 1;
            if is_mixed { Self::Blanks } else { Self::Tab }
        } else if unquoted.contains(',') {
            Self::Comma
        } else {
            Self::Blanks
        }
    }

    /// Fills `cells` with those of `line`, trimmed but with their quotes. Empty cells at the end are dropped.
    pub(crate) fn split<'a>(self, line: &'a str, cells: &mut Vec<&'a str>) {
        cells.clear();
        let mut rest = line.trim_end_matches(is_separator);
        while !rest.is_empty() && cells.len() <= MAX_SIDE {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() && (c != '\t' || self != Self::Tab));
            let quoted = quoted_length(rest);
            let end = rest[quoted..]
                .find(|character| self.separates(character))
                .map_or(rest.len(), |at| quoted + at);
            cells.push(rest[..end].trim_end());
            let mut after = rest[end..].chars();
            after.next();
            rest = after.as_str();
        }
        while cells.len() > 1 && cells.last().is_some_and(|cell| unquote(cell).is_empty()) {
            cells.pop();
        }
    }

    fn separates(self, character: char) -> bool {
        match self {
            // A no-break space may group the digits of one number.
            Self::Blanks => character.is_ascii_whitespace(),
            Self::Tab => character == '\t',
            Self::Comma => character == ',',
            Self::Semicolon => character == ';',
        }
    }
}
