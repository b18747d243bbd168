//! `saltate._native`: the `saltate` crate's types, one for one. The package in `python/` gives them their manners,
//! and `python/saltate/_native.pyi` lists what is here.

mod document;
mod errors;
mod fit;
mod results;
mod settings;
mod simulation;
mod spec;
mod sweep;
mod watch;

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;

/// Runs a command line, and returns its exit status.
#[pyfunction]
fn main(py: Python, words: Vec<OsString>) -> PyResult<u8> {
    errors::detached(py, || {
        let status = saltate_cli::main(words);
        // Python's exit does not empty Rust's buffer.
        let _ = std::io::stdout().flush();
        Ok(status)
    })
}

/// The name and the kind of each entry.
#[pyfunction]
fn library() -> Vec<(&'static str, String)> {
    saltate::library().map(|entry| (entry.name(), entry.kind())).collect()
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", saltate::VERSION)?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(library, module)?)?;
    module.add_class::<document::Document>()?;
    module.add_class::<fit::Fit>()?;
    module.add_class::<fit::Objective>()?;
    module.add_class::<fit::Optimization>()?;
    module.add_class::<results::Results>()?;
    module.add_class::<results::SweepResults>()?;
    module.add_class::<settings::Settings>()?;
    module.add_class::<simulation::Simulation>()?;
    module.add_class::<spec::Spec>()?;
    module.add_class::<sweep::Sweep>()
}
