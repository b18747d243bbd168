//! Binds arguments to a routine's parameters, and reads them as what the routine needs.

use saltate_expr::builtin_constant;

use crate::array::{Array, ArrayFn, Value};
use crate::dag::Dag;
use crate::failure::{Failure, Outcome, refuse};

/// The module of the routines that only predefined models may call.
pub(crate) const LIBRARY: &str = "saltate";

pub(crate) struct Routine {
    pub module: &'static str,
    /// The names, separated by spaces.
    pub(super) names: &'static str,
    /// The parameters in Python's order. `*` marks a signal, and those after `|` can only be given by name.
    /// One with `=VALUE` is accepted only at that value, which is its default; `/` parts several that mean the same.
    pub(super) parameters: &'static str,
    pub(super) run: RoutineFn,
}

pub(super) type RoutineFn = fn(&mut Dag, &RoutineCall) -> Outcome<Value>;

pub(crate) struct RoutineCall<'a> {
    routine: &'static Routine,
    /// The one of its names that was called.
    pub(super) name: &'a str,
    /// Whether a reduction without an axis leaves the nodes apart.
    pub(super) per_node: bool,
    parameters: Vec<Parameter>,
}

struct Parameter {
    name: &'static str,
    is_signal: bool,
    only_value: Option<&'static str>,
    value: Option<Value>,
}

