//! Lets Python handle its signals, and hear of progress, while a run has given up the GIL.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use saltate::Progress;

use crate::errors::exception;

/// Taking the GIL can mean waiting 5 ms for another thread.
const INTERVAL: Duration = Duration::from_millis(100);

/// Gives `work` a progress callback, and raises whatever stopped it.
pub(crate) fn watched<T>(
    listener: Option<&Py<PyAny>>,
    work: impl FnOnce(&mut dyn FnMut(Progress) -> ControlFlow<()>) -> Result<T, saltate::Error>,
) -> PyResult<T> {
    let mut raised = None;
    let mut due = Instant::now() + if listener.is_some() { Duration::ZERO } else { INTERVAL };
    let outcome = work(&mut |Progress { done, total, .. }| {
        if raised.is_none() && Instant::now() >= due {
            let tell =
                |py: Python| listener.map_or(Ok(()), |listener| listener.call1(py, (done, total)).map(drop));
            raised = Python::attach(|py| py.check_signals().and_then(|()| tell(py))).err();
            due = Instant::now() + INTERVAL;
        }
        if raised.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    raised.map_or_else(|| outcome.map_err(exception), Err)
}
