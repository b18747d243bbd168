//! Filled sketches enter; panels leave, each with its labels and with remarks on how its values were reduced.

use super::axes::{axis, cell_axis};
use super::bins::Cell;
use super::choose::{Picture, Use};
use super::{Dimension, Quantity, Role, Sketch};
use crate::panel::{Axis, AxisKind, Content, Curves, Map, Panel, Point, Sampling, Series, Style};
use crate::scale::{extent, number};

const MAX_TABLE_LINES: usize = 16;
/// More items than this are joined by a line.
const MAX_SEPARATE: usize = 100;
/// A log axis reaches no further below its top, so that a power of almost zero does not flatten the rest.
const MAX_LOG_RATIO: f64 = 1e12;
/// A swept value this many times both 1 and the median size has run away, and would flatten all others.
const RUNAWAY: f64 = 1e6;

pub(crate) fn panels(sketches: &[Sketch]) -> Vec<Panel> {
    let (mut panels, mut table): (Vec<Panel>, _) = (Vec::new(), Vec::new());
    let mut previous: Option<&Sketch> = None;
    for sketch in sketches {
        let quantity = &sketch.quantity;
        if sketch.size() == 0 {
            table.push((quantity.name.clone(), "empty".into()));
        } else if sketch.choice.picture == Picture::Number {
            let unit = quantity.unit.as_deref().unwrap_or_default();
            let value = sketch.bins.cell(0, 0, 0).mean();
            let value =
                if value.is_nan() { "not finite".into() } else { format!("{} {unit}", number(value)) };
            table.push((quantity.name.clone(), value.trim_end().into()));
        } else {
            for panel in sketch.panels() {
                let is_alike = previous.is_some_and(|previous| {
                    previous.is_one_swept_curve()
                        && sketch.is_one_swept_curve()
                        && previous.quantity.unit == quantity.unit
                });
                match panels.last_mut().filter(|last| is_alike && can_share(last, &panel)) {
                    Some(last) => share(last, panel, quantity),
                    None => panels.push(panel),
                }
            }
            previous = Some(sketch);
        }
    }
    panels.extend(table.chunks(MAX_TABLE_LINES).map(|lines| Panel {
        title: "values".into(),
        remarks: Vec::new(),
        is_wide: false,
        content: Content::Table(lines.to_vec()),
    }));
    panels
}

/// Whether all curves would still fill a good part of one frame, as the least and the greatest of something do.
fn can_share(first: &Panel, second: &Panel) -> bool {
    let (Content::Curves(a), Content::Curves(b)) = (&first.content, &second.content) else { return false };
    let span = |series: &[&Series]| {
        let means = series.iter().flat_map(|series| &series.points).map(|point| point.mean);
        extent(means, &AxisKind::Linear).map_or(0.0, |[low, high]| high - low)
    };
    let all: Vec<&Series> = a.series.iter().chain(&b.series).collect();
    first.remarks == second.remarks && all.len() <= 4 && all.iter().all(|own| span(&[own]) > 0.3 * span(&all))
}

fn share(first: &mut Panel, second: Panel, quantity: &Quantity) {
    if let (Content::Curves(all), Content::Curves(own)) = (&mut first.content, second.content) {
        all.series.extend(own.series);
        all.limits = extent([all.limits, own.limits].into_iter().flatten().flatten(), &all.y.kind);
        all.y.label = Quantity { name: "value".into(), ..quantity.clone() }.label();
        first.title += &format!(", {}", second.title);
    }
}

fn has_runaways(content: &Content) -> bool {
    match content {
        Content::Curves(curves) => curves.points().any(|point| curves.overshoot(point).is_some()),
        Content::Map(map) => map.values.iter().any(|&value| map.colour.is_beyond(value, map.limits)),
        _ => false,
    }
}

/// Each combination of the indices of some dimensions, the last varying fastest.
fn combinations(indices: impl Iterator<Item = Vec<usize>>) -> Vec<Vec<usize>> {
    indices.fold(vec![Vec::new()], |all, own| {
        all.iter().flat_map(|start| own.iter().map(move |&index| [&start[..], &[index]].concat())).collect()
    })
}

impl Sketch {
    fn used_as(&self, used: Use) -> Vec<&Dimension> {
        self.choice.used_as(&used, &self.dimensions)
    }

