//! One step of a pipeline: what it reads, what kind it is, and where its result goes.

use saltate_signal::{Marks, Reduction};
use saltate_written::{Aggregate, Equation, Literal, Located, Step, TimeRange};

use super::Lowerer;
use super::arguments::Arguments;
use super::scope::{PipelineFrame, StepScope};
use super::step_text::excerpt;
use crate::array::{Array, Axis, Role, Statistic, Value};
use crate::failure::{Failure, Outcome, refuse};

impl Lowerer<'_> {
    pub(super) fn step(&mut self, frame: &mut PipelineFrame, written: &Step) -> Outcome<Value> {
        let step = self.whole_step(written)?;
        let name = step
            .function
            .as_ref()
            .or(step.name.as_ref())
            .or(step.callable.as_ref().map(|callable| &callable.name));
        let label = format!("step `{}`", name.map_or_else(|| excerpt(&step), ToString::to_string));
        if !frame.is_predefined {
            self.dag.origin = self.dag.origin.with_part(&label, &written.place);
        }
        let calls = self.calls.len();
        if let Some(function) = &step.function
            && let Some((&name, _)) = self.functions.get_key_value(function.as_str())
        {
            self.calls.push(name);
        }
        let result = self.run_step(frame, &step, written);
        self.calls.truncate(calls);
        let is_named = name.is_some() && !frame.is_predefined;
        let result = result.map_err(|why| {
            let why = if is_named { why.within(&label) } else { why };
            why.at(&written.place)
        })?;

        let parts = if step.output.len() > 1 { result.items() } else { std::slice::from_ref(result.main()) };
        if step.output.len() > 1 && parts.len() != step.output.len() {
            let message =
                format!("{label} has {} names in `output`, but gives {}", step.output.len(), parts.len());
            return Err(Failure::new(message).at(&step.output[0].place));
        }
        let value = parts[parts.len() - 1].clone();
        if let Some(name) = name {
            frame.stored.insert(name.value.clone(), value.clone());
        }
        for (name, part) in step.output.iter().zip(parts) {
            frame.stored.insert(name.value.clone(), part.clone());
        }
        // A kernel or a filter's coefficients are only stored, and the signal passes on to the next step.
        let designs_filter = step.callable.as_ref().is_some_and(|callable| *callable.name == "butter");
        if step.time_range.is_none() && !designs_filter {
            frame.signal = Some(value.clone());
            frame.has_separate_sources = false;
        }
        Ok(value)
    }

    /// The step merged with the function that it names, and with any that this names in turn. Its own keys win.
    pub(super) fn whole_step(&mut self, step: &Step) -> Outcome<Step> {
        let mut step = step.clone();
        let mut next = step.function.clone();
        let mut seen = Vec::new();
        while let Some(name) = next {
            let Some(&function) = self.functions.get(name.as_str()) else {
                let known = self.request.functions.iter().map(|function| &function.name);
                return Err(Failure::unknown("function", &name, known).at(&name.place));
            };
            if seen.contains(&name.value) {
                return Err(
                    Failure::new(format!("the function `{name}` is defined by itself")).at(&name.place)
                );
            }
            self.problems.extend(function.problems.clone());
            if function.problems.has_errors() {
                return Err(Failure::reported());
            }
            step = step.over(&function.body);
            next = function.body.function.clone();
            seen.push(name.value);
        }
        Ok(step)
    }

    fn run_step(&mut self, frame: &PipelineFrame, step: &Step, written: &Step) -> Outcome<Value> {
        let mut scope = StepScope::new(frame, frame.signal.clone(), false);
        if let Some(name) = &step.input {
            scope.input = Some(self.look_up(&scope, name).map_err(|why| why.at(&name.place))?);
        }
        let arguments = self.bind_arguments(&scope, step, written)?;
        self.body(&mut scope, step, arguments)
    }

    /// What a step or a called function computes from its arguments.
    pub(super) fn body(
        &mut self,
        scope: &mut StepScope,
        step: &Step,
        arguments: Arguments,
    ) -> Outcome<Value> {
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
                for (name, value) in arguments {
                    if let Some(value) = value {
                        scope.locals.insert(name, value);
                    }
                }
                self.expression_of(scope, step)?
            }
        };
        if is_outermost
            && value.outline().is_some_and(|array| array.axes.iter().any(|axis| axis.role == Role::Reduced))
        {
            value = self.dag.linear(&value, &|_, x| Ok(x.squeezed(|_, axis| axis.role == Role::Reduced)))?;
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
        if !DIMENSIONS.contains(&dimension.as_str()) {
            return Err(Failure::unknown("dimension", dimension, DIMENSIONS).at(&dimension.place));
        }
        Ok(matches!(dimension.as_str(), "time" | "node"))
    }

    fn equation_parameter(&mut self, value: &saltate_written::Value) -> Outcome<Array> {
        let shape = match value {
            saltate_written::Value::Scalar(_) => Vec::new(),
            saltate_written::Value::List(numbers) => vec![numbers.len()],
            saltate_written::Value::Matrix(matrix) => vec![matrix.rows, matrix.columns],
        };
        self.dag.tabulate(&shape, &|index| value.numbers()[index])
    }

    fn expression_of(&mut self, scope: &mut StepScope, step: &Step) -> Outcome<Value> {
        let grid = match &step.time_range {
            Some(range) => Some(self.grid(scope, range).map_err(|why| why.at(&range.place))?),
            None => None,
        };
        if let Some(grid) = &grid {
            scope.locals.insert("t".to_owned(), grid.clone().into());
        }
        let value = match (&step.equation, &step.source_code) {
            (Some(equation), _) => self.equation(scope, equation)?,
            (None, Some(code)) => self.source_code(scope, code)?,
            (None, None) => refuse!("it has no `equation`, `callable` or `source_code`"),
        };
        let Some(grid) = grid else { return Ok(value) };
        let samples = self.dag.array(&value)?;
        self.dag.calculate("y", &[&grid, &samples], &[]).map(Value::from)
    }

    fn equation(&mut self, scope: &mut StepScope, equation: &Equation) -> Outcome<Value> {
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
    fn grid(&mut self, scope: &StepScope, range: &TimeRange) -> Outcome<Array> {
        let mut number = |entry: &Option<Located<Literal>>| {
            let Some(entry) = entry else { return Ok(None) };
            let value = if let Literal::Text(name) = &entry.value
                && let Some(local) = scope.locals.get(name)
            {
                Ok(local.clone())
            } else {
                self.argument(scope, entry)
            };
            value.and_then(|value| self.dag.number(&value)).map(Some).map_err(|why| why.at(&entry.place))
        };
        let lo = number(&range.lo)?.unwrap_or(0.0);
        let hi = number(&range.hi)?;
        let count = number(&range.n)?;
        let step = number(&range.step)?;
        let Some(hi) = hi else { refuse!("`time_range` needs `hi`") };
        let step = match (count, step) {
            (Some(count), _) => (hi - lo) / (count - 1.0).max(1.0),
            (None, Some(step)) => step,
            (None, None) => scope.sample_period()?,
        };
        let count = count.unwrap_or(((hi - lo) / step).ceil());
        if !(count >= 1.0 && count.fract() == 0.0 && step.is_finite()) {
            refuse!("`time_range` gives {count} points, {step} apart"; "`hi` must lie above `lo`, with a positive `step` or a whole `n`");
        }
        let mut grid = self.dag.tabulate(&[count as usize], &|index| lo + index as f64 * step)?;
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
