//! Equations to graph nodes: what names mean where, users' functions, and operations across modes.

use std::mem::swap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use saltate_base::counted;
use saltate_expr::{Argument, Expr, Fault, Form, Graph, Resolver, Scope, Subscript, Syntax, resolve};
use saltate_plan::{Owner, StateId};
use saltate_spec::{self as spec, Dynamics, Equation, Formula, Function, Place, Problems, Spec};

use super::bindings::{Binding, Bindings, EquationContext, NameKind, Visibility};
use super::draft::Draft;
use super::formulas::{Formulas, report};
use super::parameters;
use crate::model::Symbol;

/// How deep functions may call each other.
const MAX_CALL_DEPTH: usize = 32;
/// Past this many errors, no more names are searched for suggestions, which takes time for each.
const MOST_SUGGESTIONS: usize = 50;

pub(super) struct Names<'a> {
    /// What the dynamics declares.
    pub declared: Bindings,
    kinds: FxHashMap<String, NameKind>,
    /// The targets of inputs, which hide the declared names everywhere but in the inputs' own equations.
    pub inputs: Bindings,
    /// The first mode of each state, and of each parameter that events assign.
    pub states: FxHashMap<String, StateId>,
    pub formulas: Formulas,
    /// The constants of each equation that has some, by its address.
    equation_scopes: FxHashMap<*const Equation, Rc<Bindings>>,
    functions: FxHashMap<&'a str, &'a Function>,
    /// Functions are written out where they are called. These are being written out, the outermost first.
    callers: Vec<&'a str>,
    results: FxHashMap<Call<'a>, Expr>,
}

#[derive(PartialEq, Eq, Hash)]
struct Call<'a> {
    function: &'a str,
    mode: usize,
    sees_inputs: bool,
    /// `[argument][mode]`
    arguments: Vec<Vec<Expr>>,
}

impl<'a> Names<'a> {
    pub(super) fn new(spec: &'a Spec, dynamics: &'a Dynamics) -> Self {
        let is_callable =
            |function: &&Function| !function.body.arguments.is_empty() && function.body.equation.is_some();
        let functions = spec.functions.iter().filter(is_callable).chain(&dynamics.functions);
        Self {
            declared: Bindings::default(),
            kinds: FxHashMap::default(),
            inputs: Bindings::default(),
            states: FxHashMap::default(),
            formulas: Formulas::default(),
            equation_scopes: FxHashMap::default(),
            functions: functions.map(|function| (function.name.as_str(), function)).collect(),
            callers: Vec::new(),
            results: FxHashMap::default(),
        }
    }

    /// Makes a name of the dynamics known and, if it has a value for each mode, recordable.
    pub(super) fn declare(
        &mut self,
        name: &str,
        place: &Place,
        kind: NameKind,
        binding: Binding,
        draft: &mut Draft,
    ) {
        match self.kinds.insert(name.to_owned(), kind) {
            None => {}
            Some(NameKind::Parameter) if kind == NameKind::DerivedVariable => {}
            Some(earlier) => {
                let message = format!("`{name}` is declared twice, as {earlier} and as {kind}");
                draft.problems.error(place, message).help("rename one of them");
            }
        }
        if let Binding::Modes(values) = &binding {
            draft.add_variable(name, values);
        }
        self.declared.insert(name.to_owned(), binding);
    }

    pub(super) fn kind(&self, name: &str) -> Option<NameKind> {
        self.kinds.get(name).copied()
    }

    /// The first mode of the state whose rate is this state's equation: at second order, its velocity.
    pub(super) fn driven_state(&self, state: &spec::State, modes: usize) -> StateId {
        self.states[&state.name].plus(if state.second_order { modes } else { 0 })
    }

    /// The names in an equation and in the functions that it calls, but for their arguments.
    pub(super) fn used_by(&mut self, equation: &'a Equation, problems: &mut Problems) -> Vec<String> {
        let mut used = Vec::new();
        let mut called = FxHashSet::default();
        let mut pending: Vec<(&Equation, &[spec::Argument])> = vec![(equation, &[])];
        while let Some((equation, arguments)) = pending.pop() {
            let is_local = |name: &&str| {
                arguments.iter().any(|own| own.name == *name)
                    || equation.parameters.iter().any(|own| own.name == *name)
            };
            for formula in equation.formulas() {
                let Some(syntax) = self.formulas.parse(formula, problems) else { continue };
                syntax.walk(&mut |part| {
                    used.extend(part.name().filter(|name| !is_local(name)).map(str::to_owned));
                    if let Some(function) = part.call().and_then(|(name, _)| self.functions.get(name))
                        && called.insert(&function.name)
                        && let Some(body) = &function.body.equation
                    {
                        pending.push((body, &function.body.arguments));
                    }
                });
            }
        }
        used
    }

