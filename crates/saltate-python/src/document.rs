//! Python's values, one level at a time, as a spec's document.

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyList, PyString};

use crate::errors::{call, exception};

#[pyclass(frozen, eq, module = "saltate._native")]
#[derive(PartialEq)]
pub(crate) struct Document(pub saltate::Document);

#[pymethods]
impl Document {
    /// The items of a list or a dict are documents or scalars. `original` is what it was copied from.
    #[new]
    #[pyo3(signature = (value, original=None))]
    fn new(value: &Bound<PyAny>, original: Option<&Self>) -> PyResult<Self> {
        let document = if let Ok(pairs) = value.cast::<PyDict>() {
            let pairs = pairs.iter().map(|(key, value)| Ok((key.extract::<String>()?, leaf(&value)?)));
            saltate::Document::map(pairs.collect::<PyResult<Vec<_>>>()?)
        } else if let Ok(items) = value.cast::<PyList>() {
            saltate::Document::list(items.iter().map(|item| leaf(&item)).collect::<PyResult<Vec<_>>>()?)
        } else if let Ok(numbers) = value.extract::<PyReadonlyArray1<f64>>() {
            numbers.as_array().into()
        } else {
            value.extract::<PyReadonlyArray2<f64>>()?.as_array().into()
        };
        Ok(Self(original.into_iter().fold(document, |document, original| document.derived_from(&original.0))))
    }

    #[staticmethod]
    fn sparse(
        nodes: usize,
        rows: PyReadonlyArray1<usize>,
        columns: PyReadonlyArray1<usize>,
        values: PyReadonlyArray1<f64>,
    ) -> PyResult<Self> {
        let places = rows.as_array().into_iter().zip(columns.as_array());
        let entries = places.zip(values.as_array()).map(|((&row, &column), &value)| (row, column, value));
        saltate::Document::sparse(nodes, entries).map(Self).map_err(exception)
    }

    fn get(&self, keys: Vec<String>) -> Option<Self> {
        self.0.get(&keys).map(Self)
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        call(py, || Ok(self.0.to_json()))
    }
}

fn leaf(value: &Bound<PyAny>) -> PyResult<saltate::Document> {
    Ok(if let Ok(document) = value.cast::<Document>() {
        document.get().0.clone()
    } else if value.is_none() {
        Default::default()
    } else if let Ok(truth) = value.cast::<PyBool>() {
        truth.is_true().into()
    } else if let Ok(text) = value.cast::<PyString>() {
        text.to_str()?.into()
    } else if let Some(Ok(whole)) = (!value.is_instance_of::<PyFloat>()).then(|| value.extract::<u64>()) {
        whole.into()
    } else {
        value.extract::<f64>()?.into()
    })
}
