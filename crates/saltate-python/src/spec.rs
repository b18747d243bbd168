//! A spec that has been read, and all that can be made from it.

use std::path::PathBuf;
use std::sync::Mutex;

use pyo3::prelude::*;
use saltate::Loader;

use crate::document::Document;
use crate::errors::{call, texts};
use crate::fit::{Fit, Objective, Optimization};
use crate::settings::Settings;
use crate::simulation::Simulation;
use crate::sweep::{Exploration, Sweep};

#[pyclass(frozen, module = "saltate._native")]
pub(crate) struct Spec(pub saltate::Spec);

#[pymethods]
impl Spec {
    #[staticmethod]
    fn load(py: Python, file_or_name: PathBuf, lenient: bool) -> PyResult<Self> {
        call(py, || Loader::new().allow_unknown_keys(lenient).load(file_or_name).map(Self))
    }

    #[staticmethod]
    fn read(py: Python, yaml: &[u8], name: &str, folder: PathBuf, lenient: bool) -> PyResult<Self> {
        call(py, || Loader::new().allow_unknown_keys(lenient).read(yaml, name, folder).map(Self))
    }

    #[staticmethod]
    fn build(py: Python, document: &Document, name: &str, lenient: bool) -> PyResult<Self> {
        call(py, || Loader::new().allow_unknown_keys(lenient).build(document.0.clone(), name).map(Self))
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn nodes(&self) -> usize {
        self.0.nodes()
    }

    fn states(&self) -> Vec<String> {
        self.0.states()
    }

    fn symbols(&self) -> Vec<String> {
        self.0.symbols()
    }

    fn drive_targets(&self, py: Python) -> PyResult<Vec<String>> {
        call(py, || Ok(self.0.drive_targets()))
    }

    fn document(&self) -> Document {
        Document(self.0.document())
    }

    fn warnings(&self, py: Python) -> PyResult<Vec<String>> {
        call(py, || Ok(texts(&self.0.warnings())))
    }

    fn check(&self, py: Python, settings: &Settings) -> PyResult<Vec<String>> {
        call(py, || Ok(texts(&self.0.check(&settings.0)?)))
    }

    fn to_latex(&self, py: Python) -> PyResult<String> {
        call(py, || Ok(self.0.to_latex()))
    }

    fn to_lems(&self, py: Python, settings: &Settings) -> PyResult<(String, Vec<String>)> {
        call(py, || self.0.to_lems(&settings.0).map(|lems| (lems.xml().to_owned(), texts(lems.warnings()))))
    }

    fn to_rust(&self, py: Python, settings: &Settings) -> PyResult<String> {
        call(py, || self.0.to_rust(&settings.0))
    }

    fn compile(&self, py: Python, settings: &Settings) -> PyResult<Simulation> {
        call(py, || Ok(Simulation(Mutex::new(self.0.compile(&settings.0)?))))
    }

    fn fit(&self, py: Python, optimization: &Optimization, settings: &Settings) -> PyResult<Fit> {
        call(py, || self.0.fit(&optimization.0, &settings.0).map(Fit))
    }

    fn objective(&self, py: Python, optimization: &Optimization, settings: &Settings) -> PyResult<Objective> {
        call(py, || self.0.objective(&optimization.0, &settings.0).map(Objective))
    }

    fn sweep(&self, py: Python, exploration: Exploration, settings: &Settings) -> PyResult<Sweep> {
        let exploration = exploration.into();
        call(py, || self.0.sweep(&exploration, &settings.0).map(Sweep))
    }
}