    pub(super) fn equation_by_mode(
        &mut self,
        equation: &'a Equation,
        context: EquationContext,
        draft: &mut Draft,
    ) -> Vec<Expr> {
        (0..draft.model.modes).map(|mode| self.equation(equation, context.in_mode(mode), draft)).collect()
    }

    pub(super) fn equation(
        &mut self,
        equation: &'a Equation,
        context: EquationContext,
        draft: &mut Draft,
    ) -> Expr {
        let constants = self.constants_of(equation, draft);
        let locals = [&[&*constants], context.locals].concat();
        let context = EquationContext { locals: &locals, ..context };
        let mut result = match &equation.rhs {
            Some(rhs) => self.formula(rhs, context, draft),
            None => draft.constant(0.0),
        };
        for case in equation.conditionals.iter().rev() {
            let condition = self.formula(&case.condition, context, draft);
            let value = self.formula(&case.expression, context, draft);
            result = draft.model.graph.select(condition, value, result);
        }
        result
    }

    pub(super) fn constants_of(&mut self, equation: &'a Equation, draft: &mut Draft) -> Rc<Bindings> {
        if equation.parameters.is_empty() {
            return Rc::default();
        }
        let declare = || {
            let scope = draft.model.name.clone();
            parameters::declare_all(Owner::Equation, &[&scope], &equation.parameters, draft).into()
        };
        self.equation_scopes.entry(equation).or_insert_with(declare).clone()
    }

    pub(super) fn formula(&mut self, formula: &Formula, context: EquationContext, draft: &mut Draft) -> Expr {
        match self.formulas.parse(formula, draft.problems) {
            Some(syntax) => self.part_of(formula, &syntax, context, draft),
            None => draft.constant(f64::NAN),
        }
    }

    pub(super) fn part_of(
        &mut self,
        formula: &Formula,
        syntax: &Syntax,
        context: EquationContext,
        draft: &mut Draft,
    ) -> Expr {
        // The resolver holds the graph while the lookup holds the rest of the draft.
        let mut graph = std::mem::take(&mut draft.model.graph.nodes);
        let resolved = resolve(&mut graph, syntax, &mut Lookup { names: self, draft, context });
        draft.model.graph.nodes = graph;
        resolved.unwrap_or_else(|faults| {
            for fault in faults {
                report(formula, fault, draft.problems);
            }
            draft.constant(f64::NAN)
        })
    }

    /// `arguments` is `[argument][mode]`.
    pub(super) fn call(
        &mut self,
        function: &'a Function,
        arguments: Vec<Vec<Expr>>,
        context: EquationContext,
        draft: &mut Draft,
    ) -> Expr {
        let sees_inputs = context.visibility == Visibility::Everything;
        let call = Call { function: &function.name, mode: context.mode, sees_inputs, arguments };
        if let Some(&result) = self.results.get(&call) {
            return result;
        }
        draft.problems.extend(function.problems.clone());
        let Some(body) = self.body_to_inline(function, draft.problems) else {
            return draft.constant(f64::NAN);
        };
        let argument_names = function.body.arguments.iter().map(|argument| argument.name.clone());
        let locals: Bindings =
            argument_names.zip(call.arguments.iter().cloned().map(Binding::Modes)).collect();
        let visibility = if sees_inputs { Visibility::Everything } else { Visibility::NoInputs };
        self.callers.push(&function.name);
        let result =
            self.equation(body, EquationContext { locals: &[&locals], visibility, ..context }, draft);
        self.callers.pop();
        self.results.insert(call, result);
        result
    }

