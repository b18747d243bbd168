//! Panels enter; a page of shapes leaves.

mod curves;
mod frame;
mod map;
mod primitives;

use primitives::{LABEL_SIZE, PAGE_WIDTH, TICK_SIZE, text, widest};

use crate::colour::FAINT;
use crate::font;
use crate::panel::{Panel, PanelContent, TableLine};
use crate::scene::{Anchor, Rect, Scene, Spot, Text};

const MARGIN: f32 = 12.0;
const MAX_PANELS: usize = 24;
/// More wide panels than this go in two columns.
const MAX_STACKED: usize = 6;
const TITLE_SIZE: f32 = 14.0;
const LINE_HEIGHT: f32 = 18.0;

pub(crate) fn page(title: &str, mut panels: Vec<Panel>) -> Scene {
    let mut scene = Scene { width: PAGE_WIDTH, ..Scene::default() };
    let remark = match panels.len() {
        0 => "nothing was recorded".into(),
        count if count > MAX_PANELS => format!("the first {MAX_PANELS} of {count} panels"),
        _ => String::new(),
    };
    panels.truncate(MAX_PANELS);
    scene.heading(title, &remark, 17.0, [MARGIN + 4.0, 27.0], PAGE_WIDTH - MARGIN);

    let stacks = panels.iter().filter(|panel| panel.is_wide).count() <= MAX_STACKED;
    let needs_own_row = |panel: &Panel| stacks && panel.is_wide;
    let neighbours = panels.chunk_by(|a, b| !needs_own_row(a) && !needs_own_row(b));
    let rows: Vec<&[Panel]> = neighbours.flat_map(|neighbours| neighbours.chunks(2)).collect();
    let mut top = 38.0;
    for row in &rows {
        let height = row.iter().map(|panel| height(panel, rows.len())).fold(0.0, f32::max);
        let is_left_over = row.len() == 1 && rows.iter().any(|row| row.len() == 2) && !needs_own_row(&row[0]);
        let width = (PAGE_WIDTH - 2.0 * MARGIN) / if is_left_over { 2.0 } else { row.len() as f32 };
        for (column, panel) in row.iter().enumerate() {
            let left = MARGIN + column as f32 * width;
            scene.panel(panel, Rect { left, top, right: left + width, bottom: top + height });
        }
        top += height;
    }
    scene.height = top + MARGIN / 2.0;
    scene
}

fn height(panel: &Panel, rows: usize) -> f32 {
    match (&panel.content, panel.is_wide, rows) {
        (PanelContent::Table(lines), ..) => 44.0 + LINE_HEIGHT * lines.len() as f32,
        (_, _, 1) => 420.0,
        (_, true, 2..=3) => 230.0,
        (_, true, _) => 185.0,
        (_, false, _) => 320.0,
    }
}

impl Scene {
    fn panel(&mut self, panel: &Panel, cell: Rect) {
        let below_title = Rect { top: cell.top + 28.0, ..cell };
        let left = match &panel.content {
            PanelContent::Curves(curves) => self.curves(curves, below_title).left,
            PanelContent::Map(map) => self.map(map, below_title).left,
            PanelContent::Table(lines) => self.table(lines, below_title),
        };
        self.heading(
            &panel.title,
            &panel.remarks.join("; "),
            TITLE_SIZE,
            [left, cell.top + 20.0],
            cell.right,
        );
    }

    /// Draws a bold title and, in the room that it leaves before `right`, a faint remark.
    fn heading(&mut self, title: &str, remark: &str, size: f32, at: Spot, right: f32) {
        let [x, y] = at;
        let room = (right - x) * if remark.is_empty() { 0.9 } else { 0.65 };
        let title = Text { is_bold: true, ..text(title, size, room, [x, y], Anchor::Start) };
        // A viewer of SVG may have only a wider font.
        let x = x + font::width(&title.words, size) * 1.15 + 10.0;
        self.write(title);
        self.write(Text { colour: FAINT, ..text(remark, TICK_SIZE, right - x, [x, y], Anchor::Start) });
    }

    /// Draws a table, and returns its left edge.
    fn table(&mut self, lines: &[TableLine], cell: Rect) -> f32 {
        let left = cell.left + frame::LEFT_GUTTER;
        let names = widest(lines.iter().map(|line| &line.name), LABEL_SIZE).min(cell.width() / 3.0);
        for (line, TableLine { name, value }) in lines.iter().enumerate() {
            let x = left + names * 1.1 + 16.0;
            let y = cell.top + 14.0 + LINE_HEIGHT * line as f32;
            self.write(text(name, LABEL_SIZE, names, [left, y], Anchor::Start));
            self.write(text(value, LABEL_SIZE, cell.right - x, [x, y], Anchor::Start));
        }
        left
    }
}
