//! Text enters; the lines that have content, and their cells, leave.

use super::number::number;
use crate::limits::MAX_SIDE;

#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    /// From 1.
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
    let line =
        line.split_once(" # ").filter(|(before, _)| !before.contains('"')).map_or(line, |parts| parts.0);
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
    /// Judged by the last line that has two numbers, or a label and a number, since titles come first.
    pub(super) fn detect(text: &str) -> Self {
        let is_telling = |line: &&str| {
            let numbers = words(line).filter_map(number).take(2).count();
            numbers == 2 || words(line).nth(1).is_some() && words(line).next_back().and_then(number).is_some()
        };
        let Some(line) = text.lines().rev().filter_map(content).find(is_telling) else { return Self::Blanks };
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

/// The length of the quoted text that `text` starts with, or 0. Within it a doubled quote is a quote.
fn quoted_length(text: &str) -> usize {
    let mut length = 0;
    while let Some(closing) = text[length..].strip_prefix('"').and_then(|inner| inner.find('"')) {
        length += closing + 2;
    }
    length
}

pub(super) fn unquote(cell: &str) -> &str {
    let within = |quote| cell.strip_prefix(quote)?.strip_suffix(quote);
    within('"').or_else(|| within('\'')).map_or(cell, str::trim)
}

pub(crate) fn label(cell: &str) -> String {
    unquote(cell).replace("\"\"", "\"")
}
