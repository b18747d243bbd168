//! Calls: of routines by a `callable` step, and of routines, functions and built-ins in an expression.

use saltate_expr::{Argument, Form, Syntax, builtin_names};
use saltate_spec::{Callable, Located, Place, Step};

use super::Lowerer;
use super::expression::{NEEDS_PYTHON, dotted};
use super::names::Scope;
use super::step::{Arguments, mentions};
use crate::array::Value;
use crate::failure::{Failure, Outcome, refuse};
use crate::routines::{Call, LIBRARY, Routine, canonical_module};

type Keywords = Vec<(String, Value)>;

impl Lowerer<'_> {
    /// Arguments with an empty name are positional.
    pub(super) fn callable(
        &mut self,
        scope: &Scope,
        callable: &Callable,
        arguments: Arguments,
    ) -> Outcome<Value> {
        let module = callable.module.as_deref().map(String::as_str);
        let name = callable.name.as_str();
        let routine = find(scope, module, name).map_err(|why| why.at(&callable.name.place))?;
        let given = arguments.into_iter().filter_map(|(name, value)| Some((name, value?)));
        let (positional, keywords): (Keywords, Keywords) = given.partition(|(name, _)| name.is_empty());
        let mut call = Call::new(routine, name, scope.per_node);
        call.bind(positional.into_iter().map(|(_, value)| value).collect(), keywords)?;
        let second = scope.frame.sources.get(1).map(|(_, value)| value.clone());
        let first = scope.frame.sources.first().map(|(_, value)| value.clone());
        let is_stacked = !scope.frame.has_separate_sources
            && scope.input.as_ref().and_then(Value::outline).map(|input| input.node)
                == scope.frame.result.as_ref().and_then(Value::outline).map(|source| source.node);
        // Several variables arrive stacked, but a routine of two signals takes them one by one.
        call.fill_signals(scope.input.clone(), first.filter(|_| is_stacked && second.is_some()), second);
        call.run(&mut self.dag)
    }

    pub(super) fn call(
        &mut self,
        scope: &mut Scope,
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
        let routine = (!is_own || self.calls.contains(&name)).then(|| find(scope, module.as_deref(), name));
        let routine = routine.transpose().map_err(|why| match is_own {
            true => Failure::new(format!("the function `{name}` calls itself")),
            false if module.is_some() => why.at(&text.within(callee.span.clone())),
            false => self.unknown_function(name).at(&text.within(callee.span.clone())),
        })?;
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
        let is_real = |operand: &Value| matches!(operand, Value::Array(_));
        if keywords.is_empty()
            && (compares || routine.is_builtin() && (positional.len() != 1 || is_real(&positional[0])))
        {
            return self.builtin(scope, name, &positional);
        }
        let mut call = Call::new(routine, name, scope.per_node);
        call.bind(positional, keywords)?;
        call.run(&mut self.dag)
    }

    /// Whether a dotted name before a call is a module rather than an array.
    fn is_module(&self, scope: &Scope, path: &str) -> bool {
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
        scope: &Scope,
        name: &str,
        mut positional: Vec<Value>,
        keywords: Keywords,
    ) -> Outcome<Value> {
        let mut step =
            self.whole_step(&Step { function: Some(Located::nowhere(name.into())), ..Step::default() })?;
        let mut inner = Scope::new(scope.frame, scope.input.clone(), scope.per_node);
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
        if let Some((name, _)) = keywords
            .iter()
            .find(|(name, _)| !is_callable && !declared.contains(name) && !mentions(&step, name))
        {
            return Err(Failure::unknown("argument", name, &declared));
        }
        let names = declared.into_iter().filter(|_| !is_callable).chain(std::iter::repeat(String::new()));
        let given: Keywords = names.zip(positional).chain(keywords).collect();
        step.arguments.retain(|argument| given.iter().all(|(name, _)| *name != argument.name));
        let mut arguments = self.arguments(&inner, &step)?;
        arguments.extend(given.into_iter().map(|(name, value)| (name, Some(value))));
        self.calls.extend(self.functions.get_key_value(name).map(|(name, _)| *name));
        let value = self.body(&mut inner, &step, arguments);
        self.calls.pop();
        value
    }

    /// In a predefined model, a branch that a setting rules out is not planned, and so cannot fail.
    fn piecewise(&mut self, scope: &mut Scope, arguments: &[Argument], text: &Place) -> Outcome<Value> {
        let mut branches = Vec::new();
        let mut result = self.dag.scalar(f64::NAN)?.into();
        for argument in arguments {
            let (Form::Tuple(pair), None) = (&argument.value.form, &argument.keyword) else {
                return Err(not_pairs());
            };
            let [value, condition] = &pair[..] else { return Err(not_pairs()) };
            let condition = self.evaluate(scope, condition, text)?;
            let known = self.dag.array(&condition).map(|truth| {
                self.dag.as_constant(truth.node).filter(|_| truth.rank() == 0).map(|truth| truth[0])
            })?;
            match known.filter(|_| scope.frame.is_predefined) {
                Some(0.0) => {}
                Some(_) => {
                    result = self.evaluate(scope, value, text)?;
                    break;
                }
                None => branches.push((condition, self.evaluate(scope, value, text)?)),
            }
        }
        branches.into_iter().try_rfold(result, |otherwise, (condition, value)| {
            self.builtin(scope, "where", &[condition, value, otherwise])
        })
    }
}

fn not_pairs() -> Failure {
    Failure::new("`Piecewise` takes pairs").help("write `Piecewise((value, condition), (value, True))`")
}

fn find(scope: &Scope, module: Option<&str>, name: &str) -> Outcome<&'static Routine> {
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
