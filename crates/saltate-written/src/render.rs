//! A problem enters; its text leaves, laid out as rustc's.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::place::SourceSpan;
use crate::problems::{MOST_SHOWN, Problem, Problems, Severity};

/// How many bytes of a line are shown before the fault, and of the fault itself.
const CONTEXT: usize = 60;
const LONGEST_MESSAGE: usize = 2000;
const LONGEST_PATH: usize = 200;

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&render(self))
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut problems: Vec<_> = self.iter().collect();
        problems.sort_by_key(|problem| problem.severity);
        let shown: Vec<_> = problems.iter().take(MOST_SHOWN).map(ToString::to_string).collect();
        f.write_str(&shown.join("\n\n"))?;
        match problems.len() - shown.len() {
            0 => Ok(()),
            more => write!(f, "\n\n... and {more} more"),
        }
    }
}

impl std::error::Error for Problems {}

fn render(problem: &Problem) -> String {
    let level = if problem.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let path = cut(&problem.place.path(), LONGEST_PATH);
    let mut group = Group::with_title(level.primary_title(cut(&problem.message, LONGEST_MESSAGE)));
    // The renderer counts the column in the shortened line, so the location that it prints is corrected afterwards.
    let mut correction = None;
    if let Some(span) = problem.place.span()
        && let Some(position) = problem.place.position()
    {
        let (line, bytes) = excerpt(&span);
        let origin = |column| format!("--> {}:{}:{column}\n", span.name, position.line);
        let shown_column = line[..bytes.start].chars().count() + 1;
        correction = Some((origin(shown_column), origin(position.column)));
        let has_label = !path.is_empty() && path != span.name;
        let marked = AnnotationKind::Primary.span(bytes).label(has_label.then(|| format!("in `{path}`")));
        group = group
            .element(Snippet::source(line).path(position.file).line_start(position.line).annotation(marked));
    } else if !path.is_empty() {
        group = group.element(Origin::path(path));
    }
    let helps = problem.helps.iter().map(|help| Level::HELP.message(cut(help, LONGEST_MESSAGE)));
    let text = Renderer::plain().term_width(8 * CONTEXT).render(&[group.elements(helps)]);
    match correction {
        Some((shown, real)) => text.replacen(&shown, &real, 1),
        None => text,
    }
}

/// The line on which a span starts, shortened, and the span's bytes in that.
fn excerpt(span: &SourceSpan) -> (String, Range<usize>) {
    let SourceSpan { text, bytes, .. } = span;
    let line_start = text[..bytes.start].rfind('\n').map_or(0, |index| index + 1);
    let line_end = text[bytes.start..].find('\n').map_or(text.len(), |index| bytes.start + index);
    let marked_end = text.floor_char_boundary(bytes.end.min(line_end).min(bytes.start + CONTEXT));
    let mut from = line_start;
    let mut to = line_end;
    if line_end - line_start > 2 * CONTEXT {
        from = text.ceil_char_boundary(bytes.start.saturating_sub(CONTEXT).max(line_start));
        to = text.floor_char_boundary(line_end.min(marked_end + CONTEXT / 2));
    }
    let dots = |is_cut| if is_cut { "..." } else { "" };
    let before = dots(from > line_start);
    let after = dots(to < line_end);
    let shifted = |index| index - from + before.len();
    (format!("{before}{}{after}", &text[from..to]), shifted(bytes.start)..shifted(marked_end))
}

/// Shortens text to `longest` bytes, and replaces the control characters that would drive a terminal.
fn cut(text: &str, longest: usize) -> String {
    let kept = &text[..text.floor_char_boundary(longest)];
    let shown = kept.replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}");
    if kept.len() < text.len() { shown + "..." } else { shown }
}
