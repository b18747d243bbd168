//! Renders a scene as PNG.

use tiny_skia::{FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, Transform};

use crate::colour::Colour;
use crate::font::{self, FACE};
use crate::scene::{Anchor, Image, Scene, Shape, Spot, Text};

const PIXELS_PER_POINT: f32 = 2.0;

pub(crate) fn render(scene: &Scene) -> Vec<u8> {
    let width = (scene.width * PIXELS_PER_POINT) as u32;
    let height = (scene.height * PIXELS_PER_POINT) as u32;
    let mut canvas = Canvas(Pixmap::new(width, height).expect("a page is neither empty nor huge"));
    canvas.0.data_mut().fill(255);
    for shape in &scene.shapes {
        match shape {
            Shape::Line { spots, colour, width } => canvas.stroke(&polyline(spots), *colour, *width),
            Shape::Area { spots, colour, opacity } => canvas.fill(&polyline(spots), *colour, *opacity),
            Shape::Dot { centre: [x, y], radius, colour } => {
                canvas.fill(&PathBuilder::from_circle(*x, *y, *radius), *colour, 1.0);
            }
            Shape::Image(image) => canvas.image(image),
            Shape::Text(text) => {
                let outline = outline(text);
                canvas.fill(&outline, text.colour, 1.0);
                // The font has one light weight, which a stroke makes regular or bold.
                canvas.stroke(&outline, text.colour, text.size * if text.is_bold { 0.055 } else { 0.018 });
            }
        }
    }
    let opaque: Vec<Colour> =
        canvas.0.data().as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
    encode(width, height, opaque.as_flattened())
}

/// Encodes a PNG. `pixels` holds red, green and blue, row by row.
pub(crate) fn encode(width: u32, height: u32, pixels: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_filter(png::Filter::Up);
    encoder.set_deflate_compression(png::DeflateCompression::Level(3));
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels));
    written.expect("the pixels fill the image");
    bytes
}

/// The pixels being drawn. A path that is `None` is empty, and draws nothing.
struct Canvas(Pixmap);

impl Canvas {
    fn fill(&mut self, path: &Option<Path>, colour: Colour, opacity: f32) {
        if let Some(path) = path {
            self.0.fill_path(path, &paint(colour, opacity), FillRule::Winding, to_pixels(), None);
        }
    }

    fn stroke(&mut self, path: &Option<Path>, colour: Colour, width: f32) {
        let stroke = Stroke { width, line_join: LineJoin::Bevel, ..Stroke::default() };
        if let Some(path) = path {
            self.0.stroke_path(path, &paint(colour, 1.0), &stroke, to_pixels(), None);
        }
    }

    fn image(&mut self, image: &Image) {
        let place = image.place;
        let [left, top, right, bottom] = [place.left, place.top, place.right, place.bottom]
            .map(|at| (at * PIXELS_PER_POINT).round() as usize);
        let stride = self.0.width() as usize;
        let mut colours = image.resampled(right - left, bottom - top);
        for row in self.0.data_mut().as_chunks_mut().0.chunks_exact_mut(stride).take(bottom).skip(top) {
            for (pixel, [red, green, blue]) in row[left..right].iter_mut().zip(&mut colours) {
                *pixel = [red, green, blue, 255];
            }
        }
    }
}

fn to_pixels() -> Transform {
    Transform::from_scale(PIXELS_PER_POINT, PIXELS_PER_POINT)
}

fn paint(colour: Colour, opacity: f32) -> Paint<'static> {
    let [red, green, blue] = colour;
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (opacity * 255.0) as u8);
    paint
}

fn polyline(spots: &[Spot]) -> Option<Path> {
    let (&[x, y], rest) = spots.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(x, y);
    for &[x, y] in rest {
        path.line_to(x, y);
    }
    path.finish()
}

fn outline(text: &Text) -> Option<Path> {
    let mut pen = Pen { path: PathBuilder::new(), x: 0.0 };
    for (glyph, advance) in font::glyphs(&text.words) {
        FACE.outline_glyph(glyph, &mut pen);
        pen.x += advance;
    }
    let before = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => pen.x / 2.0,
        Anchor::End => pen.x,
    };
    let scale = text.size / f32::from(FACE.units_per_em());
    let placed = Transform::from_translate(-before, 0.0)
        .post_scale(scale, -scale)
        .post_rotate(if text.is_vertical { -90.0 } else { 0.0 })
        .post_translate(text.at[0], text.at[1]);
    pen.path.finish()?.transform(placed)
}

/// Gathers the glyphs of a line, in the font's units.
struct Pen {
    path: PathBuilder,
    x: f32,
}

impl ttf_parser::OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.x + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.x + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.x + x1, y1, self.x + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.x + x1, y1, self.x + x2, y2, self.x + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
