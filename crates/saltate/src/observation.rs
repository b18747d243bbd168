//! The value of one observation.

use ndarray::{ArrayD, ArrayView1, ArrayViewD};
use saltate_signal::{Along, Output};

/// The value of one observation.
#[derive(Clone, Debug)]
pub struct Observation {
    pub(crate) name: String,
    pub(crate) values: ArrayD<f64>,
    pub(crate) time: Option<Vec<f64>>,
    pub(crate) frequency: Option<Vec<f64>>,
    pub(crate) axes: Vec<&'static str>,
}

impl Observation {
    /// Its name in the spec.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// In the shape that its last step gives.
    pub fn values(&self) -> ArrayViewD<'_, f64> {
        self.values.view()
    }

    /// The stamps of its time axis, if it has one.
    pub fn time(&self) -> Option<ArrayView1<'_, f64>> {
        self.time.as_deref().map(ArrayView1::from)
    }

    /// The marks of its frequency axis, if it has one.
    pub fn frequency(&self) -> Option<ArrayView1<'_, f64>> {
        self.frequency.as_deref().map(ArrayView1::from)
    }

    /// What lies along each of its own axes, which follow those of a sweep and of trials: `time`, `frequency`,
    /// `node`, `mode` or `element`.
    pub fn axes(&self) -> &[&str] {
        &self.axes
    }
}

pub(crate) fn axis_names(output: &Output) -> Vec<&'static str> {
    let name = |axis| match output.axes.get(axis) {
        Some(Along::Time) => "time",
        Some(Along::Frequency { .. }) => "frequency",
        Some(Along::Node) => "node",
        Some(Along::Mode) => "mode",
        _ => "element",
    };
    (0..output.shape.len()).map(name).collect()
}
