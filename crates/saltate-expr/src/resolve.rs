//! [`Syntax`] to a node of a [`Graph`], with the names of a [`Scope`].

use crate::builtin::{apply_builtin, builtin_names};
use crate::graph::{Expr, Graph};
use crate::nearest;
use crate::operators::{apply_infix, apply_prefix, builtin_constant};
use crate::syntax::{Argument, Fault, Form, Syntax};

/// What names mean in one place. They hide the built-in constants and functions.
pub trait Scope {
    fn value(&mut self, graph: &mut Graph, name: &str) -> Option<Expr>;

    /// The names to suggest for a misspelt one.
    fn names(&self) -> Vec<String>;

    /// The scope sees each part of the expression first, and may claim it, as for a user's function or an index.
    fn special(&mut self, _resolver: &mut Resolver, _syntax: &Syntax) -> Option<Expr> {
        None
    }

    /// The names of the functions that [`Scope::special`] knows.
    fn functions(&self) -> Vec<String> {
        Vec::new()
    }
}

/// The expression's node, or every mistake in it.
pub fn resolve(graph: &mut Graph, syntax: &Syntax, scope: &mut dyn Scope) -> Result<Expr, Vec<Fault>> {
    let mut resolver = Resolver { graph, faults: Vec::new() };
    let expr = resolver.resolve(syntax, scope);
    if resolver.faults.is_empty() { Ok(expr) } else { Err(resolver.faults) }
}

pub struct Resolver<'a> {
    pub graph: &'a mut Graph,
    pub faults: Vec<Fault>,
}

impl Resolver<'_> {
    /// The expression's node. A mistake is recorded, and NaN stands in for the part that has it.
    pub fn resolve(&mut self, syntax: &Syntax, scope: &mut dyn Scope) -> Expr {
        if let Some(expr) = scope.special(self, syntax) {
            return expr;
        }
        match &syntax.form {
            Form::Number(value) => self.graph.constant(*value),
            Form::Name(name) => self.name(name, syntax, scope),
            Form::Prefix(prefix, operand) => {
                let operand = self.resolve(operand, scope);
                apply_prefix(self.graph, *prefix, operand)
            }
            Form::Chain(first, rest) => {
                let mut left = self.resolve(first, scope);
                for (infix, operand) in rest {
                    let right = self.resolve(operand, scope);
                    left = apply_infix(self.graph, *infix, left, right)
                        .unwrap_or_else(|| self.only_in_pipelines(syntax, "`@`"));
                }
                left
            }
            Form::Call(callee, arguments) => self.call(callee, arguments, scope),
            Form::Index(..) => self.only_in_pipelines(syntax, "indexing"),
            Form::Attribute(..) => self.only_in_pipelines(syntax, "a name with a dot"),
            Form::Choice(_) => self.fail(
                Fault::new(&syntax.span, "`if` and `else` cannot stand in an equation")
                    .help("write `Piecewise((value, condition), (value, True))`"),
            ),
            Form::Text(_) | Form::Tuple(_) | Form::List(_) | Form::Lambda(..) => {
                self.fail(Fault::new(&syntax.span, "expected one number here"))
            }
        }
    }

    /// Records a mistake and gives the node that stands in for it.
    pub fn fail(&mut self, fault: Fault) -> Expr {
        self.faults.push(fault);
        self.graph.constant(f64::NAN)
    }

    /// The values of a call's arguments, which must be given by position.
    pub fn arguments(&mut self, arguments: &[Argument], scope: &mut dyn Scope) -> Vec<Expr> {
        let mut value = |argument: &Argument| match &argument.keyword {
            None => self.resolve(&argument.value, scope),
            Some(keyword) => self.fail(
                Fault::new(&argument.value.span, "arguments bind by position here")
                    .help(format!("remove `{keyword}=`")),
            ),
        };
        arguments.iter().map(&mut value).collect()
    }

    fn only_in_pipelines(&mut self, syntax: &Syntax, what: &str) -> Expr {
        self.fail(Fault::new(&syntax.span, format!("{what} works only in observation pipelines")))
    }

    /// Searching all names for each of thousands of mistakes would take quadratic time.
    fn may_suggest(&self) -> bool {
        self.faults.len() < 20
    }

    fn name(&mut self, name: &str, syntax: &Syntax, scope: &mut dyn Scope) -> Expr {
        if let Some(expr) = scope.value(self.graph, name) {
            return expr;
        }
        if let Some(value) = builtin_constant(name) {
            return self.graph.constant(value);
        }
        let names = if self.may_suggest() { scope.names() } else { Vec::new() };
        let help = match nearest(name, &names) {
            Some(near) => format!("did you mean `{near}`?"),
            None if (1..=12).contains(&names.len()) => {
                format!("declare it, or use one of: {}", names.join(", "))
            }
            None => "declare it, for example under `parameters`".to_owned(),
        };
        self.fail(Fault::new(&syntax.span, format!("unknown symbol `{name}`")).help(help))
    }

    fn call(&mut self, callee: &Syntax, arguments: &[Argument], scope: &mut dyn Scope) -> Expr {
        let Some(name) = callee.name() else {
            let help = match &callee.form {
                Form::Attribute(_, name) => format!("write `{name}` without a module"),
                _ => "a product needs its `*`".to_owned(),
            };
            return self.fail(Fault::new(&callee.span, "this is not a function").help(help));
        };
        if name == "Piecewise" {
            return self.piecewise(arguments, scope);
        }
        let values = self.arguments(arguments, scope);
        match apply_builtin(self.graph, name, &values) {
            Some(Ok(expr)) => expr,
            Some(Err(message)) => self.fail(Fault::new(&callee.span, message)),
            None => self.unknown_function(name, callee, scope),
        }
    }

    fn unknown_function(&mut self, name: &str, callee: &Syntax, scope: &mut dyn Scope) -> Expr {
        let mut known = if self.may_suggest() { scope.functions() } else { Vec::new() };
        known.extend(builtin_names().map(String::from));
        let help = if scope.value(self.graph, name).is_some() {
            format!("for a product, write `{name}*(...)`")
        } else if let Some(near) = nearest(name, &known) {
            format!("did you mean `{near}`?")
        } else {
            "define it under `functions`".to_owned()
        };
        self.fail(Fault::new(&callee.span, format!("unknown function `{name}`")).help(help))
    }

    fn piecewise(&mut self, arguments: &[Argument], scope: &mut dyn Scope) -> Expr {
        let mut branches = Vec::new();
        for argument in arguments {
            match &argument.value.form {
                Form::Tuple(pair) if pair.len() == 2 && argument.keyword.is_none() => {
                    let value = self.resolve(&pair[0], scope);
                    let condition = self.resolve(&pair[1], scope);
                    branches.push((value, condition));
                }
                _ => self.faults.push(
                    Fault::new(&argument.value.span, "`Piecewise` takes pairs")
                        .help("write `Piecewise((value, condition), (value, True))`"),
                ),
            }
        }
        let mut result = self.graph.constant(f64::NAN);
        for (value, condition) in branches.into_iter().rev() {
            result = self.graph.select(condition, value, result);
        }
        result
    }
}