    fn x(&self) -> &Dimension {
        self.used_as(Use::X)[0]
    }

    fn pooled(&self) -> Vec<&Dimension> {
        self.used_as(Use::Pooled).into_iter().filter(|dimension| dimension.len > 1).collect()
    }

    fn is_swept(&self) -> bool {
        matches!(self.x().role, Role::Swept(_))
    }

    fn is_one_swept_curve(&self) -> bool {
        self.choice.picture == Picture::Curves
            && self.is_swept()
            && self.bins.rows.len == 1
            && !self.choice.uses.iter().any(|used| matches!(used, Use::Panels(_)))
    }

    fn panels(&self) -> Vec<Panel> {
        let split: Vec<(&Dimension, &Vec<usize>)> = (self.dimensions.iter().zip(&self.choice.uses))
            .filter_map(
                |(dimension, used)| {
                    if let Use::Panels(shown) = used { Some((dimension, shown)) } else { None }
                },
            )
            .collect();
        let panel = |(at, indices): (usize, &Vec<usize>)| {
            let mut quantity = &self.quantity;
            let mut remarks = Vec::new();
            for (&(dimension, shown), &index) in split.iter().zip(indices) {
                match &dimension.role {
                    Role::Quantities(quantities) => {
                        quantity = &quantities[index];
                        if index + 1 == shown.len() && shown.len() < dimension.len {
                            remarks.push(format!("{} more not shown", dimension.len - shown.len()));
                        }
                    }
                    Role::Repeats => remarks.push(format!("{} of {}", dimension.name(index), dimension.len)),
                    _ => remarks.push(dimension.name(index)),
                }
            }
            let content = match self.choice.picture {
                Picture::Curves | Picture::Extremes => Content::Curves(self.curves(at, quantity)),
                _ => Content::Map(self.map(at, quantity)),
            };
            remarks.extend(self.remarks(at));
            remarks.extend(has_runaways(&content).then(|| "some off the scale".into()));
            Panel {
                title: quantity.name.clone(),
                remarks,
                is_wide: matches!(self.x().role, Role::Time(_)),
                content,
            }
        };
        combinations(split.iter().map(|(_, shown)| shown.to_vec())).iter().enumerate().map(panel).collect()
    }

    fn remarks(&self, panel: usize) -> Vec<String> {
        let mut remarks = Vec::new();
        let picture = self.choice.picture;
        let over = |dimension: &&Dimension| match dimension.role {
            Role::Time(_) => dimension.quantity.name.clone(),
            _ => format!("{} {}s", dimension.len, dimension.quantity.name),
        };
        let pooled: Vec<String> = self.pooled().iter().map(over).collect();
        if !pooled.is_empty() {
            let statistic = match picture {
                Picture::Curves => "mean and range",
                Picture::Extremes => "min and max",
                Picture::SpreadMap => "max − min",
                Picture::PeakMap => "highest peak",
                _ => "mean",
            };
            remarks.push(format!("{statistic} over {}", pooled.join(" × ")));
        }
        let [columns, rows] = [self.bins.columns.size, self.bins.rows.size];
        if !matches!(picture, Picture::Curves | Picture::Extremes) && columns * rows > 1 {
            remarks.push(match rows {
                1 => format!("in bins of {columns}"),
                _ => format!("in bins of {columns} × {rows}"),
            });
        }
        if self.bins.not_finite[panel] > 0 {
            remarks.push(if self.is_swept() { "some failed" } else { "some not finite" }.into());
        }
        remarks
    }

    /// The ends of an axis or a colour bar for these values.
    fn limits(&self, values: impl Iterator<Item = f64>, kind: &AxisKind) -> Option<[f64; 2]> {
        let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
        if self.is_swept() && !values.is_empty() {
            let middle = values.len() / 2;
            let median = values.select_nth_unstable_by(middle, |a, b| a.abs().total_cmp(&b.abs())).1.abs();
            let ratio = if *kind == AxisKind::Log { MAX_LOG_RATIO } else { RUNAWAY };
            values.retain(|value| value.abs() <= ratio * median.max(1.0));
        }
        let [low, high] = extent(values.into_iter(), kind)?;
        Some([if *kind == AxisKind::Log { low.max(high / MAX_LOG_RATIO) } else { low }, high])
    }

