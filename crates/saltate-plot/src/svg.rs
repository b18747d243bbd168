//! Renders a scene as SVG. Labels stay text, and a map is one embedded image.

use std::fmt::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::colour::Colour;
use crate::raster::encode;
use crate::scene::{Anchor, Image, Scene, Shape, Spot, Text};

/// Some viewers blur an image whatever it asks for, so small ones are enlarged to about this many pixels a side.
const SHARP_SIDE: usize = 400;

pub(crate) fn render(scene: &Scene) -> String {
    let Scene { width, height, shapes } = scene;
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width}\" \
         height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"Ubuntu, Helvetica, Arial, sans-serif\" \
         stroke-linejoin=\"round\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n"
    );
    for shape in shapes {
        write_shape(&mut out, shape).expect("a string takes any text");
    }
    out + "</svg>\n"
}

fn write_shape(out: &mut String, shape: &Shape) -> fmt::Result {
    match shape {
        Shape::Line { spots, colour, width } => writeln!(
            out,
            r#"<polyline fill="none" stroke="{}" stroke-width="{width}" points="{}"/>"#,
            hex(*colour),
            listed(spots)
        ),
        Shape::Area { spots, colour, opacity } => {
            writeln!(
                out,
                r#"<polygon fill="{}" fill-opacity="{opacity}" points="{}"/>"#,
                hex(*colour),
                listed(spots)
            )
        }
        Shape::Dot { centre: [x, y], radius, colour } => {
            writeln!(out, r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{}"/>"#, hex(*colour))
        }
        Shape::Image(image) => write_image(out, image),
        Shape::Text(text) => write_text(out, text),
    }
}

fn write_image(out: &mut String, image: &Image) -> fmt::Result {
    let enlarged = |cells: usize| if cells == 1 { 1 } else { cells * (SHARP_SIDE / cells).max(1) };
    let width = enlarged(image.columns);
    let height = enlarged(image.rows());
    let pixels: Vec<u8> = image.resampled(width, height).flatten().collect();
    let place = image.place;
    writeln!(
        out,
        r#"<image x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" preserveAspectRatio="none" style="image-rendering:pixelated" xlink:href="data:image/png;base64,{}"/>"#,
        place.left,
        place.top,
        place.width(),
        place.height(),
        BASE64_STANDARD.encode(encode(width as u32, height as u32, &pixels))
    )
}

fn write_text(out: &mut String, text: &Text) -> fmt::Result {
    let Text { words, at: [x, y], size, .. } = text;
    let anchor = match text.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let colour = hex(text.colour);
    write!(out, r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" text-anchor="{anchor}" fill="{colour}""#)?;
    if text.is_bold {
        out.push_str(r#" font-weight="bold""#);
    }
    if text.is_vertical {
        write!(out, r#" transform="rotate(-90 {x:.1} {y:.1})""#)?;
    }
    writeln!(out, ">{}</text>", words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"))
}

fn hex(colour: Colour) -> String {
    let [red, green, blue] = colour;
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn listed(spots: &[Spot]) -> String {
    spots.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}
