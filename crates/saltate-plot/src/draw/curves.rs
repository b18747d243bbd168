//! Lines and bands in a frame, with a legend above it.

use std::collections::BTreeSet;

use super::frame::{AxisFrame, RIGHT_GUTTER, ScaledAxis};
use super::primitives::{PAGE_WIDTH, TICK_SIZE, text, widest};
use crate::colour::{Colour, FAILED, SERIES};
use crate::panel::{CurvePoint, Curves, Sampling, Series, Style};
use crate::scale::extent;
use crate::scene::{Anchor, Rect, Scene, Shape, Spot};

/// Points are marked while each has this much of the width.
const ROOM_FOR_DOT: f32 = 6.0;
const MAX_LEGEND_WIDTH: f32 = 150.0;

impl Scene {
    /// Draws curves in `cell`, and returns the box of the data.
    pub(super) fn curves(&mut self, curves: &Curves, cell: Rect) -> Rect {
        let Curves { x, y, limits, series, sampling } = curves;
        let x_range = extent(curves.points().map(|point| point.x), &x.kind);
        let margin = match sampling {
            Sampling::Dense => 0.0,
            Sampling::Marked => 0.025,
            Sampling::Separate => (0.5 / series[0].points.len().saturating_sub(1).max(1) as f64).max(0.005),
        };
        let mut frame = AxisFrame::new(
            cell,
            if cell.width() > PAGE_WIDTH / 2.0 { RIGHT_GUTTER } else { 20.0 },
            ScaledAxis::new(x, x_range, margin),
            ScaledAxis::new(y, *limits, 0.06),
        );
        if series.len() > 1 {
            frame.inside.top = self.legend(series, frame.inside);
        }
        self.grid(&frame);
        for (curve, &colour) in series.iter().zip(SERIES.iter().cycle()) {
            self.series(curve, &frame, colour, curves);
        }
        if *sampling != Sampling::Dense {
            self.gaps(curves, &frame);
        }
        self.axes(&frame);
        frame.inside
    }

    /// Draws the legend in lines from the top of `room`, and returns the y at which they end.
    fn legend(&mut self, series: &[Series], room: Rect) -> f32 {
        let mut x = room.left;
        let mut y = room.top + 6.0;
        for (curve, &colour) in series.iter().zip(SERIES.iter().cycle()) {
            let width = 21.0 + 1.1 * widest([&curve.label].into_iter(), TICK_SIZE).min(MAX_LEGEND_WIDTH);
            if x + width > room.right && x > room.left {
                x = room.left;
                y += 15.0;
            }
            self.line([[x, y], [x + 16.0, y]], colour, 2.5);
            self.write(text(&curve.label, TICK_SIZE, MAX_LEGEND_WIDTH, [x + 21.0, y + 4.0], Anchor::Start));
            x += width + 12.0;
        }
        y + 11.0
    }

    fn series(&mut self, series: &Series, frame: &AxisFrame, colour: Colour, curves: &Curves) {
        let has_room = series.points.len() as f32 * ROOM_FOR_DOT <= frame.inside.width();
        let has_dots = curves.sampling == Sampling::Marked && has_room;
        let is_shown = |point: &CurvePoint| !point.mean.is_nan() && curves.overshoot(point).is_none();
        let is_joined = |a: &CurvePoint, b: &CurvePoint| {
            curves.sampling != Sampling::Separate && is_shown(a) && is_shown(b)
        };
        let thickness = if series.points.len() > 300 { 1.1 } else { 1.6 };
        for piece in series.points.chunk_by(is_joined).filter(|piece| is_shown(&piece[0])) {
            let through = |value: fn(&CurvePoint) -> f64| -> Vec<Spot> {
                piece.iter().map(|point| frame.spot(point.x, value(point))).collect()
            };
            let lows = through(|point| point.low);
            let means = through(|point| point.mean);
            let highs = through(|point| point.high);
            if series.style != Style::Line {
                let opacity = match series.style {
                    Style::Envelope if curves.series.len() == 1 => 1.0,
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
                if spots.len() > 1 {
                    self.line(spots, colour, width);
                }
            }
        }
    }

    /// Draws a cross at the foot of the frame where a series has no value, and an arrow at the edge that a
    /// value lies beyond.
    fn gaps(&mut self, curves: &Curves, frame: &AxisFrame) {
        let Rect { top, bottom, .. } = frame.inside;
        // Many points may fall in one column of the page, which gets one mark.
        let column = |point: &CurvePoint| frame.across(point.x).round() as i32;
        let missing: BTreeSet<i32> =
            curves.points().filter(|point| point.mean.is_nan()).map(column).collect();
        for x in missing {
            let x = x as f32;
            let y = bottom - 6.0;
            self.line([[x - 3.0, y - 3.0], [x + 3.0, y + 3.0]], FAILED, 1.2);
            self.line([[x - 3.0, y + 3.0], [x + 3.0, y - 3.0]], FAILED, 1.2);
        }
        let beyond =
            curves.points().filter_map(|point| Some((column(point), curves.overshoot(point)? > 0.0)));
        for (x, is_above) in beyond.collect::<BTreeSet<_>>() {
            let x = x as f32;
            let tip = if is_above { top } else { bottom };
            let base = if is_above { top + 8.0 } else { bottom - 8.0 };
            let spots = vec![[x, tip], [x + 4.0, base], [x - 4.0, base]];
            self.shapes.push(Shape::Area { spots, colour: FAILED, opacity: 1.0 });
        }
    }
}