    /// `None` after reporting why the function cannot be written out here.
    fn body_to_inline(&mut self, function: &'a Function, problems: &mut Problems) -> Option<&'a Equation> {
        if let Some(first) = self.callers.iter().position(|&caller| caller == function.name) {
            let mut cycle = self.callers[first..].to_vec();
            cycle.sort_unstable();
            let message = format!("functions call each other in a cycle: `{}`", cycle.join("`, `"));
            problems.error(&self.functions[cycle[0]].place, message);
            return None;
        }
        if self.callers.len() >= MAX_CALL_DEPTH {
            let message =
                format!("functions call each other more than {MAX_CALL_DEPTH} deep, which is the limit");
            self.formulas.pass_limit(&function.place, message, problems);
            return None;
        }
        if function.body.equation.is_none() {
            problems.error(&function.place, format!("the function `{}` has no `equation`", function.name));
        }
        function.body.equation.as_ref()
    }
}

/// The scope of one formula.
struct Lookup<'b, 'a, 'p> {
    names: &'b mut Names<'a>,
    draft: &'b mut Draft<'p>,
    context: EquationContext<'b>,
}

impl Lookup<'_, '_, '_> {
    fn scopes(&self) -> impl Iterator<Item = &Bindings> {
        let visibility = self.context.visibility;
        let inputs = (visibility == Visibility::Everything).then_some(&self.names.inputs);
        let names = matches!(visibility, Visibility::Everything | Visibility::NoInputs)
            .then_some(&self.names.declared);
        self.context.locals.iter().copied().chain(inputs).chain(names)
    }

    fn binding(&self, name: &str) -> Option<&Binding> {
        self.scopes().find_map(|scope| scope.get(name))
    }

    fn in_every_mode(&mut self, resolver: &mut Resolver, argument: &Argument) -> Vec<Expr> {
        let modes = self.draft.model.modes;
        let in_mode = |mode| {
            let mut lookup =
                Lookup { names: self.names, draft: self.draft, context: self.context.in_mode(mode) };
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
        if let Some(&function) = self.names.functions.get(name) {
            let takes = function.body.arguments.len();
            if takes != arguments.len() {
                return fail(format!(
                    "`{name}` takes {}, not {}",
                    counted(takes, "argument"),
                    arguments.len()
                ));
            }
            let values = arguments.iter().map(|argument| self.in_every_mode(resolver, argument)).collect();
            swap(resolver.graph, &mut self.draft.model.graph.nodes);
            let result = self.names.call(function, values, self.context, self.draft);
            swap(resolver.graph, &mut self.draft.model.graph.nodes);
            return Some(result);
        }
        match (name, arguments) {
            ("mode_sum", [x]) => {
                let values = self.in_every_mode(resolver, x);
                Some(resolver.graph.sum(values))
            }
            ("mode_dot", [x, matrix]) => {
                let modes = self.draft.model.modes;
                let column: Vec<Expr> = match matrix.value.name().and_then(|name| self.binding(name)) {
                    Some(Binding::Matrix(entries)) => {
                        entries[self.context.mode..].iter().step_by(modes).copied().collect()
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
                    Some(Binding::Modes(values)) => Some(values[self.context.mode]),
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
        Some(picked.map(|values| values[self.context.mode]).unwrap_or_else(|| {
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

impl Scope for Lookup<'_, '_, '_> {
    fn value(&mut self, graph: &mut Graph, name: &str) -> Option<Expr> {
        let EquationContext { mode, component, visibility, .. } = self.context;
        match self.binding(name) {
            Some(Binding::Modes(values)) => Some(values[mode]),
            Some(Binding::Components(components)) => Some(
                components
                    .get(component)
                    .or(components.last())
                    .map_or(graph.constant(0.0), |values| values[mode]),
            ),
            Some(Binding::Matrix(_)) => None,
            None if name == "t" && visibility != Visibility::Nothing => {
                Some(self.draft.model.graph.symbols.expr(graph, Symbol::Time))
            }
            None => (name == "local_coupling").then(|| graph.constant(0.0)),
        }
    }

    fn names(&self) -> Vec<String> {
        if self.draft.problems.error_count() > MOST_SUGGESTIONS {
            return Vec::new();
        }
        let mut names: Vec<String> = self.scopes().flat_map(|scope| scope.keys().cloned()).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    fn functions(&self) -> Vec<String> {
        self.names.functions.keys().map(|name| name.to_string()).collect()
    }

    fn special(&mut self, resolver: &mut Resolver, syntax: &Syntax) -> Option<Expr> {
        if self.names.formulas.is_past_limit() {
            return Some(resolver.graph.constant(f64::NAN));
        }
        if let Err(message) = self.names.formulas.count_operation() {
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
