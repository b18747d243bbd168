//! Which exploration the caller means.

use std::path::PathBuf;

use saltate_io::{Array, read_columns};
use saltate_spec::{Axis, Domain, Exploration, Located, Place, Problems, Spec};

use super::grid::AxisOrigin;
use super::table;
use crate::choose::choose;

/// By default, the spec's only exploration.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub name: Option<String>,
    /// If there are any, they replace the exploration's own.
    axes: Vec<Axis>,
    /// So does a table of points, which is the columns of this file and then these columns.
    pub table: Option<PathBuf>,
    columns: Vec<(String, Array)>,
    pub independent_noise: bool,
}

impl Selection {
    /// Adds an axis of `count` evenly spaced values, both ends included.
    pub fn vary(&mut self, path: String, lo: f64, hi: f64, count: usize) {
        let domain = Domain { lo: Some(lo), hi: Some(hi), n: Some(count), ..Domain::default() };
        self.axes.push(Axis { domain: Some(domain), ..axis_over(path) });
    }

    pub fn vary_over(&mut self, path: String, values: Vec<f64>) {
        self.axes.push(Axis { explored_values: Some(Located::nowhere(values)), ..axis_over(path) });
    }

    /// Adds a column to the table of points. The `shape` is the points, and perhaps the nodes.
    pub fn add_column(&mut self, path: String, shape: Vec<usize>, values: Vec<f64>) {
        self.columns.push((path, Array { shape, values }));
    }

    pub(super) fn exploration(
        &self,
        spec: &Spec,
        problems: &mut Problems,
    ) -> Option<(Exploration, AxisOrigin)> {
        let all = &spec.explorations;
        let names: Vec<&str> = all.iter().map(|exploration| exploration.name.as_str()).collect();
        let has_table = self.table.is_some() || !self.columns.is_empty();
        let mut chosen = match self.name.as_deref() {
            None if all.is_empty() || !self.axes.is_empty() || has_table => Exploration::default(),
            name => all[choose("exploration", name, &names, problems)?].clone(),
        };
        chosen.independent_noise |= self.independent_noise;
        match (self.axes.is_empty(), has_table) {
            (true, false) => Some((chosen, AxisOrigin::Spec)),
            (false, false) => Some((Exploration { axes: self.axes.clone(), ..chosen }, AxisOrigin::Caller)),
            (true, true) => {
                let axes = self.axes_of_table(problems)?;
                Some((Exploration { axes, zip: true, place: table::place(), ..chosen }, AxisOrigin::Caller))
            }
            (false, true) => {
                problems
                    .error(&table::place(), "a sweep takes a table of points or axes to vary, not both")
                    .help("give the table a column for each path");
                None
            }
        }
    }

    fn axes_of_table(&self, problems: &mut Problems) -> Option<Vec<Axis>> {
        let of_file = self.table.as_deref().map_or(Ok(Vec::new()), read_columns);
        let mut columns = of_file.map_err(|error| problems.error(&table::place(), error)).ok()?;
        columns.extend_from_slice(&self.columns);
        table::axes_of(&columns, problems)
    }
}

fn axis_over(path: String) -> Axis {
    Axis { path: Located::new(path, Place::flag("--vary")), ..Axis::default() }
}