    /// Power spans decades, so what lies along a frequency is drawn on a log scale unless it is negative.
    fn value_axis(&self, quantity: &Quantity, values: impl Iterator<Item = f64>) -> Axis {
        let is_spectrum =
            self.dimensions.iter().any(|dimension| matches!(dimension.role, Role::Frequency(_)));
        let is_power = extent(values, &AxisKind::Linear).is_some_and(|[low, high]| low >= 0.0 && high > 0.0);
        Axis {
            label: quantity.label(),
            kind: if is_spectrum && is_power { AxisKind::Log } else { AxisKind::Linear },
        }
    }

    fn curves(&self, panel: usize, quantity: &Quantity) -> Curves {
        let x = self.x();
        let lines = self.used_as(Use::Y);
        let columns = self.bins.columns;
        let style = match self.choice.picture {
            Picture::Extremes => Style::Extremes,
            _ if !self.pooled().is_empty() => Style::Band,
            _ if columns.size > 1 => Style::Envelope,
            _ => Style::Line,
        };
        let series = |(row, indices): (usize, &Vec<usize>)| {
            let point = |column| {
                let cell = self.bins.cell(panel, row, column);
                let [first, last] = columns.ends(column);
                Point {
                    x: x.mark(first).midpoint(x.mark(last)),
                    low: cell.low,
                    mean: cell.mean(),
                    high: cell.high,
                }
            };
            let names: Vec<String> =
                lines.iter().zip(indices).map(|(line, &index)| line.name(index)).collect();
            let label = if names.is_empty() { quantity.name.clone() } else { names.join(", ") };
            Series { label, style, points: (0..columns.count).map(point).collect() }
        };
        let indices = combinations(lines.iter().map(|line| (0..line.len).collect()));
        let series: Vec<Series> = indices.iter().enumerate().map(series).collect();
        let values =
            series.iter().flat_map(|series| &series.points).flat_map(|point| [point.low, point.high]);
        let y = self.value_axis(quantity, values.clone());
        let sampling = match x.role {
            Role::Time(_) | Role::Frequency(_) => Sampling::Dense,
            _ if self.is_swept() || columns.len > MAX_SEPARATE => Sampling::Marked,
            _ => Sampling::Separate,
        };
        Curves { x: axis(x), limits: self.limits(values, &y.kind), y, sampling, series }
    }

    fn map(&self, panel: usize, quantity: &Quantity) -> Map {
        let columns = self.bins.columns;
        let rows = self.bins.rows;
        let peak = self.used_as(Use::Peak).pop();
        let value = |cell: &Cell| match (self.choice.picture, peak) {
            (Picture::SpreadMap, _) => cell.high - cell.low,
            (_, Some(peak)) if !cell.high.is_nan() => peak.mark(cell.peak),
            _ => cell.mean(),
        };
        let of_panel = |panel: usize| {
            (0..rows.count * columns.count)
                .map(move |at| value(self.bins.cell(panel, at / columns.count, at % columns.count)))
        };
        // Slices of one quantity share their colours.
        let is_one_quantity =
            !self.dimensions.iter().any(|own| matches!(own.role, Role::Quantities(_)) && own.len > 1);
        let alike = || {
            if is_one_quantity { 0..self.bins.not_finite.len() } else { panel..panel + 1 }.flat_map(of_panel)
        };
        let colour = match peak {
            Some(peak) => Axis { label: format!("peak {}", peak.quantity.label()), kind: AxisKind::Linear },
            None if self.choice.picture == Picture::SpreadMap => {
                Axis { label: format!("range of {}", quantity.label()), kind: AxisKind::Linear }
            }
            None => self.value_axis(quantity, alike()),
        };
        let (x, x_edges) = cell_axis(&[self.x()], columns);
        let (y, y_edges) = cell_axis(&self.used_as(Use::Y), rows);
        Map {
            limits: self.limits(alike(), &colour.kind).unwrap_or([0.0, 1.0]),
            columns: columns.count,
            values: of_panel(panel).collect(),
            is_matrix: self.choice.picture == Picture::Matrix,
            x,
            y,
            x_edges,
            y_edges,
            colour,
        }
    }
}
