//! The box around a panel's data, with its ticks and the labels of its axes.

use super::primitives::{LABEL_SIZE, TICK_SIZE, text, widest};
use crate::colour::{FAINT, GRID};
use crate::panel::{Axis, AxisKind};
use crate::scale::{Scale, Tick};
use crate::scene::{Anchor, Rect, Scene, Spot, Text};

/// The least room beside a box, the same for all so that stacked panels line up.
pub(super) const LEFT_GUTTER: f32 = 76.0;
pub(super) const RIGHT_GUTTER: f32 = 92.0;
const BOTTOM_GUTTER: f32 = 44.0;
const MAX_TICK_WIDTH: f32 = 110.0;
const TICK_LENGTH: f32 = 4.0;

pub(super) struct AxisFrame<'a> {
    pub inside: Rect,
    x: ScaledAxis<'a>,
    y: ScaledAxis<'a>,
}

pub(super) struct ScaledAxis<'a> {
    axis: &'a Axis,
    scale: Scale,
}

impl<'a> ScaledAxis<'a> {
    /// `range` and `margin` are as for [`Scale::new`].
    pub(super) fn new(axis: &'a Axis, range: Option<[f64; 2]>, margin: f64) -> Self {
        Self { axis, scale: Scale::new(&axis.kind, range, margin) }
    }
}

impl<'a> AxisFrame<'a> {
    /// Makes a frame that fills `cell`, except for the gutters.
    pub(super) fn new(cell: Rect, right_gutter: f32, x: ScaledAxis<'a>, y: ScaledAxis<'a>) -> Self {
        let inside = Rect { right: cell.right - right_gutter, bottom: cell.bottom - BOTTOM_GUTTER, ..cell };
        let mut frame = Self { inside, x, y };
        frame.inside.left += (tick_width(&frame.y_ticks()) + 34.0).max(LEFT_GUTTER).round();
        frame
    }

    pub(super) fn spot(&self, x: f64, y: f64) -> Spot {
        [self.across(x), self.up(y)]
    }

    pub(super) fn across(&self, x: f64) -> f32 {
        self.inside.left + self.inside.width() * self.x.scale.fraction(x) as f32
    }

    fn up(&self, y: f64) -> f32 {
        self.inside.bottom - self.inside.height() * self.y.scale.fraction(y) as f32
    }

    /// Chooses as many ticks as have room for their labels.
    fn x_ticks(&self) -> Vec<Tick> {
        let width = self.inside.width();
        let fits = |ticks: &Vec<Tick>| {
            let room = tick_width(ticks) + 12.0;
            ticks
                .windows(2)
                .all(|pair| (self.across(pair[1].value) - self.across(pair[0].value)).abs() >= room)
        };
        let most = (width / if is_named(self.x.axis) { 20.0 } else { 55.0 }) as usize;
        (2..=most)
            .rev()
            .map(|most| self.x.scale.ticks(most))
            .find(fits)
            .unwrap_or_else(|| self.x.scale.ticks(2))
    }

    fn y_ticks(&self) -> Vec<Tick> {
        let most = self.inside.height() / if is_named(self.y.axis) { 14.0 } else { 32.0 };
        self.y.scale.ticks((most as usize).max(5))
    }
}

fn is_named(axis: &Axis) -> bool {
    matches!(&axis.kind, AxisKind::Index(names) if !names.is_empty())
}

pub(super) fn tick_width(ticks: &[Tick]) -> f32 {
    widest(ticks.iter().map(|tick| &tick.label), TICK_SIZE).min(MAX_TICK_WIDTH)
}

impl Scene {
    pub(super) fn grid(&mut self, frame: &AxisFrame) {
        let Rect { left, top, right, bottom } = frame.inside;
        for x in frame.x_ticks().iter().map(|tick| frame.across(tick.value)) {
            self.line([[x, top], [x, bottom]], GRID, 0.7);
        }
        for y in frame.y_ticks().iter().map(|tick| frame.up(tick.value)) {
            self.line([[left, y], [right, y]], GRID, 0.7);
        }
    }

    pub(super) fn axes(&mut self, frame: &AxisFrame) {
        let Rect { left, right, bottom, .. } = frame.inside;
        self.border(frame.inside);
        for Tick { value, label } in frame.x_ticks() {
            let x = frame.across(value);
            self.line([[x, bottom], [x, bottom + TICK_LENGTH]], FAINT, 1.0);
            self.write(text(&label, TICK_SIZE, MAX_TICK_WIDTH, [x, bottom + 17.0], Anchor::Middle));
        }
        let ticks = frame.y_ticks();
        for tick in &ticks {
            self.side_tick([left, frame.up(tick.value)], &tick.label, Anchor::End);
        }
        let below = [(left + right) / 2.0, bottom + 35.0];
        self.write(text(&frame.x.axis.label, LABEL_SIZE, frame.inside.width() + 60.0, below, Anchor::Middle));
        self.side_label(&frame.y.axis.label, left - (tick_width(&ticks) + 17.0).max(50.0), frame.inside);
    }

    pub(super) fn border(&mut self, rect: Rect) {
        let Rect { left, top, right, bottom } = rect;
        self.line([[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], FAINT, 1.0);
    }

    /// Draws a tick on a vertical edge. With `Anchor::End` it points left, and otherwise right.
    pub(super) fn side_tick(&mut self, at: Spot, label: &str, anchor: Anchor) {
        let [x, y] = at;
        let outwards = if matches!(anchor, Anchor::End) { -TICK_LENGTH } else { TICK_LENGTH };
        self.line([[x, y], [x + outwards, y]], FAINT, 1.0);
        self.write(text(label, TICK_SIZE, MAX_TICK_WIDTH, [x + 1.75 * outwards, y + 4.0], anchor));
    }

    pub(super) fn side_label(&mut self, label: &str, x: f32, beside: Rect) {
        let middle = [x, (beside.top + beside.bottom) / 2.0];
        let label = text(label, LABEL_SIZE, beside.height() + 50.0, middle, Anchor::Middle);
        self.write(Text { is_vertical: true, ..label });
    }
}
