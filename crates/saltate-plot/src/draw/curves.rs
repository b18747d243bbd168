//! Lines and bands in a frame, with a legend beside it.

use super::frame::{Frame, RIGHT_GUTTER};
use super::{TICK_SIZE, text, widest};
use crate::colour::{Colour, FAILED, SERIES};
use crate::panel::{Curves, Point, Series, Style};
use crate::scale::{Scale, above_floor, extent};
use crate::scene::{Anchor, Rect, Scene, Shape, Spot};

/// Discrete points are marked while each has this much of the width.
const ROOM_FOR_DOT: f32 = 6.0;
const MAX_LEGEND_WIDTH: f32 = 130.0;

impl Scene {
    /// Returns the box of the data.
    pub(super) fn curves(&mut self, curves: &Curves, cell: Rect) -> Rect {
        let Curves { x, y, series, is_discrete } = curves;
        let points = || series.iter().flat_map(|series| &series.points);
        let across = extent(points().map(|point| point.x), &x.kind);
        let up = extent(points().flat_map(|point| [point.low, point.high]), &y.kind);
        let has_legend = series.len() > 1;
        let legend = widest(series.iter().map(|series| &series.label), TICK_SIZE).min(MAX_LEGEND_WIDTH);
        let gutter = match (has_legend, cell.width() > 600.0) {
            (true, _) => (legend * 1.1 + 34.0).max(RIGHT_GUTTER).round(),
            (false, true) => RIGHT_GUTTER,
            (false, false) => 20.0,
        };
        let frame = Frame::new(
            cell,
            gutter,
            (x, Scale::new(&x.kind, across, if *is_discrete { 0.025 } else { 0.0 })),
            (y, Scale::new(&y.kind, up.map(|range| above_floor(range, &y.kind)), 0.06)),
        );
        self.grid(&frame);
        for (at, (own, &colour)) in series.iter().zip(SERIES.iter().cycle()).enumerate() {
            let has_dots = *is_discrete && own.points.len() as f32 * ROOM_FOR_DOT <= frame.inside.width();
            self.series(own, &frame, colour, has_dots, series.len());
            if has_legend {
                let spacing = (frame.inside.height() / series.len() as f32).min(17.0);
                let [x, y] = [frame.inside.right + 8.0, frame.inside.top + 7.0 + spacing * at as f32];
                self.line([[x, y], [x + 16.0, y]], colour, 2.5);
                self.write(text(&own.label, TICK_SIZE, legend, [x + 21.0, y + 4.0], Anchor::Start));
            }
        }
        if *is_discrete {
            self.missing(series, &frame);
        }
        self.axes(&frame);
        frame.inside
    }

    fn series(&mut self, series: &Series, frame: &Frame, colour: Colour, has_dots: bool, count: usize) {
        let thickness = if series.points.len() > 300 { 1.1 } else { 1.6 };
        for piece in series.points.split(|point| point.mean.is_nan()).filter(|piece| !piece.is_empty()) {
            let through = |value: fn(&Point) -> f64| -> Vec<Spot> {
                piece.iter().map(|point| frame.spot(point.x, value(point))).collect()
            };
            let [lows, means, highs] = [through(|at| at.low), through(|at| at.mean), through(|at| at.high)];
            if series.style != Style::Line {
                let opacity = match series.style {
                    Style::Envelope if count == 1 => 1.0,
                    Style::Envelope => 0.55,
                    _ => 0.18,
                };
                let spots = lows.iter().chain(highs.iter().rev()).copied().collect();
                match piece {
                    [_] => self.line(spots, colour, 1.0),
                    _ => self.shapes.push(Shape::Area { spots, colour, opacity }),
                }
            }
            let lines = match series.style {
                Style::Line | Style::Band => vec![(means, thickness)],
                Style::Envelope => vec![(lows, 0.9), (highs, 0.9)],
                Style::Extremes => vec![(lows, thickness), (highs, thickness)],
            };
            for (spots, width) in lines {
                if has_dots || spots.len() == 1 {
                    self.shapes.extend(spots.iter().map(|&centre| Shape::Dot {
                        centre,
                        radius: 2.3,
                        colour,
                    }));
                }
                self.line(spots, colour, width);
            }
        }
    }

    /// A cross at the foot of the frame wherever a series has no value.
    fn missing(&mut self, series: &[Series], frame: &Frame) {
        let gaps = series.iter().flat_map(|series| &series.points).filter(|point| point.mean.is_nan());
        let places: std::collections::BTreeSet<i32> =
            gaps.map(|point| frame.across(point.x).round() as i32).collect();
        for [x, y] in places.into_iter().map(|x| [x as f32, frame.inside.bottom - 6.0]) {
            self.line([[x - 3.0, y - 3.0], [x + 3.0, y + 3.0]], FAILED, 1.2);
            self.line([[x - 3.0, y + 3.0], [x + 3.0, y - 3.0]], FAILED, 1.2);
        }
    }
}
