//! Coloured cells in a frame, with a colour bar beside it.

use super::frame::{AxisFrame, RIGHT_GUTTER, ScaledAxis, tick_width};
use crate::colour::{DIVERGING, MISSING, SEQUENTIAL, along};
use crate::panel::Map;
use crate::scale::{Scale, Tick};
use crate::scene::{Anchor, Image, Rect, Scene, Shape};

const BAR_STEPS: usize = 128;

impl Scene {
    /// Draws a map in `cell`, and returns the box of the data.
    pub(super) fn map(&mut self, map: &Map, cell: Rect) -> Rect {
        let [low, high] = map.limits;
        // White means zero where both signs matter.
        let largest = high.max(-low);
        let has_both_signs = high.min(-low) > 0.3 * largest;
        let ramp = if has_both_signs { DIVERGING } else { SEQUENTIAL };
        let limits = if has_both_signs { [-largest, largest] } else { map.limits };
        let colours = Scale::new(&map.colour.kind, Some(limits), 0.0);
        let ticks = colours.ticks(((cell.height() / 45.0) as usize).max(5));
        let [first, last] = map.y_edges;
        let y_range = if map.is_matrix { [last, first] } else { [first, last] };
        let mut frame = AxisFrame::new(
            cell,
            (tick_width(&ticks) + 52.0).max(RIGHT_GUTTER).round(),
            ScaledAxis::new(&map.x, Some(map.x_edges), 0.0),
            ScaledAxis::new(&map.y, Some(y_range), 0.0),
        );
        let inside = &mut frame.inside;
        if map.is_matrix && map.x_edges == map.y_edges {
            let side = inside.width().min(inside.height());
            inside.left += ((inside.width() - side) / 2.0).round();
            inside.right = inside.left + side;
            inside.bottom = inside.top + side;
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
        for Tick { value, label } in &ticks {
            let y = bar.bottom - bar.height() * colours.fraction(*value) as f32;
            self.side_tick([bar.right, y], label, Anchor::Start);
        }
        self.side_label(&map.colour.label, bar.right + tick_width(&ticks) + 24.0, bar);
        place
    }
}
