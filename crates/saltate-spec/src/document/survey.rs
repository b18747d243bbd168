//! A quick look at text before the YAML parser sees it. That parser takes time quadratic in the depth of
//! brackets, and holds the whole document in memory before it yields a value.

use crate::limits::{MAX_NESTING, MAX_VALUES};

#[derive(Debug, PartialEq)]
pub(super) enum Excess {
    /// The brackets nest too deep at this byte.
    Nesting(usize),
    Values,
}

pub(super) fn check(text: &str) -> Result<(), Excess> {
    let bytes = text.as_bytes();
    let mut at = 0;
    let mut line_start = 0;
    let mut depth = 0;
    let mut values = 0;
    let mut in_word = false;
    while let Some(&byte) = bytes.get(at) {
        let before_blank = bytes.get(at + 1).is_none_or(u8::is_ascii_whitespace);
        match byte {
            b'\n' => {
                line_start = at + 1;
                in_word = false;
            }
            b' ' | b'\t' => {}
            b'#' if at == 0 || bytes[at - 1].is_ascii_whitespace() => at = end_of(bytes, at, b"\n") - 1,
            b'[' | b'{' if depth > 0 || !in_word => {
                depth += 1;
                values += 1;
                in_word = false;
            }
            b']' | b'}' if depth > 0 => depth -= 1,
            b',' if depth > 0 => {
                values += 1;
                in_word = false;
            }
            // A colon stands for a key and a value. In brackets, the comma has counted the key already.
            b':' if before_blank || !in_word => {
                values += if depth == 0 { 2 } else { 1 };
                in_word = false;
            }
            _ if in_word => {}
            b'-' | b'?' if before_blank => values += 1,
            b'&' | b'!' => at = end_of(bytes, at, b" \t\n,[]{}") - 1,
            b'"' | b'\'' => at = closing_quote(bytes, at),
            b'|' | b'>' if depth == 0 => at = end_of_block(bytes, line_start, at) - 1,
            _ => in_word = true,
        }
        if depth > MAX_NESTING {
            return Err(Excess::Nesting(at));
        }
        if values > MAX_VALUES {
            return Err(Excess::Values);
        }
        at += 1;
    }
    Ok(())
}

fn end_of(bytes: &[u8], from: usize, stops: &[u8]) -> usize {
    bytes[from..].iter().position(|byte| stops.contains(byte)).map_or(bytes.len(), |length| from + length)
}

fn closing_quote(bytes: &[u8], opening: usize) -> usize {
    let quote = bytes[opening];
    let mut at = opening + 1;
    while bytes.get(at).is_some_and(|&byte| byte != quote) {
        at += if quote == b'"' && bytes[at] == b'\\' { 2 } else { 1 };
    }
    at
}

/// The line break after a block scalar: its lines are indented further than the key that opens it.
fn end_of_block(bytes: &[u8], line_start: usize, header: usize) -> usize {
    let lead = bytes[line_start..header].iter().take_while(|byte| b" -".contains(byte)).count();
    let has_key = line_start + lead < header;
    let indent = if has_key { lead } else { lead.saturating_sub(2) };
    let mut end = end_of(bytes, header, b"\n");
    while end < bytes.len() {
        let next = end_of(bytes, end + 1, b"\n");
        if bytes[end + 1..next].iter().position(|&byte| byte != b' ').is_some_and(|lead| lead <= indent) {
            break;
        }
        end = next;
    }
    end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_text_are_not_nesting() {
        let open = "[".repeat(200);
        for text in ["a: x @", "a: '@'", "a: \"\\\" @\"", "a: 1 # @", "a: |\n  @\n\n  @\nb: 1", "- >\n  @"] {
            assert_eq!(check(&text.replace('@', &open)), Ok(()), "{text}");
        }
    }

    #[test]
    fn text_does_not_hide_nesting() {
        let open = "[']', ".repeat(200);
        for text in ["a: @", "a: it's\nb: &x @", "- a: |\n    [\"\n  b: @", "{\"a\":@"] {
            assert!(matches!(check(&text.replace('@', &open)), Err(Excess::Nesting(_))), "{text}");
        }
    }
}
