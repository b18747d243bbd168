//! Inputs whose values the caller gives, step by step.

use ndarray::{ArrayViewD, ArrayViewMut2, Axis};
use saltate_base::Diagnostic;
use saltate_runtime::{Cause, Error};

/// It gets the step of this run, the time at which that starts, and zeros to fill in as (trial, node).
pub type DriveCallback<'a> = dyn FnMut(u64, f64, ArrayViewMut2<f64>) -> Result<(), Cause> + 'a;

pub enum Drive<'a> {
    /// A row for each step.
    Array(ArrayViewD<'a, f64>),
    Callback(Box<DriveCallback<'a>>),
}

/// The drives of one run, in the order in which they were declared.
pub(crate) struct Drives<'a> {
    drives: Vec<(String, Drive<'a>)>,
    /// Trials and nodes.
    /// `[trials, nodes]`
    shape: [usize; 2],
}

impl<'a> Drives<'a> {
    pub(crate) fn new(
        declared: &[String],
        mut given: Vec<(String, Drive<'a>)>,
        steps: u64,
        shape: [usize; 2],
    ) -> Result<Self, Diagnostic> {
        let mut drives = Vec::new();
        for target in declared {
            let at = given.iter().position(|(name, _)| name == target);
            let at = at.ok_or_else(|| {
                Diagnostic::new(format!(
                    "the drive `{target}` is declared, but this run has no values for it"
                ))
            })?;
            drives.push(given.remove(at));
        }
        if let Some((target, _)) = given.first() {
            return Err(Diagnostic::new(format!("`{target}` is not a drive of this simulation"))
                .help("declare it with `Settings::drive`"));
        }
        for (target, drive) in &drives {
            let Drive::Array(array) = drive else { continue };
            let (rows, row) = array.shape().split_first().map_or((0, &[][..]), |(rows, row)| (*rows, row));
            if rows as u64 != steps {
                return Err(Diagnostic::new(format!(
                    "the drive `{target}` has {rows} rows, but the run has {steps} steps"
                )));
            }
            if array.index_axis(Axis(0), 0).broadcast(shape).is_none() {
                let [trials, nodes] = shape;
                return Err(Diagnostic::new(format!("a row of the drive `{target}` has the shape {row:?}"))
                    .help(format!("a row is one number, [{nodes}] or [{trials}, {nodes}]")));
            }
        }
        Ok(Self { drives, shape })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.drives.is_empty()
    }

    /// Fills `[drive][trial][node]` for the step of this run that starts at `time`.
    pub(crate) fn fill(&mut self, step: u64, time: f64, values: &mut [f64]) -> Result<(), Error> {
        for ((_, drive), values) in
            self.drives.iter_mut().zip(values.chunks_exact_mut(self.shape.iter().product()))
        {
            match drive {
                Drive::Array(array) if array.ndim() == 1 => values.fill(array[[step as usize]]),
                Drive::Array(array) => {
                    view(self.shape, values).assign(&array.index_axis(Axis(0), step as usize))
                }
                Drive::Callback(callback) => {
                    values.fill(0.0);
                    callback(step, time, view(self.shape, values)).map_err(Error::Callback)?;
                }
            }
        }
        Ok(())
    }
}

fn view(shape: [usize; 2], values: &mut [f64]) -> ArrayViewMut2<'_, f64> {
    ArrayViewMut2::from_shape(shape, values).expect("a drive has a value for each trial and node")
}
