//! The text and the lines that every kind of panel is made of, and their sizes in points.

use crate::colour::{Colour, INK};
use crate::font;
use crate::scene::{Anchor, Scene, Shape, Spot, Text};

pub(super) const PAGE_WIDTH: f32 = 900.0;
pub(super) const LABEL_SIZE: f32 = 13.0;
pub(super) const TICK_SIZE: f32 = 11.5;

/// Plain text, shortened to fit the width `room`.
pub(super) fn text(words: &str, size: f32, room: f32, at: Spot, anchor: Anchor) -> Text {
    let words = font::fitted(words, size, room);
    Text { words, at, anchor, size, colour: INK, is_bold: false, is_vertical: false }
}

pub(super) fn widest<'a>(labels: impl Iterator<Item = &'a String>, size: f32) -> f32 {
    labels.map(|label| font::width(&font::fitted(label, size, f32::MAX), size)).fold(0.0, f32::max)
}

impl Scene {
    pub(super) fn write(&mut self, text: Text) {
        if !text.words.is_empty() {
            self.shapes.push(Shape::Text(text));
        }
    }

    pub(super) fn line(&mut self, spots: impl Into<Vec<Spot>>, colour: Colour, width: f32) {
        self.shapes.push(Shape::Line { spots: spots.into(), colour, width });
    }
}
