//! Functions and observations, as written: the pipeline compiler gives them their meaning.

use std::path::PathBuf;

use saltate_base::ArrayFile;
use serde::{Deserialize, Serialize};

use crate::{About, Argument, Equation, Literal};
use crate::{Formula, Located, Place, Problems};

/// An entry of `functions`, of a model or an experiment.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    pub place: Place,
    pub about: About,
    pub body: Step,
    /// The problems in its definition. Whoever uses the function reports them.
    #[serde(skip)]
    pub problems: Problems,
}

/// A step of a pipeline, the body of a function, or a loss.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Step {
    pub place: Place,
    /// The entry of `functions` that the step starts from; see [`Step::over`].
    pub function: Option<Located<String>>,
    pub name: Option<Located<String>>,
    pub time_range: Option<TimeRange>,
    pub callable: Option<Callable>,
    pub equation: Option<Equation>,
    /// `source_code`, or `equation.pycode` without `rhs`.
    pub source_code: Option<Formula>,
    pub arguments: Vec<Argument>,
    pub input: Option<Located<String>>,
    /// The names of the result, or of the parts of a pair.
    pub output: Vec<Located<String>>,
    pub apply_on_dimension: Option<Located<String>>,
    pub aggregate: Option<Aggregate>,
}

impl Step {
    /// Returns `base`, overridden by the keys that this step gives. Arguments merge by name.
    pub fn over(&self, base: &Step) -> Step {
        let step = self.clone();
        let mut base = base.clone();
        for argument in step.arguments {
            match base.arguments.iter_mut().find(|declared| declared.name == argument.name) {
                Some(declared) if argument.value.is_some() => *declared = argument,
                Some(_) => {}
                None => base.arguments.push(argument),
            }
        }
        Step {
            place: step.place,
            function: step.function,
            name: step.name.or(base.name),
            time_range: step.time_range.or(base.time_range),
            callable: step.callable.or(base.callable),
            equation: step.equation.or(base.equation),
            source_code: step.source_code.or(base.source_code),
            arguments: base.arguments,
            input: step.input.or(base.input),
            output: if step.output.is_empty() { base.output } else { step.output },
            apply_on_dimension: step.apply_on_dimension.or(base.apply_on_dimension),
            aggregate: step.aggregate.or(base.aggregate),
        }
    }
}

/// The grid of a kernel. Each entry is a number or a name.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TimeRange {
    pub place: Place,
    pub lo: Option<Located<Literal>>,
    pub hi: Option<Located<Literal>>,
    pub n: Option<Located<Literal>>,
    pub step: Option<Located<Literal>>,
}

/// A Python function or class, by name.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Callable {
    pub module: Option<Located<String>>,
    pub name: Located<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Aggregate {
    pub place: Place,
    pub over: Option<Located<String>>,
    /// The value of the key `type`.
    pub kind: Option<Located<String>>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Observation {
    pub name: String,
    pub place: Place,
    pub about: About,
    pub sources: Vec<Located<String>>,
    pub voi: Option<Located<usize>>,
    pub skip_t: Option<Located<usize>>,
    pub class_reference: Option<ClassReference>,
    /// The `iri` as written, such as `tvbo:BOLD_TVB`. The library's entry is not merged in.
    pub iri: Option<Located<String>>,
    pub imaging_modality: Option<Located<String>>,
    pub pipeline: Vec<Step>,
    pub tail_samples: Option<Located<usize>>,
    pub aggregation: Option<Located<Aggregation>>,
    pub window_size: Option<Located<usize>>,
    pub period: Option<Located<f64>>,
    /// It converts nothing, since `period` is in the model's time.
    pub time_scale: Option<Located<String>>,
    /// The entries of `parameters`, and the settings that may stand as keys of their own: `gain`,
    /// `spatial_mask` and `reference_electrode`.
    pub parameters: Vec<Argument>,
    pub data_source: Option<DataSource>,
    /// The folder that a path among the arguments or parameters is relative to.
    pub folder: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Aggregation {
    Mean,
    First,
    Last,
    Window,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ClassReference {
    pub class: Callable,
    pub constructor_args: Vec<Argument>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DataSource {
    pub file: Located<ArrayFile>,
    /// The model time between its samples, if it is a series. It is positive.
    pub sample_period: Option<f64>,
    /// Whether numbers may be missing without a warning.
    pub allows_missing: bool,
}
