//! saltate's errors, and any panic, enter; Python's exceptions leave.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::import_exception;
use pyo3::prelude::*;
use saltate::{Error, ErrorKind, Warning};

import_exception!(saltate._errors, SpecError);
import_exception!(saltate._errors, DivergenceError);

pub(crate) fn exception(error: Error) -> PyErr {
    let text = error.to_string();
    match error.kind() {
        ErrorKind::Invalid => SpecError::new_err(text),
        ErrorKind::Diverged => DivergenceError::new_err(text),
        ErrorKind::Io => match error.into_source().map(|cause| cause.downcast::<std::io::Error>()) {
            Some(Ok(cause)) => std::io::Error::new(cause.kind(), text).into(),
            _ => PyOSError::new_err(text),
        },
        _ => match error.into_source().map(|cause| cause.downcast::<PyErr>()) {
            Some(Ok(raised)) => *raised,
            _ => PyRuntimeError::new_err(text),
        },
    }
}

/// Does the work without the GIL. A panic becomes an ordinary exception.
pub(crate) fn detached<T: Send>(py: Python, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work))).unwrap_or_else(|panic| {
        let reason =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(PyRuntimeError::new_err(format!("a bug in saltate: {}", reason.unwrap_or("no reason is known"))))
    })
}

/// Like [`detached`], for a call of the `saltate` crate.
pub(crate) fn call<T: Send>(py: Python, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    detached(py, || work().map_err(exception))
}

pub(crate) fn texts(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(ToString::to_string).collect()
}
