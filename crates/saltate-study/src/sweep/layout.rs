//! What a sweep yields. Each point gives one record: 1 if it finished and else 0, then the values of each field.

use saltate_runtime::Doubts;
use serde::{Deserialize, Serialize};

use super::grid::Grid;

/// Shards and pickled results hold it as JSON, so the names of its fields must stay.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    pub grid: Grid,
    pub fields: Vec<Field>,
    pub variables: Vec<String>,
    pub nodes: Vec<String>,
    pub meta: serde_json::Value,
    /// Of all that decides the numbers. Parts and journals with another one are foreign.
    pub fingerprint: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    /// `data`, or `obs.NAME`.
    pub name: String,
    /// For one point, with the trial axis if it is kept.
    pub shape: Vec<usize>,
    pub single: bool,
    pub time: Option<Vec<f64>>,
    pub frequency: Option<Vec<f64>>,
}

impl Field {
    pub fn size(&self) -> usize {
        self.shape.iter().product()
    }
}

impl Layout {
    /// A point that diverged is NaN throughout, which needs no further word.
    pub(super) fn look_for_doubts(&self, record: &[f64], doubts: &mut Doubts) {
        if record[0] != 1.0 {
            return;
        }
        for (field, values) in self.fields.iter().zip(self.split(record)) {
            if let Some(name) = field.name.strip_prefix("obs.") {
                doubts.look_at_observation(name, values);
            }
        }
    }

    /// The numbers in a record.
    pub(super) fn width(&self) -> usize {
        1 + self.fields.iter().map(Field::size).sum::<usize>()
    }

    /// Each field's part of a record.
    pub(super) fn split<'a>(&self, record: &'a [f64]) -> impl Iterator<Item = &'a [f64]> {
        let mut rest = &record[1..];
        self.fields
            .iter()
            .map(move |field| rest.split_off(..field.size()).expect("a record holds every field"))
    }

    pub fn shape_of(&self, field: &Field) -> Vec<usize> {
        [self.grid.shape(), field.shape.clone()].concat()
    }

    /// The numbers in the fields of one point. It is a float, since it may be too large for any integer.
    pub(super) fn values_of_point(&self) -> f64 {
        self.fields.iter().map(|field| cells(&field.shape)).sum()
    }

    /// For one that was read from a file: whether its sizes can be computed and its axes indexed.
    pub(super) fn is_sound(&self) -> bool {
        self.grid.axes.iter().all(|axis| !axis.values.is_empty())
            && cells(&self.grid.shape()) * (1.0 + self.values_of_point()) < 1e18
    }
}

fn cells(shape: &[usize]) -> f64 {
    shape.iter().map(|&length| length as f64).product()
}
