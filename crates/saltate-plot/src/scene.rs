//! Shapes on a page, in points from its top left corner. Both back ends draw exactly these.

use crate::colour::Colour;

pub(crate) type Spot = [f32; 2];

#[derive(Clone, Debug, Default)]
pub(crate) struct Scene {
    pub width: f32,
    pub height: f32,
    pub shapes: Vec<Shape>,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Line { spots: Vec<Spot>, colour: Colour, width: f32 },
    Area { spots: Vec<Spot>, colour: Colour, opacity: f32 },
    Dot { centre: Spot, radius: f32, colour: Colour },
    Image(Image),
    Text(Text),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rect {
    pub left: f32,
    pub top: f32,
    pub right: f32,
    pub bottom: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub place: Rect,
    pub columns: usize,
    /// The colours, row by row from the top.
    pub cells: Vec<Colour>,
}

#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub words: String,
    /// The point on the baseline that `anchor` refers to.
    pub at: Spot,
    pub anchor: Anchor,
    pub size: f32,
    pub colour: Colour,
    pub is_bold: bool,
    /// Whether the text is turned to read from the bottom up.
    pub is_vertical: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

impl Rect {
    pub(crate) fn width(&self) -> f32 {
        self.right - self.left
    }

    pub(crate) fn height(&self) -> f32 {
        self.bottom - self.top
    }
}

impl Image {
    pub(crate) fn rows(&self) -> usize {
        self.cells.len() / self.columns
    }

    /// Yields the colours row by row at another size, with sharp edges between the cells.
    pub(crate) fn resampled(&self, width: usize, height: usize) -> impl Iterator<Item = Colour> {
        let nearest = |at: usize, from: usize, to: usize| (2 * at + 1) * to / (2 * from);
        (0..height).flat_map(move |y| {
            let row = &self.cells[nearest(y, height, self.rows()) * self.columns..];
            (0..width).map(move |x| row[nearest(x, width, self.columns)])
        })
    }
}
