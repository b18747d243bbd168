//! Arrays with described dimensions enter, piece by piece; a PNG or an SVG leaves. It knows nothing of models.
//!
//! A [`Sketch`] chooses a picture for one array and reduces its values to what that picture can show, so neither
//! memory nor files grow with the array. A [`Figure`] lays sketches out as shapes, which two back ends render.

mod colour;
mod draw;
mod font;
mod panel;
mod raster;
mod scale;
mod scene;
mod sketch;
mod svg;

pub use sketch::{Dimension, Marks, Quantity, Role, Sketch};

/// Panels under a title.
#[derive(Clone, Debug)]
pub struct Figure(scene::Scene);

impl Figure {
    pub fn new(title: &str, sketches: &[Sketch]) -> Self {
        Self(draw::page(title, sketch::panels(sketches)))
    }

    pub fn svg(&self) -> String {
        svg::render(&self.0)
    }

    pub fn png(&self) -> Vec<u8> {
        raster::render(&self.0)
    }
}
