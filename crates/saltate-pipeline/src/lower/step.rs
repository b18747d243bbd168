//! One step of a pipeline: what it reads, what kind it is, and where its result goes.

use saltate_signal::{Marks, Reduction};
use saltate_spec::{Aggregate, Equation, Literal, Located, Step, TimeRange};

use super::names::Scope;
use super::observation::samples;
use super::{Frame, Lowerer};
use crate::array::{Array, Axis, Role, Statistic, Value};
use crate::dag::Origin;
use crate::failure::{Failure, Outcome, refuse};
use crate::routines::WORDS;

/// A step's arguments in order; `None` for one without a value.
pub(super) type Arguments = Vec<(String, Option<Value>)>;

impl Lowerer<'_> {
    pub(super) fn step(&mut self, frame: &mut Frame, written: &Step) -> Outcome<Value> {
        let step = self.whole_step(written)?;
        let name = step
            .function
            .as_ref()
            .or(step.name.as_ref())
            .or(step.callable.as_ref().map(|callable| &callable.name));
        let label = format!("step `{}`", name.map_or_else(|| excerpt(&step), ToString::to_string));
        if !frame.is_predefined {
            self.dag.origin =
                Origin { label: format!("{}, {label}", frame.subject).into(), place: written.place.clone() };
        }
        let calls = self.calls.len();
        self.calls.extend(
            step.function
                .iter()
                .filter_map(|name| self.functions.get_key_value(name.as_str()))
                .map(|(name, _)| *name),
        );
        let result = self.run_step(frame, &step, written);
        self.calls.truncate(calls);
        let is_named = name.is_some() && !frame.is_predefined;
        let result =
            result.map_err(|why| if is_named { why.within(&label) } else { why }.at(&written.place))?;

        let parts = if step.output.len() > 1 { result.items() } else { std::slice::from_ref(result.main()) };
        if step.output.len() > 1 && parts.len() != step.output.len() {
            let message =
                format!("{label} has {} names in `output`, but gives {}", step.output.len(), parts.len());
            return Err(Failure::new(message).at(&step.output[0].place));
        }
        let value = parts[parts.len() - 1].clone();
        frame.stored.extend(name.map(|name| (name.value.clone(), value.clone())));
        frame.stored.extend(step.output.iter().map(|name| name.value.clone()).zip(parts.iter().cloned()));
        if step.time_range.is_none()
            && step.callable.as_ref().is_none_or(|callable| *callable.name != "butter")
        {
            (frame.signal, frame.has_separate_sources) = (Some(value.clone()), false);
        }
        Ok(value)
    }

    /// The step's keys over those of its function.
    pub(super) fn whole_step(&mut self, step: &Step) -> Outcome<Step> {
        let (mut step, mut next, mut seen) = (step.clone(), step.function.clone(), Vec::new());
        while let Some(name) = next {
            let Some(&function) = self.functions.get(name.as_str()).filter(|_| !seen.contains(&name.value))
            else {
                let known = self.request.functions.iter().map(|function| &function.name);
                return Err(match seen.is_empty() || !self.functions.contains_key(name.as_str()) {
                    true => Failure::unknown("function", &name, known).at(&name.place),
                    false => {
                        Failure::new(format!("the function `{name}` is defined by itself")).at(&name.place)
                    }
                });
            };
            self.problems.extend(function.problems.clone());
            if function.problems.has_errors() {
                return Err(Failure::reported());
            }
            (step, next) = (step.over(&function.body), function.body.function.clone());
            seen.push(name.value);
        }
        Ok(step)
    }

    fn run_step(&mut self, frame: &Frame, step: &Step, written: &Step) -> Outcome<Value> {
        let mut scope = Scope::new(frame, frame.signal.clone(), false);
        if let Some(name) = &step.input {
            scope.input = Some(self.look_up(&scope, name).map_err(|why| why.at(&name.place))?);
        }
        let mut arguments = self.arguments(&scope, step)?;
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
            let is_separate = frame.has_separate_sources && step.input.is_none();
            let others = frame.sources.iter().skip(1).filter(|_| is_separate).map(|(_, value)| value);
            let open = arguments.iter_mut().filter(|(_, value)| value.is_none());
            open.zip(scope.input.iter().chain(others))
                .for_each(|((_, slot), value)| *slot = Some(value.clone()));
        }
        if let Some((name, _)) = arguments
            .iter()
            .find(|(name, value)| value.is_none() && frame.supplied.is_some() && is_needed(step, name))
        {
            let help =
                format!("name an observation, or give `saltate fit` the array with `--data {name}=FILE`");
            if self.request.data_follows {
                self.problems
                    .warning(&step.place, format!("the argument `{name}` has no value yet"))
                    .help(help);
                return Err(Failure::reported());
            }
            refuse!("the argument `{name}` has no value"; "{help}");
        }
        self.body(&mut scope, step, arguments)
    }

    pub(super) fn arguments(&mut self, scope: &Scope, step: &Step) -> Outcome<Arguments> {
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
                    let window = samples(period, scope.sample_period()?)?;
                    Some(self.dag.scalar((window - usize::from(name == "start")) as f64)?.into())
                }
                (None, _) => None,
            };
            arguments.push((name.to_owned(), value));
        }
        Ok(arguments)
    }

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
        frame: &Frame,
    ) -> Outcome<()> {
        let function = written.function.as_ref().and_then(|name| self.functions.get(name.as_str()));
        let declared: Vec<&str> = function
            .iter()
            .flat_map(|function| &function.body.arguments)
            .map(|argument| &*argument.name)
            .collect();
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

    /// What a step or a called function computes from its arguments.
    pub(super) fn body(&mut self, scope: &mut Scope, step: &Step, arguments: Arguments) -> Outcome<Value> {
        let is_outermost = !scope.per_node;
        scope.per_node |= step.aggregate.is_some() || self.is_per_node(step.apply_on_dimension.as_ref())?;
        let mut value = match (&step.time_range, &step.callable) {
            (None, Some(callable)) => self.callable(scope, callable, arguments)?,
            _ => {
                for parameter in step.equation.iter().flat_map(|equation| &equation.parameters) {
                    if let Some(value) = &parameter.value {
                        let array = self.equation_parameter(value).map_err(|why| why.at(&value.place))?;
                        scope.locals.insert(parameter.name.clone(), array.into());
                    }
                }
                scope.locals.extend(arguments.into_iter().filter_map(|(name, value)| Some((name, value?))));
                self.expression_of(scope, step)?
            }
        };
        if is_outermost
            && value.outline().is_some_and(|array| array.axes.iter().any(|axis| axis.role == Role::Spent))
        {
            value = self.dag.linear(&value, |_, x| Ok(x.squeezed(|_, axis| axis.role == Role::Spent)))?;
        }
        match &step.aggregate {
            Some(aggregate) => self.over_nodes(&value, aggregate).map_err(|why| why.at(&aggregate.place)),
            None => Ok(value),
        }
    }

    fn is_per_node(&self, dimension: Option<&Located<String>>) -> Outcome<bool> {
        const DIMENSIONS: [&str; 8] =
            ["time", "node", "state", "variable", "mode", "region", "sample", "frequency"];
        let Some(dimension) = dimension else { return Ok(false) };
        match DIMENSIONS.iter().position(|known| known == &dimension.as_str()) {
            Some(index) => Ok(index < 2),
            None => Err(Failure::unknown("dimension", dimension, DIMENSIONS).at(&dimension.place)),
        }
    }

    fn equation_parameter(&mut self, value: &saltate_spec::Value) -> Outcome<Array> {
        let shape = match value {
            saltate_spec::Value::Scalar(_) => Vec::new(),
            saltate_spec::Value::List(numbers) => vec![numbers.len()],
            saltate_spec::Value::Matrix(matrix) => vec![matrix.rows, matrix.columns],
        };
        self.dag.tabulate(&shape, |index| value.numbers()[index])
    }

    fn expression_of(&mut self, scope: &mut Scope, step: &Step) -> Outcome<Value> {
        let grid = step
            .time_range
            .as_ref()
            .map(|range| self.grid(scope, range).map_err(|why| why.at(&range.place)))
            .transpose()?;
        scope.locals.extend(grid.clone().map(|grid| ("t".to_owned(), grid.into())));
        let value = match (&step.equation, &step.source_code) {
            (Some(equation), _) => self.equation(scope, equation)?,
            (None, Some(code)) => self.source_code(scope, code)?,
            (None, None) => refuse!("it has no `equation`, `callable` or `source_code`"),
        };
        let Some(grid) = grid else { return Ok(value) };
        let samples = self.dag.array(&value)?;
        self.dag.calculate("y", &[&grid, &samples], &[]).map(Value::from)
    }

    fn equation(&mut self, scope: &mut Scope, equation: &Equation) -> Outcome<Value> {
        let mut value = match &equation.rhs {
            Some(rhs) => self.formula(scope, rhs)?,
            None => self.dag.scalar(0.0)?.into(),
        };
        for conditional in equation.conditionals.iter().rev() {
            let operands = [
                self.formula(scope, &conditional.condition)?,
                self.formula(scope, &conditional.expression)?,
                value,
            ];
            value = self.builtin(scope, "where", &operands)?;
        }
        Ok(value)
    }

    /// The times at which a kernel is evaluated.
    fn grid(&mut self, scope: &Scope, range: &TimeRange) -> Outcome<Array> {
        let mut number = |entry: &Option<Located<Literal>>| {
            let Some(entry) = entry else { return Ok(None) };
            let own =
                if let Literal::Text(name) = &entry.value { scope.locals.get(name).cloned() } else { None };
            let value = own.map_or_else(|| self.argument(scope, entry), Ok);
            value.and_then(|value| self.dag.number(&value)).map(Some).map_err(|why| why.at(&entry.place))
        };
        let lo = number(&range.lo)?.unwrap_or(0.0);
        let hi = number(&range.hi)?;
        let count = number(&range.n)?;
        let step = number(&range.step)?;
        let Some(hi) = hi else { refuse!("`time_range` needs `hi`") };
        let (count, step) = match count {
            Some(count) => (count, (hi - lo) / (count - 1.0).max(1.0)),
            None => {
                let step = step.map_or_else(|| scope.sample_period(), Ok)?;
                (((hi - lo) / step).ceil(), step)
            }
        };
        if !(count >= 1.0 && count.fract() == 0.0 && step.is_finite()) {
            refuse!("`time_range` gives {count} points, {step} apart"; "`hi` must lie above `lo`, with a positive `step` or a whole `n`");
        }
        let mut grid = self.dag.tabulate(&[count as usize], |index| lo + index as f64 * step)?;
        grid.axes[0] = Axis::time(Marks::Even { first: lo, step, unit: 1.0, count: count as usize }, step);
        Ok(grid)
    }

    fn over_nodes(&mut self, value: &Value, aggregate: &Aggregate) -> Outcome<Value> {
        const KINDS: [(&str, Reduction); 4] = [
            ("mean", Reduction::Mean),
            ("sum", Reduction::Sum),
            ("max", Reduction::Max),
            ("min", Reduction::Min),
        ];
        if let Some(over) = aggregate.over.as_ref().filter(|over| over.as_str() != "node") {
            return Err(Failure::unknown("axis to aggregate over", over, ["node"]).at(&over.place));
        }
        let word = aggregate.kind.as_deref().map_or("mean", String::as_str);
        let Some(&(_, kind)) = KINDS.iter().find(|(name, _)| *name == word) else {
            return Err(Failure::unknown("type of aggregate", word, KINDS.map(|(name, _)| name)));
        };
        let x = self.dag.array(value)?;
        let Some(axis) = x.node_axis() else {
            refuse!("the result of shape {x} has no node axis to aggregate over")
        };
        self.dag.reduce(&x, Statistic::Simple(kind), &[axis]).map(Value::from)
    }
}

