//! Results, whose numbers belong to NumPy. They move there without a copy, and users may edit them in place. So Rust
//! never borrows them: to save, draw or pickle them, it takes a copy while it holds the GIL.

use std::path::PathBuf;

use numpy::ndarray::{ArrayD, ArrayView1};
use numpy::{IntoPyArray, PyArray1, PyArrayDyn, PyReadonlyArrayDyn, ToPyArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{call, texts};

/// That of NumPy 1.
const MOST_AXES: usize = 32;

/// Arrays in the order of `take_numbers`.
struct Numbers(Vec<Shaped>);

struct Shaped {
    array: Py<PyAny>,
    shape: Vec<usize>,
}

#[pyclass(frozen, module = "saltate._native")]
pub(crate) struct Results {
    without_numbers: saltate::Results,
    numbers: Numbers,
}

#[pyclass(frozen, module = "saltate._native")]
pub(crate) struct SweepResults {
    without_numbers: saltate::SweepResults,
    numbers: Numbers,
}

type Marks<'py> = Option<Bound<'py, PyArray1<f64>>>;
/// A name, the values, their times, their frequencies and the names of their axes.
type Observed<'py> = (String, Bound<'py, PyAny>, Marks<'py>, Marks<'py>, Vec<String>);

impl Numbers {
    fn new(py: Python, arrays: Vec<ArrayD<f64>>) -> PyResult<Self> {
        let mut all = Vec::new();
        for array in arrays {
            if array.ndim() > MOST_AXES {
                let message = format!("a result has {} axes, and NumPy's limit is {MOST_AXES}", array.ndim());
                return Err(PyValueError::new_err(message));
            }
            let shape = array.shape().to_vec();
            all.push(Shaped { array: array.into_pyarray(py).into_any().unbind(), shape });
        }
        Ok(Self(all))
    }

    fn view<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyAny>> {
        self.0[index].array.bind(py).call_method0("view")
    }

    /// NumPy makes the first copy, so what Rust reads is seen by no other thread, and has the right type and shape.
    fn copies(&self, py: Python) -> PyResult<Vec<ArrayD<f64>>> {
        let copy = |Shaped { array, shape }: &Shaped| {
            let own =
                array.bind(py).call_method1("astype", ("float64", "C"))?.call_method1("reshape", (shape,))?;
            Ok(own.extract::<PyReadonlyArrayDyn<f64>>()?.as_array().to_owned())
        };
        self.0.iter().map(copy).collect()
    }

    /// The observations are the last arrays.
    fn observed<'py>(&self, py: Python<'py>, all: &[saltate::Observation]) -> PyResult<Vec<Observed<'py>>> {
        let observed = |(index, own): (usize, &saltate::Observation)| {
            let axes = own.axes().iter().map(ToString::to_string).collect();
            Ok((
                own.name().to_owned(),
                self.view(py, index)?,
                marks(py, own.time()),
                marks(py, own.frequency()),
                axes,
            ))
        };
        (self.0.len() - all.len()..).zip(all).map(observed).collect()
    }
}

fn marks<'py>(py: Python<'py>, marks: Option<ArrayView1<f64>>) -> Marks<'py> {
    Some(marks?.to_pyarray(py))
}

impl Results {
    pub(crate) fn of(py: Python, mut results: saltate::Results) -> PyResult<Self> {
        Ok(Self { numbers: Numbers::new(py, results.take_numbers())?, without_numbers: results })
    }
}

impl SweepResults {
    pub(crate) fn of(py: Python, mut results: saltate::SweepResults) -> PyResult<Self> {
        let mut numbers = Numbers::new(py, results.take_numbers())?;
        let ok = &mut numbers.0[0].array;
        *ok = ok.call_method1(py, "astype", ("bool",))?;
        Ok(Self { numbers, without_numbers: results })
    }
}

/// The methods that both kinds of results have, and then their own.
macro_rules! results_methods {
    ($kind:ident { $($own:tt)* }) => {
        impl $kind {
            /// Works without the GIL on the results as they are now.
            fn with_whole<T: Send>(
                &self,
                py: Python,
                work: impl FnOnce(&saltate::$kind) -> Result<T, saltate::Error> + Send,
            ) -> PyResult<T> {
                let mut whole = self.without_numbers.clone();
                whole.put_numbers(self.numbers.copies(py)?);
                call(py, || work(&whole))
            }
        }

        #[pymethods]
        impl $kind {
            #[new]
            fn new(py: Python, saved: &[u8]) -> PyResult<Self> {
                Self::of(py, call(py, || saltate::$kind::from_bytes(saved))?)
            }

            fn __getnewargs__(&self, py: Python) -> PyResult<(Vec<u8>,)> {
                self.with_whole(py, |whole| Ok((whole.to_bytes(),)))
            }

            fn observations<'py>(&self, py: Python<'py>) -> PyResult<Vec<Observed<'py>>> {
                self.numbers.observed(py, self.without_numbers.observations())
            }

            fn variables(&self) -> &[String] {
                self.without_numbers.variables()
            }

            fn nodes(&self) -> &[String] {
                self.without_numbers.nodes()
            }

            fn meta(&self) -> String {
                self.without_numbers.meta()
            }

            fn warnings(&self) -> Vec<String> {
                texts(&self.without_numbers.warnings())
            }

            fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
                self.with_whole(py, |whole| whole.save(path))
            }

            fn svg(&self, py: Python) -> PyResult<String> {
                self.with_whole(py, |whole| Ok(whole.figure().svg()))
            }

            fn png(&self, py: Python) -> PyResult<Vec<u8>> {
                self.with_whole(py, |whole| Ok(whole.figure().png()))
            }

            fn plot(&self, py: Python, path: PathBuf) -> PyResult<()> {
                self.with_whole(py, |whole| whole.plot(path))
            }

            $($own)*
        }
    };
}

/// Where `take_numbers` puts the times of a run or the `ok` of a sweep, and where it puts the data.
const MARKS: usize = 0;
const DATA: usize = 1;

results_methods!(Results {
    fn time<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.numbers.view(py, MARKS)
    }

    fn data<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.numbers.view(py, DATA)
    }
});

results_methods!(SweepResults {
    fn time<'py>(&self, py: Python<'py>) -> Marks<'py> {
        marks(py, self.without_numbers.time())
    }

    fn data<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.without_numbers.data().map(|_| self.numbers.view(py, DATA)).transpose()
    }

    fn ok<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.numbers.view(py, MARKS)
    }

    fn seeds<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyArrayDyn<i64>>> {
        self.without_numbers.seeds().map(|seeds| seeds.mapv(|seed| seed as i64).to_pyarray(py))
    }

    fn axes<'py>(&self, py: Python<'py>) -> Vec<(&str, Bound<'py, PyArray1<f64>>)> {
        self.without_numbers.axes().map(|(path, values)| (path, values.to_pyarray(py))).collect()
    }
});
