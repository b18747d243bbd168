//! What names and literals mean inside a pipeline.

use rustc_hash::FxHashMap;
use saltate_expr::builtin_constant;
use saltate_spec::{Formula, Literal, Located};

use super::Lowerer;
use crate::array::{Array, Value};
use crate::failure::{Failure, Outcome, refuse};

/// A pipeline as it runs.
#[derive(Default)]
pub(super) struct Frame {
    /// What messages call its owner.
    pub subject: String,
    /// The running signal.
    pub signal: Option<Value>,
    /// The signal as the pipeline received it, and the same over the transient.
    pub result: Option<Value>,
    pub transient: Option<Array>,
    pub sources: Vec<(String, Value)>,
    /// Whether the sources are not all variables, and no step has yet replaced the signal.
    pub has_separate_sources: bool,
    pub stored: FxHashMap<String, Value>,
    pub parameters: FxHashMap<String, Value>,
    pub period: Option<Located<f64>>,
    /// In a loss or an observable: the caller's arrays.
    pub supplied: Option<Vec<(String, Array)>>,
    /// A model of the library may write expressions as arguments, and call the routines made for it.
    pub is_predefined: bool,
}

impl Frame {
    pub(super) fn new(subject: &str) -> Self {
        Self { subject: subject.into(), ..Self::default() }
    }

    fn source(&self, name: &str) -> Option<&Value> {
        self.sources.iter().find(|(source, _)| source == name).map(|(_, value)| value)
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        let sources = self.sources.iter().map(|(name, _)| name);
        self.stored.keys().chain(sources).chain(self.parameters.keys()).map(String::as_str)
    }
}

/// A step or a called function as it runs.
pub(super) struct Scope<'a> {
    pub frame: &'a Frame,
    pub input: Option<Value>,
    /// Arguments over the equation's parameters.
    pub locals: FxHashMap<String, Value>,
    /// Whether a reduction without an axis leaves the nodes apart.
    pub per_node: bool,
    /// Whether the expression is `source_code`, where `+` joins lists and `*` repeats them.
    pub is_python: bool,
    /// The named indices seen so far, each with its axis counted from the last.
    pub indices: Vec<(String, usize)>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(frame: &'a Frame, input: Option<Value>, per_node: bool) -> Self {
        Self { frame, input, locals: FxHashMap::default(), per_node, is_python: false, indices: Vec::new() }
    }

    /// All that an expression can name, but for other observations and the constants.
    pub(super) fn get(&self, name: &str) -> Option<&Value> {
        let input = self.input.as_ref().filter(|_| matches!(name, "X" | "data"));
        let frame = self.frame;
        self.locals
            .get(name)
            .or(input)
            .or(frame.stored.get(name))
            .or(frame.source(name))
            .or(frame.parameters.get(name))
    }

    pub(super) fn sample_period(&self) -> Outcome<f64> {
        let period = self.input.as_ref().and_then(Value::outline).and_then(Array::period);
        period.ok_or_else(|| Failure::new("the input has no time axis, and so no sample period"))
    }
}

