//! One binned array enters; its panels leave, each with its labels and with remarks on how its values were reduced.

use super::array::BinnedArray;
use super::axes::{axis, cell_axis};
use super::bins::Bin;
use super::choose::{DimensionUse, Picture};
use super::dimension::{Dimension, Quantity, Role};
use crate::panel::{Axis, AxisKind, CurvePoint, Curves, Map, Panel, PanelContent, Sampling, Series, Style};
use crate::scale::extent;

/// More items than this are joined by a line.
const MAX_SEPARATE: usize = 100;
/// A log axis reaches no further below its top, so that a power of almost zero does not flatten the rest.
const MAX_LOG_RATIO: f64 = 1e12;
/// A swept value this many times both 1 and the median size has run away, and would flatten all others.
const RUNAWAY: f64 = 1e6;

fn has_runaways(content: &PanelContent) -> bool {
    match content {
        PanelContent::Curves(curves) => curves.points().any(|point| curves.overshoot(point).is_some()),
        PanelContent::Map(map) => map.values.iter().any(|&value| map.colour.is_beyond(value, map.limits)),
        _ => false,
    }
}

/// Each combination of the indices of some dimensions, the last varying fastest.
fn combinations(indices: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new()];
    for of_dimension in indices {
        let mut longer = Vec::new();
        for start in &all {
            for &index in of_dimension {
                longer.push([&start[..], &[index]].concat());
            }
        }
        all = longer;
    }
    all
}

impl BinnedArray {
    fn used_as(&self, used: DimensionUse) -> Vec<&Dimension> {
        self.choice.used_as(&used, &self.dimensions)
    }

    fn x(&self) -> &Dimension {
        self.used_as(DimensionUse::X)[0]
    }

    fn pooled(&self) -> Vec<&Dimension> {
        self.used_as(DimensionUse::Pooled).into_iter().filter(|dimension| dimension.len > 1).collect()
    }

    fn is_swept(&self) -> bool {
        matches!(self.x().role, Role::Swept(_) | Role::Scattered(_))
    }

    pub(super) fn is_one_swept_curve(&self) -> bool {
        self.choice.picture == Picture::Curves
            && self.is_swept()
            && self.bins.rows.len == 1
            && !self.choice.uses.iter().any(|used| matches!(used, DimensionUse::Panels(_)))
    }

    /// Makes one panel for each combination of the indices that [`DimensionUse::Panels`] shows.
    pub(super) fn panels(&self) -> Vec<Panel> {
        let shown: Vec<Vec<usize>> = self.split_dimensions().map(|(_, shown)| shown.to_vec()).collect();
        combinations(&shown).iter().enumerate().map(|(panel, indices)| self.panel(panel, indices)).collect()
    }

    /// The dimensions that are split into panels, each with the indices that are shown.
    fn split_dimensions(&self) -> impl Iterator<Item = (&Dimension, &[usize])> {
        self.dimensions.iter().zip(&self.choice.uses).filter_map(|(dimension, used)| match used {
            DimensionUse::Panels(shown) => Some((dimension, &shown[..])),
            _ => None,
        })
    }

    /// `indices` holds the panel's index along each split dimension.
    fn panel(&self, panel: usize, indices: &[usize]) -> Panel {
        let mut quantity = &self.quantity;
        let mut remarks = Vec::new();
        for ((dimension, shown), &index) in self.split_dimensions().zip(indices) {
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
            Picture::Curves | Picture::Extremes => PanelContent::Curves(self.curves(panel, quantity)),
            _ => PanelContent::Map(self.map(panel, quantity)),
        };
        remarks.extend(self.remarks(panel));
        if has_runaways(&content) {
            remarks.push("some off the scale".into());
        }
        Panel {
            title: quantity.name.clone(),
            remarks,
            is_wide: matches!(self.x().role, Role::Time(_)),
            content,
        }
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
        let columns = self.bins.columns.size;
        let rows = self.bins.rows.size;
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
            values.select_nth_unstable_by(middle, |a, b| a.abs().total_cmp(&b.abs()));
            let median = values[middle].abs();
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
        let lines = self.used_as(DimensionUse::Y);
        let columns = self.bins.columns;
        let style = match self.choice.picture {
            Picture::Extremes => Style::Extremes,
            _ if !self.pooled().is_empty() => Style::Band,
            _ if columns.size > 1 => Style::Envelope,
            _ => Style::Line,
        };
        let line_indices: Vec<Vec<usize>> = lines.iter().map(|line| (0..line.len).collect()).collect();
        let mut series = Vec::new();
        for (row, indices) in combinations(&line_indices).iter().enumerate() {
            let names: Vec<String> =
                lines.iter().zip(indices).map(|(line, &index)| line.name(index)).collect();
            let label = if names.is_empty() { quantity.name.clone() } else { names.join(", ") };
            let points = (0..columns.count).map(|column| {
                let bin = self.bins.bin(panel, row, column);
                let [first, last] = columns.ends(column);
                CurvePoint {
                    x: x.mark(first).midpoint(x.mark(last)),
                    low: bin.low,
                    mean: bin.mean(),
                    high: bin.high,
                }
            });
            series.push(Series { label, style, points: points.collect() });
        }
        let values =
            series.iter().flat_map(|series| &series.points).flat_map(|point| [point.low, point.high]);
        let y = self.value_axis(quantity, values.clone());
        let sampling = match x.role {
            Role::Time(_) | Role::Frequency(_) => Sampling::Dense,
            Role::Scattered(_) => Sampling::Separate,
            _ if self.is_swept() || columns.len > MAX_SEPARATE => Sampling::Marked,
            _ => Sampling::Separate,
        };
        Curves { x: axis(x), limits: self.limits(values, &y.kind), y, sampling, series }
    }

    fn map(&self, panel: usize, quantity: &Quantity) -> Map {
        let columns = self.bins.columns;
        let rows = self.bins.rows;
        let peak = self.used_as(DimensionUse::Peak).pop();
        let value = |bin: &Bin| match (self.choice.picture, peak) {
            (Picture::SpreadMap, _) => bin.high - bin.low,
            (_, Some(peak)) if !bin.high.is_nan() => peak.mark(bin.peak),
            _ => bin.mean(),
        };
        let of_panel = |panel: usize| {
            (0..rows.count * columns.count)
                .map(move |at| value(self.bins.bin(panel, at / columns.count, at % columns.count)))
        };
        // Slices of one quantity share their colours.
        let is_one_quantity = !self
            .dimensions
            .iter()
            .any(|dimension| matches!(dimension.role, Role::Quantities(_)) && dimension.len > 1);
        let same_colours = if is_one_quantity { 0..self.bins.panel_count() } else { panel..panel + 1 };
        let coloured_values = || same_colours.clone().flat_map(of_panel);
        let colour = match peak {
            Some(peak) => Axis { label: format!("peak {}", peak.quantity.label()), kind: AxisKind::Linear },
            None if self.choice.picture == Picture::SpreadMap => {
                Axis { label: format!("range of {}", quantity.label()), kind: AxisKind::Linear }
            }
            None => self.value_axis(quantity, coloured_values()),
        };
        let (x, x_edges) = cell_axis(&[self.x()], columns);
        let (y, y_edges) = cell_axis(&self.used_as(DimensionUse::Y), rows);
        Map {
            limits: self.limits(coloured_values(), &colour.kind).unwrap_or([0.0, 1.0]),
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
