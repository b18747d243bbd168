//! Equations to graph nodes: what names mean where, users' functions, and operations across modes.

use std::mem::swap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use saltate_expr::{Argument, Expr, Fault, Form, Graph, Resolver, Scope, Subscript, Syntax, parse, resolve};
use saltate_runtime::Owner;
use saltate_spec::{Dynamics, Equation, Formula, Function, Place, Spec};

use super::Builder;
use crate::model::Symbol;

/// How deep functions may call each other.
const MAX_CALL_DEPTH: usize = 32;
/// How many operations a model may have once its functions and modes are written out.
const MAX_OPERATIONS: usize = 1_000_000;
/// How long all its different equations may be together.
const MAX_TEXT_BYTES: usize = 4 << 20;
/// Past this many errors, no more names are searched for suggestions, which takes time for each.
const MOST_SUGGESTIONS: usize = 50;

#[derive(Clone, Debug)]
pub(super) enum Binding {
    /// A value for each mode.
    Modes(Vec<Expr>),
    /// Row by row, for `mode_dot`.
    Matrix(Vec<Expr>),
    /// `[component][mode]`, in a coupling.
    Components(Vec<Vec<Expr>>),
}

pub(super) type Bindings = FxHashMap<String, Binding>;

/// Which of the model's own names an equation sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sight {
    Everything,
    /// An input sees the parameter that it hides from the dynamics.
    NoInputs,
    /// A coupling's `post_expression`.
    OnlyTime,
    Nothing,
}

/// Where an equation stands.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    /// Innermost first.
    pub locals: &'a [&'a Bindings],
    pub sight: Sight,
    pub mode: usize,
    /// Which component a name with several means.
    pub component: usize,
}

impl<'a> Setting<'a> {
    pub(super) fn new(locals: &'a [&'a Bindings], sight: Sight) -> Self {
        Self { locals, sight, mode: 0, component: 0 }
    }
}

/// A function, the mode, whether it sees the inputs, and its arguments in each mode.
type Call<'a> = (&'a str, usize, bool, Vec<Vec<Expr>>);

/// Functions are written out where they are called.
pub(super) struct Inlining<'a> {
    functions: FxHashMap<&'a str, &'a Function>,
    callers: Vec<&'a str>,
    results: FxHashMap<Call<'a>, Expr>,
    visited: usize,
    text_bytes: usize,
    /// Once a limit is passed and reported, nothing more is read.
    pub is_past_limit: bool,
}

impl<'a> Inlining<'a> {
    pub(super) fn new(spec: &'a Spec, dynamics: &'a Dynamics) -> Self {
        let callable =
            |function: &&Function| !function.body.arguments.is_empty() && function.body.equation.is_some();
        let functions = spec.functions.iter().filter(callable).chain(&dynamics.functions);
        Self {
            functions: functions.map(|function| (function.name.as_str(), function)).collect(),
            callers: Vec::new(),
            results: FxHashMap::default(),
            visited: 0,
            text_bytes: 0,
            is_past_limit: false,
        }
    }
}

impl<'a> Builder<'a> {
    /// `None` after reporting a mistake.
    pub(super) fn parse(&mut self, formula: &Formula) -> Option<Rc<Syntax>> {
        if self.inlining.is_past_limit {
            return None;
        }
        if !self.parsed.contains_key(formula.as_str()) {
            self.inlining.text_bytes += formula.len();
            if self.inlining.text_bytes > MAX_TEXT_BYTES {
                let limit = MAX_TEXT_BYTES >> 20;
                self.pass_limit(
                    &formula.place,
                    format!("the equations together are longer than the limit of {limit} MiB"),
                );
                return None;
            }
            let syntax = parse(formula).map_err(|fault| self.report(formula, fault)).ok()?;
            self.parsed.insert(formula.value.clone(), syntax.into());
        }
        self.parsed.get(formula.as_str()).cloned()
    }

    fn pass_limit(&mut self, place: &Place, message: String) {
        if !std::mem::replace(&mut self.inlining.is_past_limit, true) {
            self.problems.error(place, message);
        }
    }