impl Lowerer<'_> {
    /// A name in an expression.
    pub(super) fn name(&mut self, scope: &Scope, name: &str) -> Outcome<Value> {
        if let Some(value) = scope.get(name) {
            return Ok(value.clone());
        }
        if self.observations.contains_key(name) {
            return Ok(self.observation_named(name)?.value.clone());
        }
        match builtin_constant(name) {
            Some(number) => self.dag.scalar(number).map(Value::from),
            None if name == "None" => Ok(Value::None),
            None => Err(self.unknown_name(scope, name)),
        }
    }

    fn unknown_name(&self, scope: &Scope, name: &str) -> Failure {
        if self.context.variables.iter().any(|variable| variable == name) {
            return Failure::new(format!("the variable `{name}` is not a source")).help("add it to `source`");
        }
        let locals = scope.locals.keys().map(String::as_str);
        let mut known: Vec<&str> =
            locals.chain(scope.frame.names()).chain(self.observations.keys().copied()).collect();
        known.sort_unstable();
        known.dedup();
        Failure::unknown("name", name, known)
    }

    /// A name with dots, such as `input.sample_period` or `observations.fc.data`.
    pub(super) fn path(&mut self, scope: &Scope, path: &str) -> Outcome<Option<Value>> {
        let frame = scope.frame;
        let (owner, part) = match path {
            "integration.result" => return Ok(frame.result.clone()),
            "integration.transient" => return Ok(frame.transient.clone().map(Value::from)),
            "input.sample_period" => return Ok(Some(self.dag.scalar(scope.sample_period()?)?.into())),
            "jnp.newaxis" | "np.newaxis" | "numpy.newaxis" => return Ok(Some(Value::None)),
            _ if self.observations.contains_key(path) => (path, "data"),
            _ => {
                let path = path.strip_prefix("observations.").unwrap_or(path);
                path.rsplit_once('.').unwrap_or((path, "data"))
            }
        };
        let first = frame.sources.first().map(|(name, _)| name.as_str());
        let owner = first.filter(|_| owner == "input").unwrap_or(owner);
        if !self.observations.contains_key(owner) {
            return Ok(None);
        }
        let finished = self.observation_named(owner)?;
        match finished.stored.get(part) {
            _ if part == "data" => Ok(Some(finished.value.clone())),
            Some(value) => Ok(Some(value.clone())),
            None => {
                let mut known: Vec<&str> =
                    finished.stored.keys().map(String::as_str).chain(["data"]).collect();
                known.sort_unstable();
                Err(Failure::unknown("stored name", part, known).within(&format!("in `{owner}`")))
            }
        }
    }

    /// The value of an argument, whose text is a name.
    pub(super) fn argument(&mut self, scope: &Scope, literal: &Literal) -> Outcome<Value> {
        self.literal(literal, &mut |this, text| this.look_up(scope, text))
    }

    /// The value of a setting, whose text is a word.
    pub(super) fn setting(&mut self, literal: &Literal) -> Outcome<Value> {
        self.literal(literal, &mut |this, text| match text.trim().parse() {
            Ok(number) => this.dag.scalar(number).map(Value::from),
            Err(_) => Ok(Value::Text(text.into())),
        })
    }

    fn literal(
        &mut self,
        literal: &Literal,
        text: &mut dyn FnMut(&mut Self, &str) -> Outcome<Value>,
    ) -> Outcome<Value> {
        let number =
            |literal: &Literal| if let Literal::Number(number) = literal { Some(*number) } else { None };
        let array = match literal {
            Literal::Number(number) => self.dag.scalar(*number)?,
            Literal::Bool(truth) => Array { is_truth: true, ..self.dag.scalar(f64::from(*truth))? },
            Literal::Text(word) => return text(self, word),
            Literal::List(items) => match items.iter().map(number).collect::<Option<Vec<f64>>>() {
                Some(numbers) => self.dag.vector(&numbers)?,
                None => {
                    let items: Vec<Value> =
                        items.iter().map(|item| self.literal(item, text)).collect::<Outcome<_>>()?;
                    return Ok(Value::list(items));
                }
            },
        };
        Ok(array.into())
    }

    pub(super) fn look_up(&mut self, scope: &Scope, text: &str) -> Outcome<Value> {
        let frame = scope.frame;
        let input = scope.input.as_ref().filter(|_| text == "data");
        if let Some(value) = frame.stored.get(text).or(input).or(frame.source(text)) {
            return Ok(value.clone());
        }
        if frame.is_predefined {
            return self
                .formula(&mut Scope::new(frame, scope.input.clone(), false), &Formula::nowhere(text.into()));
        }
        if let Some(value) = self.path(scope, text)?.or_else(|| frame.parameters.get(text).cloned()) {
            return Ok(value);
        }
        if text.starts_with("network.") {
            return self.network_array(text).map(Value::from);
        }
        match text.trim().parse() {
            Ok(number) => self.dag.scalar(number).map(Value::from),
            Err(_) if text == "None" => Ok(Value::None),
            Err(_) if text.starts_with("integration.") && frame.result.is_none() => {
                refuse!("there is no source here for `{text}` to stand for"; "name an observation instead")
            }
            Err(_) => Err(self.unknown_name(scope, text)),
        }
    }
}
