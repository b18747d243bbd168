//! A compiled sweep, whole or in shards.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::{call, detached, texts};
use crate::results::SweepResults;
use crate::watch::watched;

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
