//! Calls: of routines by a `callable` step, and of routines, functions and built-ins in an expression.

use saltate_expr::{Argument, Form, Syntax, builtin_names};
use saltate_written::{Callable, Located, Place, Step};

use super::Lowerer;
use super::arguments::Arguments;
use super::expression::{NEEDS_PYTHON, dotted};
use super::scope::StepScope;
use super::step_text::mentions;
use crate::array::Value;
use crate::failure::{Failure, Outcome, refuse};
use crate::routines::{LIBRARY, Routine, RoutineCall, canonical_module};

type Keywords = Vec<(String, Value)>;

impl Lowerer<'_> {
    /// Arguments with an empty name are positional.
    pub(super) fn callable(
        &mut self,
        scope: &StepScope,
        callable: &Callable,
        arguments: Arguments,
    ) -> Outcome<Value> {
        let module = callable.module.as_deref().map(String::as_str);
        let name = callable.name.as_str();
        let routine = find(scope, module, name).map_err(|why| why.at(&callable.name.place))?;
        let given = arguments.into_iter().filter_map(|(name, value)| Some((name, value?)));
        let (positional, keywords): (Keywords, Keywords) = given.partition(|(name, _)| name.is_empty());
        let mut call = RoutineCall::new(routine, name, scope.per_node);
        call.bind(positional.into_iter().map(|(_, value)| value).collect(), keywords)?;
        let second = scope.frame.sources.get(1).map(|(_, value)| value.clone());
        let first = scope.frame.sources.first().map(|(_, value)| value.clone());
        let is_stacked = !scope.frame.has_separate_sources
            && scope.input.as_ref().and_then(Value::outline).map(|input| input.node)
                == scope.frame.result.as_ref().and_then(Value::outline).map(|source| source.node);
        // Several variables arrive stacked, but a routine of two signals takes them one by one.
        let first = if is_stacked && second.is_some() { first } else { None };
        call.fill_signals(scope.input.clone(), first, second);
        call.run(&mut self.dag)
    }

    pub(super) fn call(
        &mut self,
        scope: &mut StepScope,
        callee: &Syntax,
        arguments: &[Argument],
        text: &Place,
    ) -> Outcome<Value> {
        if let Some(mapped) = self.vmap(scope, callee, arguments, text) {
            return mapped;
        }
        let mut positional = Vec::new();
        let mut keywords = Vec::new();
        let (module, name) = match &callee.form {
            Form::Name(name) if name == "Sum" => return self.sum(scope, arguments, text),
            Form::Name(name) if name == "Piecewise" => return self.piecewise(scope, arguments, text),
            Form::Name(name) => (None, name.as_str()),
            Form::Attribute(owner, name) => match dotted(owner).filter(|path| self.is_module(scope, path)) {
                Some(module) => (Some(module), name.as_str()),
                None => {
                    positional.push(self.evaluate(scope, owner, text)?);
                    (Some("numpy".into()), name.as_str())
                }
            },
            _ => refuse!("this is not a function"; "a product needs its `*`"),
        };
        let is_own = module.is_none() && self.functions.contains_key(name);
        // A function may wrap the built-in that it is named after.
        let routine = if is_own && !self.calls.contains(&name) {
            None
        } else {
            let place = text.within(callee.span.clone());
            match find(scope, module.as_deref(), name) {
                Ok(routine) => Some(routine),
                Err(_) if is_own => refuse!("the function `{name}` calls itself"),
                Err(why) if module.is_some() => return Err(why.at(&place)),
                Err(_) => return Err(self.unknown_function(name).at(&place)),
            }
        };
        for argument in arguments {
            let value = self.evaluate(scope, &argument.value, text)?;
            match &argument.keyword {
                Some(keyword) => keywords.push((keyword.clone(), value)),
                None => positional.push(value),
            }
        }
        let Some(routine) = routine else {
            let value = self.call_function(scope, name, positional, keywords);
            let is_deep = self.calls.len() > 2;
            return value.map_err(|why| if is_deep { why } else { why.within(&format!("in `{name}`")) });
        };
        // Without a module, `min` and `max` of several operands compare them.
        let compares = module.is_none() && matches!(name, "min" | "max") && positional.len() > 1;
        // The routine of a built-in takes one operand, and is needed only if that is not a real array.
        let needs_routine = matches!(&positional[..], [only] if !matches!(only, Value::Array(_)));
        if keywords.is_empty() && (compares || (routine.is_builtin() && !needs_routine)) {
            return self.builtin(scope, name, &positional);
        }
        let mut call = RoutineCall::new(routine, name, scope.per_node);
        call.bind(positional, keywords)?;
        call.run(&mut self.dag)
    }

    /// Whether a dotted name before a call is a module rather than an array.
    fn is_module(&self, scope: &StepScope, path: &str) -> bool {
        let root = path.split('.').next().unwrap_or(path);
        let is_value = scope.get(root).is_some() || self.observations.contains_key(root);
        canonical_module(path).is_some()
            || !(is_value || matches!(root, "observations" | "integration" | "input"))
    }

    fn unknown_function(&self, name: &str) -> Failure {
        let own = self.request.functions.iter().map(|function| function.name.as_str());
        let built_in = Routine::names(None).chain(builtin_names()).map(|name| -> &str { name });
        Failure::unknown("function", name, own.chain(built_in))
    }

    fn call_function(
        &mut self,
        scope: &StepScope,
        name: &str,
        mut positional: Vec<Value>,
        keywords: Keywords,
    ) -> Outcome<Value> {
        let mut step =
            self.whole_step(&Step { function: Some(Located::nowhere(name.into())), ..Step::default() })?;
        let mut inner = StepScope::new(scope.frame, scope.input.clone(), scope.per_node);
        let declared: Vec<String> = step.arguments.iter().map(|argument| argument.name.clone()).collect();
        let reads_input = ["X", "data"]
            .iter()
            .any(|input| mentions(&step, input) && !declared.iter().any(|name| name == input));
        if reads_input
            && positional.first().is_some_and(|first| first.has_axes() || positional.len() > declared.len())
        {
            inner.input = Some(positional.remove(0));
        }
        let is_callable = step.callable.is_some() && step.time_range.is_none();
        if positional.len() > declared.len() && !is_callable {
            refuse!("it takes {} arguments, not {}", declared.len(), positional.len());
        }
        let mut given: Keywords = Vec::new();
        for (index, value) in positional.into_iter().enumerate() {
            // A routine binds its positional arguments itself, so they get no name.
            let name = if is_callable { String::new() } else { declared[index].clone() };
            given.push((name, value));
        }
        for (name, value) in keywords {
            if !is_callable && !declared.contains(&name) && !mentions(&step, &name) {
                return Err(Failure::unknown("argument", &name, &declared));
            }
            given.push((name, value));
        }
        step.arguments.retain(|argument| given.iter().all(|(name, _)| *name != argument.name));
        let mut arguments = self.arguments(&inner, &step)?;
        arguments.extend(given.into_iter().map(|(name, value)| (name, Some(value))));
        if let Some((&name, _)) = self.functions.get_key_value(name) {
            self.calls.push(name);
        }
        let value = self.body(&mut inner, &step, arguments);
        self.calls.pop();
        value
    }

    /// In a predefined model, a branch that a setting rules out is not planned, and so cannot fail.
    fn piecewise(&mut self, scope: &mut StepScope, arguments: &[Argument], text: &Place) -> Outcome<Value> {
        let mut branches = Vec::new();
        let mut result = self.dag.scalar(f64::NAN)?.into();
        for argument in arguments {
            let Form::Tuple(pair) = &argument.value.form else { return Err(not_pairs()) };
            let [value, condition] = &pair[..] else { return Err(not_pairs()) };
            if argument.keyword.is_some() {
                return Err(not_pairs());
            }
            let condition = self.evaluate(scope, condition, text)?;
            let truth = self.dag.array(&condition)?;
            let known = match self.dag.as_constant(truth.node) {
                Some(values) if scope.frame.is_predefined && truth.rank() == 0 => Some(values[0]),
                _ => None,
            };
            match known {
                Some(0.0) => {}
                Some(_) => {
                    result = self.evaluate(scope, value, text)?;
                    break;
                }
                None => branches.push((condition, self.evaluate(scope, value, text)?)),
            }
        }
        for (condition, value) in branches.into_iter().rev() {
            result = self.builtin(scope, "where", &[condition, value, result])?;
        }
        Ok(result)
    }
}

fn not_pairs() -> Failure {
    Failure::new("`Piecewise` takes pairs").help("write `Piecewise((value, condition), (value, True))`")
}

fn find(scope: &StepScope, module: Option<&str>, name: &str) -> Outcome<&'static Routine> {
    let canonical = module.map(|module| canonical_module(module).unwrap_or(module));
    let found = Routine::find(canonical, name)
        .filter(|routine| routine.module != LIBRARY || scope.frame.is_predefined);
    found.ok_or_else(|| {
        let full = module.map_or(name.into(), |module| format!("{module}.{name}"));
        let mut failure = Failure::new(format!("the routine `{full}` is not supported"));
        if let Some(near) = saltate_expr::nearest(name, Routine::names(canonical)) {
            failure = failure.help(format!("did you mean `{near}`?"));
        }
        failure.help(NEEDS_PYTHON)
    })
}
