//! A compiled fit, and a compiled loss with its gradient.

use std::ops::ControlFlow;
use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1, PyArrayDyn, PyReadonlyArrayDyn};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use saltate::{FitProgress, FitResults};

use crate::errors::{call, detached, texts};
use crate::watch::watched;

#[pyclass(frozen, module = "saltate._native")]
pub(crate) struct Optimization(pub saltate::Optimization);

#[pyclass(frozen, module = "saltate._native")]
pub(crate) struct Fit(pub saltate::Fit);

#[pyclass(frozen, module = "saltate._native")]
pub(crate) struct Objective(pub saltate::Objective);

#[pymethods]
impl Optimization {
    #[new]
    fn new(
        name: Option<String>,
        stage: Option<String>,
        data: Vec<(String, PyReadonlyArrayDyn<f64>)>,
    ) -> Self {
        let chosen = name.into_iter().fold(saltate::Optimization::new(), saltate::Optimization::name);
        let chosen = stage.into_iter().fold(chosen, saltate::Optimization::stage);
        Self(data.iter().fold(chosen, |chosen, (argument, values)| chosen.data(argument, values.as_array())))
    }
}

#[pymethods]
impl Fit {
    fn warnings(&self, py: Python) -> PyResult<Vec<String>> {
        call(py, || Ok(texts(&self.0.warnings())))
    }

    /// The JSON and the warnings. `listener` hears of each iteration once.
    fn run(
        &self,
        py: Python,
        output: Option<PathBuf>,
        listener: Option<Py<PyAny>>,
    ) -> PyResult<(String, Vec<String>)> {
        let mut results = None::<FitResults>;
        let mut raised = None;
        let mut told = None;
        let run = |watch: &mut dyn FnMut(_) -> _| {
            let launch =
                self.0.launch().on_progress(|FitProgress { stage, iteration, loss, overall, .. }| {
                    if let (Some(listener), Some(loss)) = (&listener, loss)
                        && told
                            .replace((stage.to_owned(), iteration))
                            .is_none_or(|told| told != (stage.into(), iteration))
                    {
                        raised = Python::attach(|py| listener.call1(py, (stage, iteration, loss))).err();
                    }
                    if raised.is_some() { ControlFlow::Break(()) } else { watch(overall) }
                });
            results = Some(match output {
                Some(path) => launch.write(path)?,
                None => launch.collect()?,
            });
            Ok(())
        };
        let outcome = detached(py, || watched(None, run));
        match (raised.or(outcome.err()), results) {
            (Some(error), None) => Err(error),
            (Some(error), _) if !error.is_instance_of::<PyKeyboardInterrupt>(py) => Err(error),
            (_, results) => {
                let results = results.expect("a fit without an error has results");
                Ok((results.to_json(), texts(&results.warnings())))
            }
        }
    }
}

#[pymethods]
impl Objective {
    fn warnings(&self, py: Python) -> PyResult<Vec<String>> {
        call(py, || Ok(texts(&self.0.warnings())))
    }

    fn start(&self) -> Vec<f64> {
        self.0.start()
    }

    fn bounds(&self) -> Vec<(f64, f64)> {
        self.0.bounds()
    }

    fn parameters<'py>(
        &self,
        py: Python<'py>,
        x: Vec<f64>,
    ) -> PyResult<Vec<(String, Bound<'py, PyArrayDyn<f64>>)>> {
        let all = call(py, || self.0.parameters(&x))?;
        Ok(all.into_iter().map(|(path, values)| (path, values.into_pyarray(py))).collect())
    }

    fn value_and_grad<'py>(
        &self,
        py: Python<'py>,
        x: Vec<f64>,
    ) -> PyResult<(f64, Bound<'py, PyArray1<f64>>)> {
        let (loss, gradient) = detached(py, || watched(None, |watch| self.0.value_and_grad_with(&x, watch)))?;
        Ok((loss, gradient.into_pyarray(py)))
    }
}
