//! A spec's names and descriptions enter; identifiers and comments that stay what they are leave.

use std::collections::HashSet;

use crate::spelling::identifier;

pub(super) const WIDTH: usize = 110;

/// Keywords, and what the emitted code itself has in scope.
const RESERVED: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield Self Some None Ok Err DT \
    fma select at_least at_most pow modulo atan2 min max less less_equal equal not_equal and or single \
    parameters coefficients state start inputs clock stimuli slopes step sources record at_start at_middle at_end";

/// Gives out each identifier once.
#[derive(Clone)]
pub(super) struct Names(HashSet<String>);

impl Names {
    pub(super) fn new() -> Self {
        Self(RESERVED.split_whitespace().map(String::from).collect())
    }

    pub(super) fn fresh(&mut self, wanted: &str) -> String {
        let spelled = identifier(wanted);
        let mut stem = spelled.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        if !stem.starts_with(char::is_alphabetic) {
            stem.insert_str(0, "value");
        }
        let keyword = RESERVED.split_whitespace().any(|word| word == stem).then(|| format!("{stem}_"));
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let mut candidates = [stem.clone()].into_iter().chain(keyword).chain(numbered);
        candidates.find(|name| self.0.insert(name.clone())).expect("numbers never end")
    }
}

/// A user's text as one paragraph of Markdown that holds no markup.
pub(super) fn plain(text: &str) -> String {
    // The compiler refuses a comment that changes the direction of writing.
    let is_blank = |c: char| {
        c.is_whitespace() || c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let escape =
        |c: char| matches!(c, '\\' | '`' | '[' | ']' | '<' | '~').then_some('\\').into_iter().chain([c]);
    let words = text.split(is_blank).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ").chars().flat_map(escape).collect()
}

/// Lines that begin with `prefix`, which holds the indentation and the slashes. `\n` parts paragraphs.
pub(super) fn comment(prefix: &str, text: &str) -> String {
    let opens_block = |word: &str| {
        word.starts_with(['>', '#'])
            || word.chars().all(|c| "-+*=_".contains(c))
            || word.trim_start_matches(|c: char| c.is_ascii_digit()).chars().all(|c| ".)".contains(c))
    };
    let paragraph = |text: &str| {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            match lines.last_mut() {
                Some(line) if opens_block(word) || line.len() + word.len() < WIDTH => {
                    *line += &format!(" {word}")
                }
                None if opens_block(word) => {
                    let at = word.find(|c: char| !c.is_ascii_digit()).unwrap_or(word.len());
                    let escape = if at < word.len() { "\\" } else { "" };
                    lines.push(format!("{prefix} {}{escape}{}", &word[..at], &word[at..]));
                }
                _ => lines.push(format!("{prefix} {word}")),
            }
        }
        lines.join("\n") + "\n"
    };
    text.lines()
        .filter(|line| !line.trim().is_empty())
        .map(paragraph)
        .collect::<Vec<_>>()
        .join(&format!("{prefix}\n"))
}

/// `open`, the items and `close` on one line if they fit, else with a line for each item.
pub(super) fn list(indent: usize, open: &str, items: &[String], close: &str) -> String {
    let pad = " ".repeat(indent);
    let space = if open.ends_with('{') && !items.is_empty() { " " } else { "" };
    let line = format!("{pad}{open}{space}{}{space}{close}\n", items.join(", "));
    if line.len() <= WIDTH && line.lines().count() == 1 {
        return line;
    }
    let item = |item: &String| format!("{pad}    {item}{}\n", if item.starts_with("..") { "" } else { "," });
    format!("{pad}{open}\n{}{pad}{close}\n", items.iter().map(item).collect::<String>())
}

/// `name: value` in a struct's literal.
pub(super) fn field(name: &str, value: &str) -> String {
    if name == value { name.to_owned() } else { format!("{name}: {value}") }
}

/// An `f64` that reads back to the same bits.
pub(super) fn literal(value: f64) -> String {
    match value {
        f64::INFINITY => "f64::INFINITY".into(),
        f64::NEG_INFINITY => "f64::NEG_INFINITY".into(),
        _ if value.is_nan() => "f64::NAN".into(),
        _ => format!("{value:?}"),
    }
}
