//! The values that a pipeline and each of its steps can name while they are lowered.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use saltate_written::Located;

use crate::array::{Array, Value};
use crate::failure::Outcome;
use crate::routines::no_sample_period;

/// A setting of an observation. It cannot be read without that being noted, so one that no step reads is known.
pub(super) struct Offered<T> {
    value: T,
    is_taken: Cell<bool>,
}

impl<T> Offered<T> {
    pub(super) fn new(value: T) -> Self {
        Self { value, is_taken: Cell::new(false) }
    }

    pub(super) fn take(&self) -> &T {
        self.is_taken.set(true);
        &self.value
    }

    pub(super) fn is_left(&self) -> bool {
        !self.is_taken.get()
    }
}

/// What a pipeline has to offer its next step.
#[derive(Default)]
pub(super) struct PipelineFrame {
    /// The result of the step before, which is the input of the next.
    pub signal: Option<Value>,
    /// The signal as the pipeline received it, and the same over the transient.
    pub result: Option<Value>,
    pub transient: Option<Array>,
    pub sources: Vec<(String, Value)>,
    /// Whether the sources are not all variables, and no step has yet replaced the signal.
    pub has_separate_sources: bool,
    pub stored: FxHashMap<String, Value>,
    pub parameters: FxHashMap<String, Offered<Value>>,
    pub period: Option<Offered<Located<f64>>>,
    /// The caller's arrays. This is `None` except in a loss or an observable.
    pub supplied: Option<Vec<(String, Array)>>,
    /// A model of the library may write expressions as arguments, and call the routines made for it.
    pub is_predefined: bool,
}

impl PipelineFrame {
    pub(super) fn source(&self, name: &str) -> Option<&Value> {
        self.sources.iter().find(|(source, _)| source == name).map(|(_, value)| value)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let sources = self.sources.iter().map(|(name, _)| name);
        self.stored.keys().chain(sources).chain(self.parameters.keys()).map(String::as_str)
    }
}

/// What a step or a called function can name.
pub(super) struct StepScope<'a> {
    pub frame: &'a PipelineFrame,
    pub input: Option<Value>,
    /// The equation's parameters, and the arguments, which hide them.
    pub locals: FxHashMap<String, Value>,
    /// Whether a reduction without an axis leaves the nodes apart.
    pub per_node: bool,
    /// Whether the expression is `source_code`, where `+` joins lists and `*` repeats them.
    pub is_python: bool,
    /// The named indices seen so far, each with its axis counted from the last.
    pub indices: Vec<(String, usize)>,
}

impl<'a> StepScope<'a> {
    pub(super) fn new(frame: &'a PipelineFrame, input: Option<Value>, per_node: bool) -> Self {
        Self { frame, input, locals: FxHashMap::default(), per_node, is_python: false, indices: Vec::new() }
    }

    /// All that an expression can name, but for other observations and the constants.
    pub(super) fn get(&self, name: &str) -> Option<&Value> {
        let input = if matches!(name, "X" | "data") { self.input.as_ref() } else { None };
        let frame = self.frame;
        self.locals
            .get(name)
            .or(input)
            .or(frame.stored.get(name))
            .or(frame.source(name))
            .or_else(|| frame.parameters.get(name).map(Offered::take))
    }

    pub(super) fn sample_period(&self) -> Outcome<f64> {
        let period = self.input.as_ref().and_then(Value::outline).and_then(Array::period);
        period.filter(|period| !period.is_nan()).ok_or_else(no_sample_period)
    }
}

/// How many samples a period holds. A failure points at the period.
pub(super) fn samples(period: &Located<f64>, sample_period: f64) -> Outcome<usize> {
    crate::routines::samples(period.value, sample_period).map_err(|why| why.at(&period.place))
}
