//! A dict of options, whose types the package has checked, as `saltate::Settings`.

use std::path::PathBuf;

use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use saltate::{Backend, Precision};

#[pyclass(frozen, module = "saltate._native")]
pub(crate) struct Settings(pub saltate::Settings);

#[pymethods]
impl Settings {
    #[new]
    fn new(options: &Bound<PyDict>) -> PyResult<Self> {
        let add = |settings, (key, value): (Bound<PyAny>, _)| with_option(settings, key.extract()?, &value);
        options.iter().try_fold(saltate::Settings::new(), add).map(Self)
    }
}

fn with_option(settings: saltate::Settings, key: &str, value: &Bound<PyAny>) -> PyResult<saltate::Settings> {
    Ok(match key {
        "duration" => settings.duration(value.extract()?),
        "dt" => settings.dt(value.extract()?),
        "method" => settings.method(value.extract::<String>()?),
        "transient" => settings.transient(value.extract()?),
        "transient_steps" => settings.transient_steps(value.extract()?),
        "sample_every" => settings.sample_every(value.extract()?),
        "seed" => settings.seed(value.extract()?),
        "trials" => settings.trials(value.extract()?),
        "threads" => settings.threads(value.extract()?),
        "record" => settings.record(value.extract::<Vec<String>>()?),
        "drives" => value.extract::<Vec<String>>()?.into_iter().fold(settings, saltate::Settings::drive),
        "checkpoint" => settings.checkpoint(value.extract::<PathBuf>()?),
        "resume" => settings.resume(value.extract::<PathBuf>()?),
        "fold_parameters" => settings.fold_parameters(),
        "precision" => {
            settings.precision(choice(key, value, &[("f64", Precision::F64), ("f32", Precision::F32)])?)
        }
        "backend" => settings.backend(choice(
            key,
            value,
            &[
                ("auto", Backend::Auto),
                ("cranelift", Backend::Cranelift),
                ("avx2", Backend::Avx2),
                ("interp", Backend::Interp),
            ],
        )?),
        "parameters" => {
            let values = value.extract::<Vec<(String, Vec<f64>)>>()?;
            values.into_iter().fold(settings, |settings, (path, numbers)| settings.set_each(path, numbers))
        }
        "initial_states" => {
            let states = value.extract::<Vec<(String, PyReadonlyArray2<f64>)>>()?;
            states.into_iter().fold(settings, |settings, (name, rows)| {
                settings.initial_states(name, rows.as_array().to_owned())
            })
        }
        _ => return Err(PyValueError::new_err(format!("unknown option `{key}`"))),
    })
}

fn choice<T: Copy>(key: &str, value: &Bound<PyAny>, choices: &[(&str, T)]) -> PyResult<T> {
    let word: &str = value.extract()?;
    choices.iter().find(|(name, _)| *name == word).map(|(_, chosen)| *chosen).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        PyValueError::new_err(format!("`{key}` must be one of {}, not `{word}`", names.join(", ")))
    })
}