    pub(super) fn report(&mut self, formula: &Formula, fault: Fault) {
        let problem = self.problems.error(&formula.place.within(fault.span), fault.message);
        problem.helps.extend(fault.help);
    }

    /// The names in an equation and in the functions that it calls, but for their arguments.
    pub(super) fn names_in(&mut self, equation: &'a Equation) -> Vec<String> {
        let mut names = Vec::new();
        let mut called = FxHashSet::default();
        let mut pending: Vec<(&Equation, &[saltate_spec::Argument])> = vec![(equation, &[])];
        while let Some((equation, arguments)) = pending.pop() {
            for formula in equation.formulas() {
                let Some(syntax) = self.parse(formula) else { continue };
                syntax.walk(&mut |part| {
                    let is_local = |name: &&str| {
                        arguments.iter().any(|a| a.name == *name)
                            || equation.parameters.iter().any(|p| p.name == *name)
                    };
                    names.extend(part.name().filter(|name| !is_local(name)).map(str::to_owned));
                    if let Some(function) =
                        part.call().and_then(|(name, _)| self.inlining.functions.get(name))
                        && called.insert(&function.name)
                    {
                        pending.extend(
                            function.body.equation.iter().map(|body| (body, &function.body.arguments[..])),
                        );
                    }
                });
            }
        }
        names
    }

    /// An equation's value in each mode.
    pub(super) fn equation_by_mode(&mut self, equation: &'a Equation, setting: Setting) -> Vec<Expr> {
        (0..self.model.modes).map(|mode| self.equation(equation, Setting { mode, ..setting })).collect()
    }

    pub(super) fn equation(&mut self, equation: &'a Equation, setting: Setting) -> Expr {
        let own = self.constants_of(equation);
        let locals = [&[&*own], setting.locals].concat();
        let setting = Setting { locals: &locals, ..setting };
        let otherwise = match &equation.rhs {
            Some(rhs) => self.formula(rhs, setting),
            None => self.constant(0.0),
        };
        equation.conditionals.iter().rfold(otherwise, |otherwise, case| {
            let condition = self.formula(&case.condition, setting);
            let value = self.formula(&case.expression, setting);
            self.model.graph.select(condition, value, otherwise)
        })
    }

    pub(super) fn constants_of(&mut self, equation: &'a Equation) -> Rc<Bindings> {
        if equation.parameters.is_empty() {
            return Rc::default();
        }
        if !self.equation_scopes.contains_key(&(equation as *const _)) {
            let scope = self.model.name.clone();
            let bindings = self.declare_scope(Owner::Equation, &[&scope], &equation.parameters);
            self.equation_scopes.insert(equation, bindings.into());
        }
        self.equation_scopes[&(equation as *const _)].clone()
    }

    pub(super) fn formula(&mut self, formula: &Formula, setting: Setting) -> Expr {
        match self.parse(formula) {
            Some(syntax) => self.part_of(formula, &syntax, setting),
            None => self.constant(f64::NAN),
        }
    }

    pub(super) fn part_of(&mut self, formula: &Formula, syntax: &Syntax, setting: Setting) -> Expr {
        // The resolver holds the graph while the lookup holds the rest of the builder.
        let mut graph = std::mem::take(&mut self.model.graph);
        let resolved = resolve(&mut graph, syntax, &mut Lookup { builder: self, setting });
        self.model.graph = graph;
        resolved.unwrap_or_else(|faults| {
            faults.into_iter().for_each(|fault| self.report(formula, fault));
            self.constant(f64::NAN)
        })
    }

