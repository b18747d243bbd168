//! What there is to say of a sweep, or of a part of one, whose results were not kept in memory.

use std::fmt;
use std::ops::Range;

use saltate_base::six_digits;
use saltate_runtime::Doubts;

use super::grid::Grid;
use super::layout::{Field, Layout};

/// A point with more axes than this is named by its row alone.
const MOST_AXES_SHOWN: usize = 8;

#[derive(Clone, Debug)]
pub struct Summary {
    grid: Grid,
    points: Range<usize>,
    next_point: usize,
    diverged: usize,
    pub(super) kept: usize,
    pub doubts: Doubts,
    fields: Vec<FieldSummary>,
}

#[derive(Clone, Debug)]
struct FieldSummary {
    name: String,
    shape: Vec<usize>,
    /// Whether it is an observation that gives one number in each run.
    is_number: bool,
    /// Its lowest and its highest value, once there is one that is not NaN.
    extremes: Option<[Extreme; 2]>,
}

#[derive(Clone, Copy, Debug)]
struct Extreme {
    value: f64,
    point: usize,
    trial: Option<usize>,
}

impl Summary {
    /// `trials` is the length of the trial axis, if the fields have one.
    pub(super) fn new(layout: &Layout, trials: Option<usize>, points: Range<usize>) -> Self {
        let summary_of = |field: &Field| FieldSummary {
            name: field.name.clone(),
            shape: layout.shape_of(field),
            is_number: field.name != "data" && field.size() == trials.unwrap_or(1),
            extremes: None,
        };
        Self {
            grid: layout.grid.clone(),
            next_point: points.start,
            points,
            diverged: 0,
            kept: 0,
            doubts: Doubts::default(),
            fields: layout.fields.iter().map(summary_of).collect(),
        }
    }

    /// Takes the record of the next point.
    pub(super) fn count(&mut self, layout: &Layout, record: &[f64]) {
        layout.look_for_doubts(record, &mut self.doubts);
        self.diverged += usize::from(record[0] != 1.0);
        for (field, values) in
            self.fields.iter_mut().zip(layout.split(record)).filter(|(field, _)| field.is_number)
        {
            for (trial, &value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
                let own =
                    Extreme { value, point: self.next_point, trial: (values.len() > 1).then_some(trial) };
                let [lowest, highest] = field.extremes.get_or_insert([own; 2]);
                if value < lowest.value {
                    *lowest = own;
                } else if value > highest.value {
                    *highest = own;
                }
            }
        }
        self.next_point += 1;
    }

    /// How many points became NaN or infinite, in at least one trial.
    pub fn diverged(&self) -> usize {
        self.diverged
    }

    fn place_of(&self, extreme: Extreme) -> String {
        let Grid { axes, zip, .. } = &self.grid;
        let mut parts = Vec::new();
        if *zip || axes.len() > MOST_AXES_SHOWN {
            parts.push(format!("point {}", extreme.point));
        }
        if axes.len() <= MOST_AXES_SHOWN {
            let coordinates = axes.iter().zip(self.grid.coordinates(extreme.point));
            parts.extend(coordinates.map(|(axis, value)| axis.describe(value)));
        }
        parts.extend(
            self.grid.own_seeds().map(|seeds| format!("seed={}", seeds.start + extreme.point as u64)),
        );
        parts.extend(extreme.trial.map(|trial| format!("trial {trial}")));
        parts.join(", ")
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} points, {} diverged", self.points.len(), self.diverged)?;
        if self.kept > 0 {
            write!(f, ", {} kept from an earlier start", self.kept)?;
        }
        for FieldSummary { name, shape, extremes, .. } in &self.fields {
            write!(f, "\n{name}: shape {shape:?}")?;
            for (word, extreme) in ["lowest", "highest"].iter().zip(extremes.iter().flatten()) {
                write!(f, "\n  {word} {} at {}", six_digits(extreme.value), self.place_of(*extreme))?;
            }
        }
        Ok(())
    }
}
