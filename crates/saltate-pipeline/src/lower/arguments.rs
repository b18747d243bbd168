//! The arguments of a step: their written values, and what fills those that have none.

use saltate_written::Step;

use super::Lowerer;
use super::scope::{PipelineFrame, StepScope, samples};
use super::step_text::{is_needed, mentions};
use crate::array::{Array, Value};
use crate::failure::{Failure, Outcome, refuse};
use crate::routines::WORDS;

/// The name and the value of each of a step's arguments, in order. One without a value has `None`.
pub(super) type Arguments = Vec<(String, Option<Value>)>;

impl Lowerer<'_> {
    /// The arguments of a step of a pipeline. `step` is `written` merged with the function that it names.
    pub(super) fn bind_arguments(
        &mut self,
        scope: &StepScope,
        step: &Step,
        written: &Step,
    ) -> Outcome<Arguments> {
        let frame = scope.frame;
        let mut arguments = self.arguments(scope, step)?;
        if let Some(supplied) = &frame.supplied {
            supply(&mut arguments, supplied)?;
            // An expression over whole arrays pairs its operands itself, after any indexing.
            if step.callable.is_some() || step.aggregate.is_some() || step.apply_on_dimension.is_some() {
                self.orient_arguments(&mut arguments)?;
            }
        }
        if step.time_range.is_some() || step.callable.is_none() {
            self.check_arguments(&mut arguments, step, written, frame)?;
        }
        if step.time_range.is_none() && step.callable.is_none() {
            fill_with_signals(&mut arguments, scope, step);
        }
        if frame.supplied.is_some() {
            self.refuse_missing_data(&arguments, step)?;
        }
        Ok(arguments)
    }

    fn refuse_missing_data(&mut self, arguments: &Arguments, step: &Step) -> Outcome<()> {
        let missing = arguments.iter().find(|(name, value)| value.is_none() && is_needed(step, name));
        let Some((name, _)) = missing else { return Ok(()) };
        let help = format!("name an observation, or give `saltate fit` the array with `--data {name}=FILE`");
        if self.request.data_follows {
            self.problems.warning(&step.place, format!("the argument `{name}` has no value yet")).help(help);
            return Err(Failure::reported());
        }
        refuse!("the argument `{name}` has no value"; "{help}")
    }

    /// The arguments as they are written. Those that size a window default to the observation's `period`.
    pub(super) fn arguments(&mut self, scope: &StepScope, step: &Step) -> Outcome<Arguments> {
        let mut arguments = Vec::new();
        for argument in &step.arguments {
            let name = argument.name.as_str();
            let value = match (&argument.value, &scope.frame.period) {
                (Some(literal), _) => {
                    let is_word =
                        step.callable.is_some() && WORDS.contains(&name) && !scope.frame.is_predefined;
                    let value = if is_word { self.setting(literal) } else { self.argument(scope, literal) };
                    Some(value.map_err(|why| why.at(&literal.place))?)
                }
                (None, Some(period))
                    if matches!(name, "window_size" | "window" | "stepsize" | "step" | "start") =>
                {
                    let window = samples(period.take(), scope.sample_period()?)?;
                    Some(self.dag.scalar((window - usize::from(name == "start")) as f64)?.into())
                }
                (None, _) => None,
            };
            arguments.push((name.to_owned(), value));
        }
        Ok(arguments)
    }

    /// Marks the time and node axes of the arguments that are data.
    fn orient_arguments(&mut self, arguments: &mut Arguments) -> Outcome<()> {
        let all: Vec<Array> =
            arguments.iter().filter_map(|(_, value)| value.as_ref()?.outline()).cloned().collect();
        for (_, value) in arguments {
            let Some(given @ (Value::Array(_) | Value::Tuple { main: None, .. })) = value else { continue };
            if let Ok(array) = self.dag.array(given) {
                *given = self.dag.oriented(&array, &all, self.context.nodes)?.into();
            }
        }
        Ok(())
    }

    /// Refuses an argument that nothing reads. In a loss, such arguments fill those without a value, in order.
    fn check_arguments(
        &mut self,
        arguments: &mut Arguments,
        step: &Step,
        written: &Step,
        frame: &PipelineFrame,
    ) -> Outcome<()> {
        let function = written.function.as_ref().and_then(|name| self.functions.get(name.as_str()));
        let declared: Vec<&str> = match function {
            Some(function) => function.body.arguments.iter().map(|argument| &*argument.name).collect(),
            None => Vec::new(),
        };
        let is_stray = |name: &str| !declared.contains(&name) && !mentions(step, name);
        let strays: Vec<_> = written
            .arguments
            .iter()
            .filter(|argument| argument.value.is_some() && is_stray(&argument.name))
            .collect();
        let Some(first) = strays.first() else { return Ok(()) };
        if frame.supplied.is_none()
            || arguments.iter().filter(|(_, value)| value.is_none()).count() != strays.len()
        {
            return Err(Failure::unknown("argument", &first.name, declared).at(&first.place));
        }
        let values: Vec<_> =
            arguments.extract_if(.., |(name, _)| strays.iter().any(|stray| stray.name == *name)).collect();
        for ((name, slot), (stray, value)) in
            arguments.iter_mut().filter(|(_, value)| value.is_none()).zip(values)
        {
            self.problems.warning(
                &written.place,
                format!("the function has no argument `{stray}`; it is taken for `{name}`"),
            );
            *slot = value;
        }
        Ok(())
    }
}

/// Gives the arguments without a value the step's input, and then any further sources that are not stacked in it.
fn fill_with_signals(arguments: &mut Arguments, scope: &StepScope, step: &Step) {
    let mut signals: Vec<&Value> = scope.input.iter().collect();
    if scope.frame.has_separate_sources && step.input.is_none() {
        for (_, source) in scope.frame.sources.iter().skip(1) {
            signals.push(source);
        }
    }
    let open = arguments.iter_mut().filter(|(_, value)| value.is_none());
    for ((_, slot), signal) in open.zip(signals) {
        *slot = Some(signal.clone());
    }
}

/// Gives the caller's arrays to the arguments that wait for them.
fn supply(arguments: &mut Arguments, supplied: &[(String, Array)]) -> Outcome<()> {
    for (name, array) in supplied {
        let known: Vec<String> =
            arguments.iter().filter(|(_, value)| value.is_none()).map(|(name, _)| name.clone()).collect();
        let slot = arguments.iter_mut().find(|(open, value)| open == name && value.is_none());
        let Some((_, value)) = slot else {
            return Err(Failure::unknown("argument without a value", name, known));
        };
        *value = Some(array.clone().into());
    }
    Ok(())
}
