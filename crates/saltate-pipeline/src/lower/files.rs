//! Arrays from outside the run: an observation's `data_source`, a `gain`, and the network's matrices.

use saltate_signal::Marks;
use saltate_written::DataSource;

use super::Lowerer;
use crate::ArraySource;
use crate::array::{Array, Axis, Role};
use crate::failure::{Outcome, refuse};

impl Lowerer<'_> {
    pub(super) fn outside(&mut self, source: ArraySource) -> Outcome<Array> {
        let mut doubts = Vec::new();
        let data = self.context.resources.array(source, &mut doubts)?;
        for doubt in doubts {
            self.problems.warning(&self.dag.origin.place, doubt);
        }
        self.dag.data(&data)
    }

    pub(super) fn recording(&mut self, source: &DataSource) -> Outcome<Array> {
        let array = self.outside(ArraySource::Recording(source))?;
        match source.sample_period {
            Some(period) => self.as_series(&array, period),
            None => Ok(array),
        }
    }

    /// Gives data a time axis, as its first. The period is NaN if it is not known.
    pub(super) fn as_series(&mut self, data: &Array, period: f64) -> Outcome<Array> {
        if data.rank() == 0 {
            refuse!("one number is no series"; "remove `sample_period`");
        }
        let data = if self.has_time_in_columns(data) { self.dag.transpose(data)? } else { data.clone() };
        let unit = if period.is_nan() { 1.0 } else { period };
        let mut axes = data.axes.clone();
        axes[0] = Axis::time(Marks::Even { first: 1.0, step: 1.0, unit, count: axes[0].len }, period);
        if let [_, nodes] | [_, _, nodes, ..] = &mut axes[..] {
            nodes.role = Role::Node;
        }
        self.dag.recast(&data, axes)
    }

    /// Time runs down the rows of a table, unless only its rows are as many as the nodes. If neither axis is, time is
    /// the longer.
    fn has_time_in_columns(&mut self, data: &Array) -> bool {
        let nodes = self.context.nodes;
        let [rows, columns] = data.shape()[..] else { return false };
        if rows == nodes || columns == nodes {
            return columns != nodes;
        }
        if columns > rows {
            self.problems
                .warning(&self.dag.origin.place, format!("neither axis of the data's shape {data} is as long as the nodes are many, so the longer is taken for time"))
                .help("store a series with a row for each time");
        }
        columns > rows
    }
}
