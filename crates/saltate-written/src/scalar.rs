//! Traces bytes of a string's value back to the file, through quotes, escapes, folding and indentation.

use std::ops::Range;

/// The bytes of `file` that spell `part` (or all) of the scalar at `start`, whose value is `value`.
pub(crate) fn span(
    file: &str,
    start: usize,
    value: Option<&str>,
    part: Option<Range<usize>>,
) -> Range<usize> {
    let start = after_properties(file, start);
    if let Some(value) = value {
        let traced_part = part.and_then(|part| trace(file, start, value, part));
        if let Some(bytes) = traced_part.or_else(|| trace(file, start, value, 0..value.len())) {
            return bytes;
        }
    }
    start..start + word_length(&file[start..])
}

fn word_length(text: &str) -> usize {
    text.find(|letter: char| letter.is_whitespace() || ",]}:".contains(letter)).unwrap_or(text.len())
}

/// Skips an anchor and a tag.
fn after_properties(file: &str, start: usize) -> usize {
    let mut rest = &file[start..];
    while rest.starts_with(['&', '!']) {
        rest = rest.trim_start_matches(|letter: char| !letter.is_whitespace()).trim_start();
    }
    file.len() - rest.len()
}

/// YAML changes only white space and escapes, so the other letters of value and file pair up in order.
fn trace(file: &str, start: usize, value: &str, part: Range<usize>) -> Option<Range<usize>> {
    let opener = file[start..].chars().next()?;
    let mut at = match opener {
        '"' | '\'' => start + 1,
        '|' | '>' => start + file[start..].find('\n')?,
        _ => start,
    };
    let mut first = None;
    for (index, letter) in value.char_indices().filter(|(_, letter)| !letter.is_whitespace()) {
        if index >= part.end && first.is_some() {
            break;
        }
        let bytes = next_letter(file, at, opener, letter)?;
        at = bytes.end;
        if index >= part.start {
            first.get_or_insert(bytes.start);
        }
    }
    Some(first.unwrap_or(at)..at)
}

/// The bytes that spell `letter`, which is the next in the file after white space.
fn next_letter(file: &str, mut at: usize, opener: char, letter: char) -> Option<Range<usize>> {
    loop {
        let mut rest = file.get(at..)?.chars();
        let length = match (opener, rest.next()?) {
            (_, blank) if blank.is_whitespace() => {
                at += blank.len_utf8();
                continue;
            }
            ('"', '\\') => match rest.next()? {
                'n' | 't' | 'r' | ' ' | '\n' => {
                    at += 2;
                    continue;
                }
                'x' => 4,
                'u' => 6,
                'U' => 10,
                _ => 2,
            },
            ('\'', '\'') => 2,
            (_, found) if found == letter => found.len_utf8(),
            _ => return None,
        };
        return file.get(at..at + length).map(|_| at..at + length);
    }
}
