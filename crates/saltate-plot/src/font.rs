//! The embedded font: text enters, widths and outlines leave. It is parsed on first use.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

pub(crate) static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(epaint_default_fonts::UBUNTU_LIGHT, 0).expect("the font is sound"));

/// Each glyph with its advance, in the font's units. A letter that the font lacks is its empty box.
pub(crate) fn glyphs(text: &str) -> impl Iterator<Item = (GlyphId, f32)> {
    text.chars().map(|letter| {
        let mut glyph = FACE.glyph_index(letter);
        // The micro sign and the Greek letter look the same.
        if glyph.is_none() && letter == 'µ' {
            glyph = FACE.glyph_index('μ');
        }
        let glyph = glyph.unwrap_or_default();
        (glyph, f32::from(FACE.glyph_hor_advance(glyph).unwrap_or(0)))
    })
}

pub(crate) fn width(text: &str, size: f32) -> f32 {
    glyphs(text).map(|(_, advance)| advance).sum::<f32>() * size / f32::from(FACE.units_per_em())
}

/// Makes text one line that XML can hold and that fits in `room`, cut short with an ellipsis if need be.
pub(crate) fn fitted(text: &str, size: f32, room: f32) -> String {
    let printable = |letter: char| match letter {
        _ if letter.is_whitespace() => ' ',
        _ if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => '\u{fffd}',
        _ => letter,
    };
    let mut line: String = text.chars().take(300).map(printable).collect();
    if width(&line, size) > room {
        while line.pop().is_some() && width(&line, size) + size > room {}
        line.push('…');
    }
    line
}
