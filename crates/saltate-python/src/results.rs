//! Results stay where the run put them: NumPy's arrays are views that keep their owner alive.

use std::path::PathBuf;

use numpy::ndarray::{ArrayView, Dimension};
use numpy::{Element, PyArray, PyArray1, PyArrayDyn, ToPyArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::call;

/// That of NumPy 1.
const MOST_AXES: usize = 32;

#[pyclass(frozen, module = "saltate._native")]
pub(crate) struct Results(pub saltate::Results);

#[pyclass(frozen, module = "saltate._native")]
pub(crate) struct SweepResults(pub saltate::SweepResults);

type Marks<'py> = Option<Bound<'py, PyArray1<f64>>>;
/// A name, the values, their times, their frequencies and the names of their axes.
type Observed<'py> = (String, Bound<'py, PyArrayDyn<f64>>, Marks<'py>, Marks<'py>, Vec<String>);

/// # Safety
/// `numbers` must lie on the heap, in the frozen `owner`.
unsafe fn view<'py, T: Element, D: Dimension>(
    numbers: ArrayView<T, D>,
    owner: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyArray<T, D>>> {
    if numbers.ndim() > MOST_AXES {
        let message = format!("a result has {} axes, and NumPy's limit is {MOST_AXES}", numbers.ndim());
        return Err(PyValueError::new_err(message));
    }
    // SAFETY: the array holds a reference to `owner`, which can neither move nor free its numbers.
    Ok(unsafe { PyArray::borrow_from_array(&numbers, owner.clone()) })
}

/// # Safety
/// `all` must lie in the frozen `owner`.
unsafe fn observations<'py>(
    all: &[saltate::Observation],
    owner: &Bound<'py, PyAny>,
) -> PyResult<Vec<Observed<'py>>> {
    let observed = |own: &saltate::Observation| {
        let [time, frequency] =
            [own.time(), own.frequency()].map(|marks| Some(marks?.to_pyarray(owner.py())));
        let axes = own.axes().iter().map(ToString::to_string).collect();
        // SAFETY: the caller vouches for it.
        Ok((own.name().to_owned(), unsafe { view(own.values(), owner) }?, time, frequency, axes))
    };
    all.iter().map(observed).collect()
}

/// The methods that both kinds of results have, and then their own.
macro_rules! results_methods {
    ($kind:ident { $($own:tt)* }) => {
        #[pymethods]
        impl $kind {
            #[new]
            fn new(py: Python, saved: &[u8]) -> PyResult<Self> {
                call(py, || saltate::$kind::from_bytes(saved).map(Self))
            }

            fn __getnewargs__(&self, py: Python) -> PyResult<(Vec<u8>,)> {
                call(py, || Ok((self.0.to_bytes(),)))
            }

            fn observations<'py>(owner: &Bound<'py, Self>) -> PyResult<Vec<Observed<'py>>> {
                // SAFETY: they are the owner's.
                unsafe { observations(owner.get().0.observations(), owner) }
            }

            fn variables(&self) -> &[String] {
                self.0.variables()
            }

            fn nodes(&self) -> &[String] {
                self.0.nodes()
            }

            fn meta(&self) -> String {
                self.0.meta()
            }

            fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
                call(py, || self.0.save(path))
            }

            fn svg(&self, py: Python) -> PyResult<String> {
                call(py, || Ok(self.0.figure().svg()))
            }

            fn png(&self, py: Python) -> PyResult<Vec<u8>> {
                call(py, || Ok(self.0.figure().png()))
            }

            fn plot(&self, py: Python, path: PathBuf) -> PyResult<()> {
                call(py, || self.0.plot(path))
            }

            $($own)*
        }
    };
}

results_methods!(Results {
    fn time<'py>(owner: &Bound<'py, Self>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        // SAFETY: they are the owner's.
        unsafe { view(owner.get().0.time(), owner) }
    }

    fn data<'py>(owner: &Bound<'py, Self>) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
        // SAFETY: they are the owner's.
        unsafe { view(owner.get().0.data(), owner) }
    }
});

results_methods!(SweepResults {
    fn time<'py>(&self, py: Python<'py>) -> Marks<'py> {
        Some(self.0.time()?.to_pyarray(py))
    }

    fn data<'py>(owner: &Bound<'py, Self>) -> PyResult<Option<Bound<'py, PyArrayDyn<f64>>>> {
        // SAFETY: they are the owner's.
        owner.get().0.data().map(|rows| unsafe { view(rows, owner) }).transpose()
    }

    fn ok<'py>(owner: &Bound<'py, Self>) -> PyResult<Bound<'py, PyArrayDyn<bool>>> {
        // SAFETY: they are the owner's.
        unsafe { view(owner.get().0.ok(), owner) }
    }

    fn axes<'py>(&self, py: Python<'py>) -> Vec<(&str, Bound<'py, PyArray1<f64>>)> {
        self.0.axes().map(|(path, values)| (path, values.to_pyarray(py))).collect()
    }
});