impl<'a> RoutineCall<'a> {
    pub(crate) fn new(routine: &'static Routine, name: &'a str, per_node: bool) -> Self {
        let parameter = |word: &'static str| Parameter {
            name: word.split_once('=').map_or(word, |(name, _)| name).trim_start_matches('*'),
            is_signal: word.starts_with('*'),
            only_value: word.split_once('=').map(|(_, value)| value),
            value: None,
        };
        Self {
            routine,
            name,
            per_node,
            parameters: routine.parameters.split(' ').filter(|word| *word != "|").map(parameter).collect(),
        }
    }

    pub(crate) fn bind(&mut self, positional: Vec<Value>, keywords: Vec<(String, Value)>) -> Outcome<()> {
        let most = self.routine.parameters.split(' ').take_while(|word| *word != "|").count();
        if positional.len() > most {
            refuse!("`{}` takes at most {most} arguments by position, not {}", self.name, positional.len());
        }
        for (parameter, value) in self.parameters.iter_mut().zip(positional) {
            parameter.value = Some(value);
        }
        let has_two_signals = self.signals().count() == 2;
        // Known names are bound first, because of two signals, a free one may be given under any name.
        let (known, others): (Vec<_>, Vec<_>) = keywords
            .into_iter()
            .partition(|(name, _)| self.parameters.iter().any(|known| known.name == name));
        for (name, value) in known.into_iter().chain(others) {
            let is_free_signal = |known: &Parameter| {
                has_two_signals
                    && known.is_signal
                    && known.value.is_none()
                    && value.items()[0].outline().is_some()
            };
            let slot = self
                .parameters
                .iter()
                .position(|known| known.name == name)
                .or(self.parameters.iter().position(is_free_signal));
            let Some(slot) = slot else {
                let known = self.parameters.iter().map(|known| known.name);
                return Err(Failure::unknown("or unsupported parameter", &name, known)
                    .within(&format!("`{}`", self.name)));
            };
            if self.parameters[slot].value.replace(value).is_some() {
                refuse!("`{}` is given `{name}` twice", self.name);
            }
        }
        Ok(())
    }

    /// Gives the signals that have no argument the step's input. Of two, the second takes the second source if
    /// there is one, and the first prefers `first`.
    pub(crate) fn fill_signals(
        &mut self,
        mut input: Option<Value>,
        first: Option<Value>,
        second: Option<Value>,
    ) {
        let preferred = if self.signals().count() == 2 { [first, second] } else { [None, None] };
        for (parameter, preferred) in
            self.parameters.iter_mut().filter(|parameter| parameter.is_signal).zip(preferred)
        {
            parameter.value = parameter.value.take().or(preferred).or_else(|| input.take());
        }
    }

    pub(crate) fn run(&self, dag: &mut Dag) -> Outcome<Value> {
        for Parameter { name, only_value, value, .. } in &self.parameters {
            if let Some((only, value)) = only_value.zip(value.as_ref())
                && !only.split('/').any(|spelling| is_spelt(dag, value, spelling))
            {
                refuse!("`{}` supports only `{name}={}`", self.name, only.split('/').next().unwrap_or(only));
            }
        }
        (self.routine.run)(dag, self)
    }

    fn signals(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(|parameter| parameter.is_signal)
    }

    pub(super) fn takes(&self, name: &str) -> bool {
        self.parameters.iter().any(|parameter| parameter.name == name)
    }

    /// The argument as it was given, even if that is an explicit `None`.
    pub(super) fn given(&self, name: &str) -> Option<&Value> {
        self.parameters.iter().find(|parameter| parameter.name == name)?.value.as_ref()
    }

    /// Whether the argument is an explicit `None`, which need not mean what its default does.
    pub(super) fn is_none(&self, name: &str) -> bool {
        matches!(self.given(name), Some(Value::None))
    }

    pub(super) fn refuse_none(&self, name: &str) -> Outcome<()> {
        if self.is_none(name) {
            refuse!("`{}` cannot take `{name}=None`", self.name);
        }
        Ok(())
    }

    /// The argument, unless it is missing or `None`.
    pub(super) fn get(&self, name: &str) -> Option<&Value> {
        self.given(name).filter(|value| !matches!(value, Value::None))
    }

    pub(super) fn needed(&self, name: &str) -> Outcome<&Value> {
        let subject = if self.routine.module == LIBRARY { "it".into() } else { format!("`{}`", self.name) };
        self.get(name).ok_or_else(|| Failure::new(format!("{subject} needs `{name}`")))
    }

    /// The first signal.
    pub(super) fn signal(&self) -> Outcome<&Value> {
        self.needed(self.signals().next().expect("the routine has a signal").name)
    }

    pub(super) fn array(&self, dag: &mut Dag, name: &str) -> Outcome<Array> {
        self.read(name, None, |value| dag.array(value))
    }

    /// Converts an argument. Without a default, the parameter is required.
    pub(super) fn read<T>(
        &self,
        name: &str,
        default: Option<T>,
        convert: impl FnOnce(&Value) -> Outcome<T>,
    ) -> Outcome<T> {
        match (self.get(name), default) {
            (None, Some(default)) => Ok(default),
            _ => convert(self.needed(name)?).map_err(|why| in_parameter(why, name)),
        }
    }

    pub(super) fn number(&self, dag: &mut Dag, name: &str, default: Option<f64>) -> Outcome<f64> {
        self.read(name, default, |value| dag.number(value))
    }

    pub(super) fn positive(&self, dag: &mut Dag, name: &str, default: Option<f64>) -> Outcome<f64> {
        match self.number(dag, name, default)? {
            number if number > 0.0 && number.is_finite() => Ok(number),
            number => refuse!("`{name}` must be positive, not {number}"),
        }
    }

    pub(super) fn integer(&self, dag: &mut Dag, name: &str, default: Option<isize>) -> Outcome<isize> {
        self.read(name, default, |value| dag.integer(value))
    }

    pub(super) fn count(
        &self,
        dag: &mut Dag,
        name: &str,
        least: usize,
        default: Option<usize>,
    ) -> Outcome<usize> {
        self.read(name, default, |value| dag.count(value, least))
    }

    pub(super) fn flag(&self, dag: &mut Dag, name: &str, default: bool) -> Outcome<bool> {
        Ok(!self.is_none(name) && self.number(dag, name, Some(f64::from(default)))? != 0.0)
    }

    /// The meaning of a word; the first choice is the default.
    pub(super) fn word<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Outcome<T> {
        let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
        Ok(choices[self.word_index(name, &words)?].1)
    }

    fn word_index(&self, name: &str, words: &[&str]) -> Outcome<usize> {
        match self.get(name) {
            None => Ok(0),
            Some(Value::Text(word)) => {
                let index = words.iter().position(|known| known == word);
                index.ok_or_else(|| Failure::unknown(&format!("or unsupported `{name}`"), word, words))
            }
            Some(_) => refuse!("`{name}` must be a word"; "use one of: {}", words.join(", ")),
        }
    }

    /// The axis along which a signal routine runs: the given one, else time, else `otherwise`.
    pub(super) fn signal_axis(&self, dag: &mut Dag, x: &Array, otherwise: isize) -> Outcome<usize> {
        self.refuse_none("axis")?;
        let name = if self.get("axes").is_some() { "axes" } else { "axis" };
        x.axis(self.integer(dag, name, Some(x.time_axis().map_or(otherwise, |time| time as isize)))?)
    }

    /// Runs `work` on the signal, with the axis of [`RoutineCall::signal_axis`] first.
    pub(super) fn along(&self, dag: &mut Dag, otherwise: isize, work: ArrayFn) -> Outcome<Value> {
        dag.linear(self.signal()?, &|dag, x| {
            let axis = self.signal_axis(dag, x, otherwise)?;
            dag.along(x, axis, work)
        })
    }
}

/// Whether a value is `None`, a number or a word, as the table spells it.
fn is_spelt(dag: &mut Dag, value: &Value, spelling: &str) -> bool {
    match value {
        Value::None => spelling == "None",
        Value::Text(word) => word == spelling,
        _ => {
            let wanted = builtin_constant(spelling).or(spelling.parse().ok());
            wanted.is_some() && dag.number(value).ok() == wanted
        }
    }
}

fn in_parameter(why: Failure, name: &str) -> Failure {
    why.within(&format!("`{name}`"))
}