    /// `arguments` is `[argument][mode]`.
    pub(super) fn call(
        &mut self,
        function: &'a Function,
        arguments: Vec<Vec<Expr>>,
        setting: Setting,
    ) -> Expr {
        let name = function.name.as_str();
        let sight = if setting.sight == Sight::Everything { Sight::Everything } else { Sight::NoInputs };
        let key = (name, setting.mode, sight == Sight::Everything, arguments);
        if let Some(&result) = self.inlining.results.get(&key) {
            return result;
        }
        self.problems.extend(function.problems.clone());
        let callers = &self.inlining.callers;
        let refusal = match (callers.iter().position(|&caller| caller == name), &function.body.equation) {
            (Some(first), _) => {
                let mut members = callers[first..].to_vec();
                members.sort_unstable();
                let first = self.inlining.functions[members[0]];
                (&first.place, format!("functions call each other in a cycle: `{}`", members.join("`, `")))
            }
            _ if callers.len() >= MAX_CALL_DEPTH => {
                let message =
                    format!("functions call each other more than {MAX_CALL_DEPTH} deep, which is the limit");
                self.pass_limit(&function.place, message);
                return self.constant(f64::NAN);
            }
            (_, None) => (&function.place, format!("the function `{name}` has no `equation`")),
            (None, Some(equation)) => {
                let names = function.body.arguments.iter().map(|argument| argument.name.clone());
                let locals: Bindings = names.zip(key.3.iter().cloned().map(Binding::Modes)).collect();
                self.inlining.callers.push(name);
                let result = self.equation(equation, Setting { locals: &[&locals], sight, ..setting });
                self.inlining.callers.pop();
                self.inlining.results.insert(key, result);
                return result;
            }
        };
        self.problems.error(refusal.0, refusal.1);
        self.constant(f64::NAN)
    }
}

struct Lookup<'b, 'a> {
    builder: &'b mut Builder<'a>,
    setting: Setting<'b>,
}

impl Lookup<'_, '_> {
    fn scopes(&self) -> impl Iterator<Item = &Bindings> {
        let sight = self.setting.sight;
        let inputs = (sight == Sight::Everything).then_some(&self.builder.inputs);
        let names = matches!(sight, Sight::Everything | Sight::NoInputs).then_some(&self.builder.names);
        self.setting.locals.iter().copied().chain(inputs).chain(names)
    }

    fn binding(&self, name: &str) -> Option<&Binding> {
        self.scopes().find_map(|scope| scope.get(name))
    }

    fn in_every_mode(&mut self, resolver: &mut Resolver, argument: &Argument) -> Vec<Expr> {
        let modes = self.builder.model.modes;
        let in_mode = |mode| {
            let mut lookup = Lookup { builder: self.builder, setting: Setting { mode, ..self.setting } };
            resolver.arguments(std::slice::from_ref(argument), &mut lookup)[0]
        };
        (0..modes).map(in_mode).collect()
    }

    fn call(
        &mut self,
        resolver: &mut Resolver,
        syntax: &Syntax,
        name: &str,
        arguments: &[Argument],
    ) -> Option<Expr> {
        let mut fail = |message: String| Some(resolver.fail(Fault::new(&syntax.span, message)));
        if let Some(&function) = self.builder.inlining.functions.get(name) {
            let takes = function.body.arguments.len();
            if takes != arguments.len() {
                let plural = if takes == 1 { "" } else { "s" };
                return fail(format!("`{name}` takes {takes} argument{plural}, not {}", arguments.len()));
            }
            let values = arguments.iter().map(|argument| self.in_every_mode(resolver, argument)).collect();
            swap(resolver.graph, &mut self.builder.model.graph);
            let result = self.builder.call(function, values, self.setting);
            swap(resolver.graph, &mut self.builder.model.graph);
            return Some(result);
        }
        match (name, arguments) {
            ("mode_sum", [x]) => {
                let values = self.in_every_mode(resolver, x);
                Some(resolver.graph.sum(values))
            }
            ("mode_dot", [x, matrix]) => {
                let modes = self.builder.model.modes;
                let column: Vec<Expr> = match matrix.value.name().and_then(|name| self.binding(name)) {
                    Some(Binding::Matrix(entries)) => {
                        entries[self.setting.mode..].iter().step_by(modes).copied().collect()
                    }
                    _ if modes == 1 => self.in_every_mode(resolver, matrix),
                    _ => return fail(format!("`mode_dot` needs a parameter with {modes} x {modes} values")),
                };
                let values = self.in_every_mode(resolver, x);
                let terms: Vec<Expr> =
                    values.into_iter().zip(column).map(|(x, a)| resolver.graph.mul(x, a)).collect();
                Some(resolver.graph.sum(terms))
            }
            ("mode_sum", _) => fail("`mode_sum` takes 1 argument".into()),
            ("mode_dot", _) => fail("`mode_dot` takes 2 arguments".into()),
            ("Derivative", [x, t]) if t.value.name() == Some("t") => {
                let velocity = x.value.name().and_then(|x| self.binding(&format!("{x}_t")));
                match velocity {
                    Some(Binding::Modes(values)) => Some(values[self.setting.mode]),
                    _ => fail("`Derivative` needs a state with `equation_order: 2`".into()),
                }
            }
            _ => None,
        }
    }

