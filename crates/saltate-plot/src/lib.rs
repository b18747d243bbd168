//! Arrays with described dimensions enter, piece by piece; a PNG or an SVG leaves. It knows nothing of models.
//!
//! A [`BinnedArray`] chooses a picture for one array and reduces its values to what that picture can show,
//! so neither memory nor files grow with the array. A [`Figure`] lays binned arrays out as shapes, which two
//! back ends render.

mod binned;
mod colour;
mod draw;
mod font;
mod panel;
mod raster;
mod scale;
mod scene;
mod svg;

pub use binned::{BinnedArray, Dimension, Marks, Quantity, Role};

/// Panels under a title.
#[derive(Clone, Debug)]
pub struct Figure(scene::Scene);

impl Figure {
    pub fn new(title: &str, arrays: &[BinnedArray]) -> Self {
        Self(draw::page(title, binned::arrange(arrays)))
    }

    pub fn svg(&self) -> String {
        svg::render(&self.0)
    }

    pub fn png(&self) -> Vec<u8> {
        raster::render(&self.0)
    }
}
