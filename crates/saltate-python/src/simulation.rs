//! A compiled model, and its runs.

use std::sync::{Mutex, TryLockError};

use numpy::ndarray::{Array3, ArrayD, ArrayViewMut2, Axis};
use numpy::{PyReadonlyArray3, PyReadonlyArrayDyn};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::errors::{detached, exception, texts};
use crate::results::Results;
use crate::settings::Settings;
use crate::watch::watched;

#[pyclass(frozen, module = "saltate._native")]
pub(crate) struct Simulation(pub Mutex<saltate::Simulation>);

#[derive(FromPyObject)]
enum Drive<'py> {
    Rows(PyReadonlyArrayDyn<'py, f64>),
    /// Called with a step, it gives (step, trial, node) from there on. So the GIL is taken once for many steps.
    Blocks(Py<PyAny>),
}

/// A drive that can be read without the GIL. Rows are copied, since a callback or another thread could change them.
enum Detached<'a> {
    Rows(ArrayD<f64>),
    Blocks(&'a Py<PyAny>),
}

impl Simulation {
    fn with<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut saltate::Simulation) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        detached(py, || match self.0.try_lock() {
            Ok(mut simulation) => work(&mut simulation),
            // A run changes the state only once it has succeeded.
            Err(TryLockError::Poisoned(poisoned)) => work(&mut poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => {
                Err(PyRuntimeError::new_err("this simulation is already running"))
            }
        })
    }
}

#[pymethods]
impl Simulation {
    fn configure(&self, py: Python, settings: &Settings) -> PyResult<()> {
        self.with(py, |simulation| simulation.configure(&settings.0).map_err(exception))
    }

    #[pyo3(signature = (drives=Vec::new(), go_on=false, progress=None))]
    fn run(
        &self,
        py: Python,
        drives: Vec<(String, Drive)>,
        go_on: bool,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Results> {
        let drives = drives.iter().map(|(target, drive)| match drive {
            Drive::Rows(rows) => (target, Detached::Rows(rows.as_array().to_owned())),
            Drive::Blocks(source) => (target, Detached::Blocks(source)),
        });
        let drives: Vec<_> = drives.collect();
        let results = self.with(py, |simulation| {
            watched(progress.as_ref(), |watch| {
                let mut launch = simulation.launch().on_progress(watch);
                for (target, drive) in &drives {
                    launch = match drive {
                        Detached::Rows(rows) => launch.drive(*target, rows.view()),
                        Detached::Blocks(source) => {
                            let mut blocks = Blocks { source, first: 0, block: Array3::default([0; 3]) };
                            launch.drive_with(*target, move |step, _, row| Ok(blocks.fill(step, row)?))
                        }
                    };
                }
                if go_on { launch.go_on() } else { launch }.collect()
            })
        })?;
        Results::of(py, results)
    }

    fn warnings(&self, py: Python) -> PyResult<Vec<String>> {
        self.with(py, |simulation| Ok(texts(&simulation.warnings())))
    }

    fn compile_time(&self, py: Python) -> PyResult<f64> {
        self.with(py, |simulation| Ok(simulation.compile_time().as_secs_f64()))
    }

    fn save_state(&self, py: Python) -> PyResult<Vec<u8>> {
        self.with(py, |simulation| Ok(simulation.save_state()))
    }

    fn restore_state(&self, py: Python, saved: &[u8]) -> PyResult<()> {
        self.with(py, |simulation| simulation.restore_state(saved).map_err(exception))
    }
}

struct Blocks<'a> {
    source: &'a Py<PyAny>,
    /// The step of the block's first row.
    first: u64,
    block: Array3<f64>,
}

impl Blocks<'_> {
    fn fill(&mut self, step: u64, mut row: ArrayViewMut2<f64>) -> PyResult<()> {
        if !(self.first..self.first + self.block.len_of(Axis(0)) as u64).contains(&step) {
            let next = |py: Python| -> PyResult<_> {
                let block = self.source.bind(py).call1((step,))?;
                Ok(block.extract::<PyReadonlyArray3<f64>>()?.as_array().to_owned())
            };
            self.block = Python::attach(next)?;
            self.first = step;
            if !matches!(*self.block.shape(), [(1..), trials, nodes] if (trials, nodes) == row.dim()) {
                return Err(PyValueError::new_err(format!("expected rows of the shape {:?}", row.dim())));
            }
        }
        row.assign(&self.block.index_axis(Axis(0), (step - self.first) as usize));
        Ok(())
    }
}
