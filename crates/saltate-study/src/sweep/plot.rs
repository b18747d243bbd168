//! A sweep's points enter one by one; only what their plot needs stays.

use std::path::Path;

use saltate_compile::Model;
use saltate_experiment::plot::{Captions, PlotFile, trial_dimension};
use saltate_plot::{BinnedArray, Dimension, Figure, Quantity, Role};
use saltate_runtime::Error;
use saltate_signal::Output;

use super::grid::{Axis, Grid};
use super::layout::Layout;

/// What a plot must know of a sweep beside its layout. Pickled results hold it, so its fields must stay.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Legend {
    pub captions: Captions,
    pub axes: Vec<Quantity>,
    pub there_and_back: bool,
    pub trials: Option<usize>,
    pub observations: Vec<Output>,
}

/// What each axis of a grid varies.
pub(super) fn quantities(grid: &Grid, there_and_back: bool, model: &Model) -> Vec<Quantity> {
    let quantity = |axis: &Axis| {
        if axis.log10 {
            return Quantity::named(format!("log10 {}", axis.name));
        }
        Quantity {
            name: axis.name.clone(),
            unit: axis.parameters.first().and_then(|&id| Captions::unit(&model.declarations[id].about)),
        }
    };
    let mut all: Vec<Quantity> = grid.axes.iter().map(quantity).collect();
    if grid.zip && all.len() > 1 && !is_scattered(grid, there_and_back) {
        let others: Vec<String> = all.drain(1..).map(|other| other.name).collect();
        all[0] = Quantity::named(format!("{} (with {})", all[0].name, others.join(", ")));
    }
    all
}

/// A table of points is drawn against no more than this many of its columns.
const MOST_COLUMNS: usize = 6;

/// Whether the axes go together, but not along one curve, as the columns of a Latin hypercube do.
fn is_scattered(grid: &Grid, there_and_back: bool) -> bool {
    let is_monotonic = |axis: &Axis| axis.values.is_sorted() || axis.values.iter().rev().is_sorted();
    grid.zip && grid.axes.len() > 1 && !there_and_back && !grid.axes.iter().all(is_monotonic)
}

/// What is drawn of a sweep: one view of all its axes, or one for each column of a table.
pub struct SweepArrays<'a> {
    legend: &'a Legend,
    layout: &'a Layout,
    views: Vec<View>,
    points: usize,
}

/// An array for each field. Its axes rise, whatever the order in which the sweep took their values.
struct View {
    arrays: Vec<BinnedArray>,
    /// For each axis, where each of its values lies in the arrays.
    ranks: Vec<Vec<usize>>,
}

impl<'a> SweepArrays<'a> {
    pub fn new(legend: &'a Legend, layout: &'a Layout) -> Self {
        let axes: Vec<_> = layout.grid.axes.iter().zip(&legend.axes).collect();
        let views = if is_scattered(&layout.grid, legend.there_and_back) {
            axes.chunks(1)
                .take(MOST_COLUMNS)
                .map(|column| View::new(legend, layout, column, Role::Scattered))
                .collect()
        } else {
            vec![View::new(legend, layout, &axes, Role::Swept)]
        };
        Self { legend, layout, views, points: 0 }
    }

    /// Takes each field's values at the next point.
    pub fn add<'b>(&mut self, fields: impl Iterator<Item = &'b [f64]>) {
        for (field, values) in fields.enumerate() {
            for view in &mut self.views {
                let place = view.place_of(self.points);
                view.arrays[field].add(place * values.len(), values);
            }
        }
        self.points += 1;
    }

    pub fn figure(self) -> Figure {
        let arrays: Vec<BinnedArray> = self.views.into_iter().flat_map(|view| view.arrays).collect();
        self.legend.captions.figure(&arrays)
    }
}

impl View {
    fn new(
        legend: &Legend,
        layout: &Layout,
        axes: &[(&Axis, &Quantity)],
        role_of: fn(Vec<f64>) -> Role,
    ) -> Self {
        let mut leading = Vec::new();
        let mut ranks = Vec::new();
        for &(axis, quantity) in axes {
            let len = axis.values.len() / if legend.there_and_back { 2 } else { 1 };
            let mut order: Vec<usize> = (0..len).collect();
            order.sort_by(|&a, &b| axis.values[a].total_cmp(&axis.values[b]));
            let mut rank = vec![0; len];
            for (place, &at) in order.iter().enumerate() {
                rank[at] = place;
            }
            if legend.there_and_back {
                rank.extend(rank.clone().iter().rev().map(|place| len + place));
                let role = Role::Passes(vec!["there".into(), "back".into()]);
                leading.push(Dimension { quantity: Quantity::named("way"), len: 2, role });
            }
            let role = role_of(order.iter().map(|&at| axis.values[at]).collect());
            leading.push(Dimension { quantity: quantity.clone(), len, role });
            ranks.push(rank);
        }
        leading.extend(trial_dimension(legend.trials));
        let row_field = if layout.variables.is_empty() { None } else { layout.fields.first() };
        let rows = row_field.map(|field| {
            let time = field.time.as_deref().unwrap_or_default();
            let modes = field.shape[field.shape.len() - 1];

            legend.captions.rows(
                leading.clone(),
                time.len(),
                &|row| time[row],
                &layout.variables,
                &layout.nodes,
                modes,
            )
        });
        let observed =
            legend.observations.iter().map(|output| legend.captions.observation(leading.clone(), output));
        Self { arrays: rows.into_iter().chain(observed).collect(), ranks }
    }

    fn place_of(&self, point: usize) -> usize {
        let mut place = 0;
        let mut stride = 1;
        for rank in self.ranks.iter().rev() {
            place += rank[point / stride % rank.len()] * stride;
            stride *= rank.len();
        }
        place
    }
}

/// The plot of a sweep that is running, if one is wanted.
pub(super) struct SweepPlot<'a>(Option<(PlotFile, SweepArrays<'a>)>);

impl<'a> SweepPlot<'a> {
    pub(super) fn open(path: Option<&Path>, legend: &'a Legend, layout: &'a Layout) -> Result<Self, Error> {
        let file = path.map(PlotFile::create).transpose()?;
        Ok(Self(file.map(|file| (file, SweepArrays::new(legend, layout)))))
    }

    pub(super) fn add(&mut self, record: &[f64]) {
        if let Some((_, arrays)) = &mut self.0 {
            arrays.add(arrays.layout.split(record));
        }
    }

    pub(super) fn write(self) -> std::io::Result<()> {
        self.0.map_or(Ok(()), |(file, arrays)| file.write(&arrays.figure()))
    }
}
