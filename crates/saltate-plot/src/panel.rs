//! What a panel shows, in the units of its data. A panel is made from a binned array, and drawn as shapes.

pub(crate) struct Panel {
    pub title: String,
    /// How the values were reduced, and what was left out.
    pub remarks: Vec<String>,
    /// Whether it gains from the page's whole width, as a time series does.
    pub is_wide: bool,
    pub content: PanelContent,
}

pub(crate) enum PanelContent {
    Curves(Curves),
    Map(Map),
    Table(Vec<TableLine>),
}

#[derive(Clone)]
pub(crate) struct TableLine {
    pub name: String,
    pub value: String,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Axis {
    pub label: String,
    pub kind: AxisKind,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) enum AxisKind {
    #[default]
    Linear,
    Log,
    /// Whole numbers, each with a name if there are names.
    Index(Vec<String>),
}

pub(crate) struct Curves {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// The least and the greatest y to show, if there is a finite one.
    pub limits: Option<[f64; 2]>,
    pub sampling: Sampling,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sampling {
    /// The samples of a signal.
    Dense,
    /// Each point is a result of its own, so it is marked, and so is one that is missing.
    Marked,
    /// The points are marked as in `Marked`, but no line joins them.
    Separate,
}

pub(crate) struct Series {
    pub label: String,
    pub style: Style,
    pub points: Vec<CurvePoint>,
}

/// A summary of all values at one x. If none is finite, `low`, `mean` and `high` are NaN.
#[derive(Clone, Copy)]
pub(crate) struct CurvePoint {
    pub x: f64,
    pub low: f64,
    pub mean: f64,
    pub high: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Line,
    /// A line with more samples than pixels: solid from low to high.
    Envelope,
    /// A line through the means, over a pale band.
    Band,
    /// Lines through the lows and the highs, around a pale band.
    Extremes,
}

pub(crate) struct Map {
    pub x: Axis,
    pub y: Axis,
    /// The outer edges of the first and the last column.
    pub x_edges: [f64; 2],
    /// The outer edges of the first and the last row.
    pub y_edges: [f64; 2],
    pub colour: Axis,
    /// The values at the ends of the colour bar.
    pub limits: [f64; 2],
    pub columns: usize,
    /// The values, row by row.
    pub values: Vec<f64>,
    /// A matrix is square if its shape is, and has its first row at the top.
    pub is_matrix: bool,
}

impl Axis {
    /// Whether a value lies outside `limits`. The foot of a log axis stands for everything smaller.
    pub(crate) fn is_beyond(&self, value: f64, limits: [f64; 2]) -> bool {
        let [low, high] = limits;
        value > high || (value < low && self.kind != AxisKind::Log)
    }
}

impl Curves {
    pub(crate) fn points(&self) -> impl Iterator<Item = &CurvePoint> {
        self.series.iter().flat_map(|series| &series.points)
    }

    /// A value of this point that lies off the scale.
    pub(crate) fn overshoot(&self, point: &CurvePoint) -> Option<f64> {
        let limits = self.limits?;
        [point.high, point.low].into_iter().find(|&value| self.y.is_beyond(value, limits))
    }
}