/// What a step without a name is called: the start of its expression.
fn excerpt(step: &Step) -> String {
    const LONGEST: usize = 40;
    let formula = step.equation.iter().flat_map(|equation| &equation.rhs).chain(&step.source_code).next();
    let text = formula.map_or("...", |formula| formula.trim()).replace('\n', " ");
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}

/// Whether a word of the step's expressions or of its grid is `name`.
pub(super) fn mentions(step: &Step, name: &str) -> bool {
    let formulas = step.equation.iter().flat_map(Equation::formulas).chain(&step.source_code);
    let grid =
        step.time_range.iter().flat_map(|range| [&range.lo, &range.hi, &range.n, &range.step]).flatten();
    let named = grid.chain(
        step.arguments.iter().filter(|argument| argument.name != name).flat_map(|argument| &argument.value),
    );
    let named =
        named.filter_map(|entry| if let Literal::Text(text) = &entry.value { Some(text) } else { None });
    let mut texts = formulas.map(|formula| &formula.value).chain(named);
    texts.any(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name))
}

/// The limit of a `Sum`, as in `(j, 0, m-1)`, needs no value.
fn is_needed(step: &Step, name: &str) -> bool {
    let is_limit = |formula: &Located<String>| formula.replace(' ', "").contains(&format!(",{name}-1)"));
    step.callable.is_some()
        || mentions(step, name) && !step.equation.iter().flat_map(|equation| &equation.rhs).any(is_limit)
}

/// Gives the caller's arrays to the arguments that wait for them.
fn supply(arguments: &mut Arguments, supplied: &[(String, Array)]) -> Outcome<()> {
    for (name, array) in supplied {
        let known: Vec<String> =
            arguments.iter().filter(|(_, value)| value.is_none()).map(|(name, _)| name.clone()).collect();
        let slot = arguments.iter_mut().find(|(open, value)| open == name && value.is_none());
        slot.ok_or_else(|| Failure::unknown("argument without a value", name, known))?.1 =
            Some(array.clone().into());
    }
    Ok(())
}
