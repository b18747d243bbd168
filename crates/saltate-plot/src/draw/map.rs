//! Coloured cells in a frame, with a colour bar beside it.

use super::frame::{Frame, RIGHT_GUTTER, tick_width};
use crate::colour::{DIVERGING, MISSING, SEQUENTIAL, along};
use crate::panel::Map;
use crate::scale::Scale;
use crate::scene::{Anchor, Image, Rect, Scene, Shape};

const BAR_STEPS: usize = 128;

impl Scene {
    /// Returns the box of the data.
    pub(super) fn map(&mut self, map: &Map, cell: Rect) -> Rect {
        let [low, high] = map.limits;
        // White means zero where both signs matter.
        let (ramp, limits) = match high.max(-low) {
            size if high.min(-low) > 0.3 * size => (DIVERGING, [-size, size]),
            _ => (SEQUENTIAL, map.limits),
        };
        let colours = Scale::new(&map.colour.kind, Some(limits), 0.0);
        let ticks = colours.ticks(((cell.height() / 45.0) as usize).max(5));
        let [first, last] = map.y_edges;
        let mut frame = Frame::new(
            cell,
            (tick_width(&ticks) + 52.0).max(RIGHT_GUTTER).round(),
            (&map.x, Scale::new(&map.x.kind, Some(map.x_edges), 0.0)),
            (
                &map.y,
                Scale::new(&map.y.kind, Some(if map.is_matrix { [last, first] } else { [first, last] }), 0.0),
            ),
        );
        let inside = &mut frame.inside;
        if map.is_matrix && map.x_edges == map.y_edges {
            let side = inside.width().min(inside.height());
            inside.left += ((inside.width() - side) / 2.0).round();
            (inside.right, inside.bottom) = (inside.left + side, inside.top + side);
        }
        let place = frame.inside;

        let mut rows: Vec<&[f64]> = map.values.chunks(map.columns).collect();
        if !map.is_matrix {
            rows.reverse();
        }
        let paint =
            |&value: &f64| if value.is_nan() { MISSING } else { along(ramp, colours.fraction(value)) };
        let cells = rows.into_iter().flatten().map(paint).collect();
        self.shapes.push(Shape::Image(Image { place, columns: map.columns, cells }));
        self.axes(&frame);

        let bar = Rect { left: place.right + 10.0, right: place.right + 22.0, ..place };
        let cells =
            (0..BAR_STEPS).rev().map(|step| along(ramp, (step as f64 + 0.5) / BAR_STEPS as f64)).collect();
        self.shapes.push(Shape::Image(Image { place: bar, columns: 1, cells }));
        self.border(bar);
        for (value, label) in &ticks {
            let y = bar.bottom - bar.height() * colours.fraction(*value) as f32;
            self.side_tick([bar.right, y], label, Anchor::Start);
        }
        self.side_label(&map.colour.label, bar.right + tick_width(&ticks) + 24.0, bar);
        place
    }
}