    /// `x_j[k]` and its kin.
    fn component(&self, resolver: &mut Resolver, syntax: &Syntax) -> Option<Expr> {
        let Form::Index(array, subscripts) = &syntax.form else { return None };
        let Binding::Components(components) = self.binding(array.name()?)? else { return None };
        let picked = match subscripts[..] {
            [Subscript::At(Syntax { form: Form::Number(k), .. })] if k.fract() == 0.0 => {
                components.get(k as usize)
            }
            _ => None,
        };
        Some(picked.map(|values| values[self.setting.mode]).unwrap_or_else(|| {
            let message = format!(
                "`{}` has no such component; it has {}",
                array.name().unwrap_or(""),
                components.len()
            );
            resolver.fail(
                Fault::new(&syntax.span, message)
                    .help("count from 0, and list the states in `incoming_states`"),
            )
        }))
    }
}

impl Scope for Lookup<'_, '_> {
    fn value(&mut self, graph: &mut Graph, name: &str) -> Option<Expr> {
        let Setting { mode, component, sight, .. } = self.setting;
        match self.binding(name) {
            Some(Binding::Modes(values)) => Some(values[mode]),
            Some(Binding::Components(components)) => Some(
                components
                    .get(component)
                    .or(components.last())
                    .map_or(graph.constant(0.0), |values| values[mode]),
            ),
            Some(Binding::Matrix(_)) => None,
            None if name == "t" && sight != Sight::Nothing => {
                Some(self.builder.model.symbols.expr(graph, Symbol::Time))
            }
            None => (name == "local_coupling").then(|| graph.constant(0.0)),
        }
    }

    fn names(&self) -> Vec<String> {
        if self.builder.problems.error_count() > MOST_SUGGESTIONS {
            return Vec::new();
        }
        let mut names: Vec<String> = self.scopes().flat_map(|scope| scope.keys().cloned()).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    fn functions(&self) -> Vec<String> {
        self.builder.inlining.functions.keys().map(|name| name.to_string()).collect()
    }

    fn special(&mut self, resolver: &mut Resolver, syntax: &Syntax) -> Option<Expr> {
        self.builder.inlining.visited += 1;
        if self.builder.inlining.is_past_limit {
            return Some(resolver.graph.constant(f64::NAN));
        }
        if self.builder.inlining.visited > MAX_OPERATIONS {
            self.builder.inlining.is_past_limit = true;
            let message = format!(
                "with its functions and modes written out, the model is past the limit of {MAX_OPERATIONS} operations"
            );
            return Some(resolver.fail(Fault::new(&syntax.span, message)));
        }
        if let Some(name) = syntax.name()
            && let Some(Binding::Matrix(_)) = self.binding(name)
        {
            let fault = Fault::new(&syntax.span, format!("`{name}` is a matrix"));
            return Some(resolver.fail(fault.help(format!("apply it with `mode_dot(x, {name})`"))));
        }
        match syntax.call() {
            Some((name, arguments)) => self.call(resolver, syntax, name, arguments),
            None => self.component(resolver, syntax),
        }
    }
}
