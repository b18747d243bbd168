//! A compiled sweep, whole or in shards.

use std::path::PathBuf;

use numpy::PyReadonlyArrayDyn;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::{call, detached, texts};
use crate::results::SweepResults;
use crate::watch::watched;

/// The values of an axis, or its two ends and their number.
#[derive(FromPyObject)]
enum Axis {
    Even(f64, f64, usize),
    Listed(Vec<f64>),
}

/// What to sweep. It is read from the attributes of a named tuple.
#[derive(FromPyObject)]
pub(crate) struct Exploration<'py> {
    name: Option<String>,
    axes: Vec<(String, Axis)>,
    table: Option<PathBuf>,
    columns: Vec<(String, PyReadonlyArrayDyn<'py, f64>)>,
    independent_noise: bool,
}

impl From<Exploration<'_>> for saltate::Exploration {
    fn from(given: Exploration) -> Self {
        let mut exploration = Self::new();
        if let Some(name) = given.name {
            exploration = exploration.name(name);
        }
        for (path, axis) in given.axes {
            exploration = match axis {
                Axis::Even(lo, hi, count) => exploration.vary(path, lo, hi, count),
                Axis::Listed(values) => exploration.vary_over(path, values),
            };
        }
        if let Some(table) = given.table {
            exploration = exploration.points(table);
        }
        for (path, values) in given.columns {
            exploration = exploration.column(path, values.as_array());
        }
        if given.independent_noise { exploration.independent_noise() } else { exploration }
    }
}

#[pyclass(frozen, module = "saltate._native")]
pub(crate) struct Sweep(pub saltate::Sweep);

#[pymethods]
impl Sweep {
    fn warnings(&self, py: Python) -> PyResult<Vec<String>> {
        call(py, || Ok(texts(&self.0.warnings())))
    }

    fn run(&self, py: Python, progress: Option<Py<PyAny>>) -> PyResult<SweepResults> {
        let run = || watched(progress.as_ref(), |watch| self.0.launch().on_progress(watch).collect());
        SweepResults::of(py, detached(py, run)?)
    }

    fn most_shards(&self, py: Python) -> PyResult<usize> {
        call(py, || self.0.most_shards())
    }

    fn run_shard(&self, py: Python, index: usize, count: usize) -> PyResult<Vec<u8>> {
        detached(py, || watched(None, |watch| self.0.launch().on_progress(watch).collect_shard(index, count)))
    }

    fn join(&self, py: Python, parts: Vec<PyBackedBytes>) -> PyResult<SweepResults> {
        SweepResults::of(py, call(py, || self.0.join(&parts))?)
    }
}
