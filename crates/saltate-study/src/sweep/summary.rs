//! What there is to say of a sweep, or of a part of one, whose results were not kept in memory.

use std::fmt;

use saltate_runtime::Doubts;

use super::layout::Layout;

#[derive(Clone, Debug)]
pub struct Summary {
    points: usize,
    diverged: usize,
    pub(super) kept: usize,
    pub doubts: Doubts,
    shapes: Vec<(String, Vec<usize>)>,
}

impl Summary {
    pub(super) fn new(layout: &Layout, points: usize) -> Self {
        let shapes = layout.fields.iter().map(|field| (field.name.clone(), layout.shape_of(field))).collect();
        Self { points, diverged: 0, kept: 0, doubts: Doubts::default(), shapes }
    }

    pub(super) fn count(&mut self, layout: &Layout, record: &[f64]) {
        layout.look_for_doubts(record, &mut self.doubts);
        self.diverged += usize::from(record[0] != 1.0);
    }

    /// How many points became NaN or infinite, in at least one trial.
    pub fn diverged(&self) -> usize {
        self.diverged
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} points, {} diverged", self.points, self.diverged)?;
        if self.kept > 0 {
            write!(f, ", {} kept from an earlier start", self.kept)?;
        }
        for (name, shape) in &self.shapes {
            write!(f, "\n{name}: shape {shape:?}")?;
        }
        Ok(())
    }
}
