//! A spec and its settings, with every choice between them made.

use std::sync::{Arc, OnceLock};

use saltate_compile::{Extras, Fingerprint, Integrator, Model};
use saltate_kernel::Precision;
use saltate_plan::{Changes, ParameterValues, Schedule, Seed, Values, VariableId};
use saltate_spec::neuroml::EULER_STEP;
use saltate_spec::{Located, Method, Problems};
use serde_json::json;

use crate::seed::Seeds;
use crate::settings::Given;
use crate::settings::Settings;
use crate::spec::LoadedSpec;
use crate::timing::Lengths;
use crate::trials::Trials;

/// The version of the layout of result files.
const RESULT_FORMAT: u32 = 1;

/// It is not changed once it is resolved. If there were errors, it serves only to find more, and must not run.
#[derive(Clone, Debug)]
pub struct Experiment {
    pub spec: LoadedSpec,
    /// As the caller gave them.
    pub settings: Settings,
    pub model: Arc<Model>,
    pub(crate) origin: Arc<ModelOrigin>,
    pub values: ParameterValues,
    pub integrator: Integrator,
    pub precision: Precision,
    /// `None` if they are in error.
    pub lengths: Option<Lengths>,
    pub(crate) seeds: Seeds,
    /// `None` if neither the caller nor the spec limits them.
    pub thread_limit: Option<usize>,
    pub threads: usize,
    /// The variables that make up a row.
    pub recorded: Vec<VariableId>,
    /// The observations that the caller names. `None` stands for all.
    pub observed: Option<Vec<Located<String>>>,
    pub trials: Trials,
}

/// What is kept beside a model, so that it can serve other settings.
#[derive(Debug)]
pub(crate) struct ModelOrigin {
    pub extras: Extras,
    pub problems: Problems,
    /// It is taken when it is first needed.
    pub fingerprint: OnceLock<Fingerprint>,
}

impl Experiment {
    /// The same, with one more layer of values.
    #[must_use]
    pub fn with_values(&self, layer: &Changes) -> Self {
        Self { values: self.values.with(layer), ..self.clone() }
    }

    /// The same under Euler's method, under which alone NeuroML's adaptive cells need to know the step.
    pub(crate) fn under_euler(self) -> Self {
        let is_standard = self.spec.written.dynamics.as_ref().is_some_and(|cell| cell.neuroml_type.is_some());
        let step_sizes =
            if is_standard { self.model.parameters.find(EULER_STEP).unwrap_or_default() } else { Vec::new() };
        let layer: Changes =
            step_sizes.into_iter().map(|id| (id, Values::Scalar(self.integrator.dt))).collect();
        let method = if self.model.discrete { Method::Identity } else { Method::Euler };
        Self {
            values: self.values.with(&layer),
            integrator: Integrator { method, ..self.integrator },
            ..self
        }
    }

    /// What a result says of its origin. It leaves out what changes no number: threads and the back end.
    pub fn meta(&self, schedule: &Schedule, seed: Seed) -> serde_json::Value {
        let value = |given: &Given| match given {
            Given::Numbers(numbers) if numbers.len() == 1 => json!(numbers[0]),
            Given::Numbers(numbers) => json!(numbers),
            Given::File(file) => json!(file.to_string()),
        };
        let set: serde_json::Map<_, _> =
            self.settings.values.iter().map(|(path, given)| (path.clone(), value(given))).collect();
        json!({
            "format_version": RESULT_FORMAT,
            "saltate_version": env!("CARGO_PKG_VERSION"),
            "seed": seed.value,
            "precision": self.precision.name(),
            "run": {
                "method": self.integrator.method.name(),
                "dt": self.integrator.dt,
                "steps": schedule.end,
                "transient_steps": schedule.rows_from,
                "sample_every": schedule.stride,
                "set": set,
                "record": self.settings.record,
            },
            "spec": *self.spec.written.document,
        })
    }
}
