//! A step enters; the structs and functions of `model.rs` leave.

use std::collections::BTreeSet;

use saltate_compile::{Outline, Replacement, Step, Symbol, When};
use saltate_expr::{Expr, Node};
use saltate_runtime::{ClockFeed, Feed, Moment, Owner, Values};
use saltate_spec::Method;

use super::body::Label;
use super::function::{Function, Signature, Written};
use super::scope::{Field, Group, Scope, described, moment_name};
use super::text::{Names, comment, list, literal, plain};

const FREE: &str = "    ";
const METHOD: &str = "        ";

/// The model's own code, and how to call it.
#[derive(Default)]
pub(super) struct Pieces {
    /// The structs, each with its constructor.
    pub types: String,
    pub functions: String,
    pub calls: BTreeSet<&'static str>,
    pub coefficients: Option<Signature>,
    pub initial: Signature,
    pub clock: Option<Signature>,
    pub sources: Option<Signature>,
    pub step: Signature,
    pub record: Option<Signature>,
    /// The name of each struct, and those of its fields.
    pub structs: Vec<(&'static str, Vec<String>)>,
}

pub(super) struct Writer {
    pub scope: Scope,
    pub pieces: Pieces,
    single: bool,
    /// The moments at which the step needs the stimuli.
    moments: Vec<Moment>,
}

fn owned(fields: &[Field]) -> Vec<(&str, Expr)> {
    fields.iter().map(|field| (field.name.as_str(), field.value)).collect()
}

fn values(fields: &[Field]) -> Vec<Expr> {
    fields.iter().map(|field| field.value).collect()
}

impl Writer {
    pub(super) fn new(mut step: Step, single: bool) -> Self {
        let outline = step.outline(single);
        let mut writer =
            Self { scope: Scope::new(step), pieces: Pieces::default(), single, moments: Vec::new() };
        writer.declare();
        let slopes = writer.slopes(&outline);
        let events: Vec<_> =
            outline.events.iter().enumerate().filter_map(|(at, after)| writer.event(at, after)).collect();
        writer.step(&outline, slopes.as_ref(), &events);
        writer.sources();
        writer.record();
        writer.types();
        writer
    }

    /// The spec's own names come first, so that they stay as they are.
    fn declare(&mut self) {
        let scope = &mut self.scope;
        for state in 0..scope.model().states.len() {
            scope.given(Symbol::State(state));
        }
        let model = scope.model();
        let used: BTreeSet<usize> = parameters_within(&scope.step, &scope.step.roots()).collect();
        let is_own = |index: &usize| {
            let entry = &model.parameters.entries[*index];
            entry.owner == Owner::Dynamics && !matches!(entry.values, Values::PerConnection(_))
                || used.contains(index)
        };
        let mut parameters: Vec<usize> = (0..model.parameters.entries.len()).filter(is_own).collect();
        parameters.sort_by_key(|&index| model.parameters.entries[index].owner);
        for index in parameters {
            scope.given(Symbol::Parameter(index));
        }
        let mut names = Names::new();
        for source in scope.step.sources.clone() {
            let has_twin =
                scope.step.sources.iter().any(|other| other.value == source.value && !other.delayed);
            let suffix = if source.delayed && has_twin { "_delayed" } else { "" };
            let name = names.fresh(&(scope.words(source.value).unwrap_or("signal".into()) + suffix));
            let delay = if source.delayed { "It arrives after each connection's delay." } else { "" };
            let doc = format!("{} {delay}", scope.formula("", source.value));
            let value = scope.step.model.replace(&[source.value], |symbol| match *symbol {
                Symbol::Start(state) => Replacement::Symbol(Symbol::State(state)),
                _ => Replacement::Keep,
            })[0];
            scope.sources.push(Field { name, doc, value });
        }
    }

    fn keep(&mut self, written: Written) -> Signature {
        self.pieces.functions += &format!("\n{}", written.text);
        self.pieces.calls.extend(written.calls);
        written.signature
    }

    fn declaration(&mut self, name: &'static str, doc: &str, fields: &[(String, &str, String)]) -> String {
        self.pieces.structs.push((name, fields.iter().map(|field| field.0.clone()).collect()));
        let field = |(name, kind, doc): &(String, &str, String)| {
            format!("{}    pub {name}: {kind},\n", comment("    ///", doc))
        };
        let derived = if name == "Parameters" { "Clone, Copy, Debug" } else { "Clone, Copy, Debug, Default" };
        let fields: String = fields.iter().map(field).collect();
        format!("\n{}#[derive({derived})]\npub struct {name} {{\n{fields}}}\n", comment("///", doc))
    }

    fn plain_struct(&mut self, name: &'static str, doc: &str, fields: &[Field], number: &str) -> String {
        self.declaration(
            name,
            doc,
            &fields.iter().map(|field| (field.name.clone(), number, field.doc.clone())).collect::<Vec<_>>(),
        )
    }

    /// A struct, and the function that fills it from the state.
    fn filled(
        &mut self,
        (kind, about): (&'static str, &str),
        (name, doc): (&str, &str),
        fields: &[Field],
    ) -> Option<Signature> {
        if fields.is_empty() {
            return None;
        }
        let declaration = self.plain_struct(kind, about, fields, "Real");
        self.pieces.functions += &declaration;
        let reads = self.scope.read(&owned(fields), false);
        let mut function = Function::new(&self.scope, reads, &values(fields), FREE);
        let items = function.fields(fields, false);
        function.give(kind, &items);
        let written = function.finish(name, doc, "Real", kind);
        Some(self.keep(written))
    }

    fn slopes(&mut self, outline: &Outline) -> Option<Signature> {
        let (scope, mut fields) = (&self.scope, Vec::new());
        let (model, mut merged) = (scope.model(), BTreeSet::new());
        let stages = outline.stages.iter().flat_map(|(_, state)| state).chain(&outline.integrated);
        let used: BTreeSet<usize> = (model
            .symbols
            .within(&model.graph, &stages.copied().collect::<Vec<_>>()))
        .filter_map(|symbol| if let Symbol::Slope { state, .. } = symbol { Some(*state) } else { None })
        .collect();
        for &index in &used {
            let (state, Some(rate)) = (&model.states[index], scope.step.rates[index]) else { continue };
            let head = if model.discrete {
                format!("next {} = ", state.name)
            } else {
                format!("d{}/dt = ", state.name)
            };
            let mut doc = state.rate.map(|written| scope.formula(&head, written)).unwrap_or_default();
            if model.graph.as_constant(rate.factor) != Some(1.0) {
                doc += &format!(" A constant factor is left to [`step`]: {}", scope.formula("", rate.factor));
            }
            fields.push(Field {
                name: scope.fields(Group::State)[index].name.clone(),
                doc,
                value: rate.rest,
            });
            let mut pending: Vec<Expr> = state.rate.into_iter().collect();
            while let Some(written) = pending.pop() {
                for symbol in model.symbols.within(&model.graph, &[written]) {
                    if let Symbol::Defined(at) = *symbol {
                        pending.extend(merged.insert(at).then_some(model.definitions[at].written));
                    }
                }
            }
        }
        for (index, _) in
            model.graph.reachable(&values(&fields)).iter().filter_map(|expr| scope.defined.get(expr))
        {
            merged.remove(index);
        }
        let mut doc = "The right-hand sides of the equations.".to_owned();
        if !merged.is_empty() {
            doc += "\nThese values have no variable of their own, since they are merged into the terms that use them:";
            doc.extend(merged.iter().map(|&index| format!("\n{}", scope.describe_definition(index))));
        }
        let about =
            if model.discrete { "The next value of each state." } else { "How fast each state changes." };
        self.filled(("Slopes", about), ("slopes", &doc), &fields)
    }

    /// The states to which `after` gives another value than `before` does.
    fn changes(&self, after: &[Expr], before: fn(usize) -> Symbol) -> Vec<Field> {
        let fields = self.scope.fields(Group::State).iter().zip(after).enumerate();
        let changed =
            fields.filter(|(state, (_, value))| self.scope.symbol(**value) != Some(&before(*state)));
        changed.map(|(_, (field, &value))| Field { value, ..field.clone() }).collect()
    }

    /// `None` for an event that changes nothing.
    fn event(&mut self, index: usize, after: &[Expr]) -> Option<Signature> {
        let (fields, reset) = (self.changes(after, Symbol::State), self.scope.model().resets[index].clone());
        let Node::Select(fires, ..) = self.scope.model().graph.node(fields.first()?.value) else {
            return Some(self.assignment(&reset, &fields, None));
        };
        Some(self.assignment(&reset, &fields, Some(fires)))
    }

    fn assignment(
        &mut self,
        reset: &saltate_compile::Reset,
        fields: &[Field],
        fires: Option<Expr>,
    ) -> Signature {
        let name = self.scope.names.fresh(&format!("on_{}", reset.name));
        let owners: Vec<_> = fields.iter().map(|field| (reset.name.as_str(), field.value)).collect();
        let reads = self.scope.read(&owners, false);
        let (scope, states) = (&self.scope, &self.scope.model().states);
        let when = match &reset.when {
            When::True(condition) => format!("Its condition: {}", scope.formula("", *condition)),
            When::Crossing { level, .. } => {
                format!("It fires where this crosses 0: {}", scope.formula("", *level))
            }
            When::AtTimes(_) => "It fires at set times.".into(),
        };
        let effects = reset
            .assignments
            .iter()
            .map(|&(state, value)| scope.formula(&format!("{} = ", states[state].name), value));
        let doc = format!(
            "The event {}. {when} Its effect: {}",
            plain(&reset.name),
            effects.collect::<Vec<_>>().join(" ")
        );

        let mut function = Function::new(scope, reads, &values(fields), FREE);
        if let Some(fires) = fires {
            let label = Label { name: function.body.fresh("fires"), always: true, ..Label::default() };
            function.body.labels.entry(fires).or_insert(label);
        }
        let mut items = function.fields(fields, false);
        if fields.len() < states.len() {
            function.pass(Group::State);
            items.push("..*state".into());
        }
        function.give("State", &items);
        let written = function.finish(&name, &doc, "Real", "State");
        self.keep(written)
    }

    /// The arguments of `slopes` at a moment, where `STATE` stands for the stage's state.
    fn arguments_at(&mut self, slopes: &Signature, moment: Moment) -> Vec<String> {
        let mut arguments = slopes.arguments("STATE");
        if let Some(at) = slopes.groups.iter().position(|&group| group == Group::Stimuli) {
            self.moments.extend(Some(moment).filter(|moment| !self.moments.contains(moment)));
            arguments[at] = format!("&clock.at_{}", moment_name(moment));
        }
        arguments.extend(
            slopes.loose.iter().map(|field| format!("inputs.{}", self.at_moment(field, moment).name)),
        );
        arguments
    }

    /// What a loose argument is at a moment of the step.
    fn at_moment(&mut self, field: &Field, moment: Moment) -> Field {
        let (group, at) = self.scope.given(match self.scope.symbol(field.value) {
            Some(Symbol::Time) => Symbol::Clock(ClockFeed::Time(moment)),
            Some(&Symbol::Samples(index)) => match self.scope.model().samples[index].samples.columns {
                1 => Symbol::Clock(ClockFeed::Samples(index, moment)),
                _ => Symbol::Feed(Feed::Samples(index, moment)),
            },
            _ => return field.clone(),
        });
        self.scope.fields(group)[at].clone()
    }

    fn step(&mut self, outline: &Outline, slopes: Option<&Signature>, events: &[Signature]) {
        let (dt, method) = (self.scope.step.dt, self.scope.step.method);
        let mut stages = Vec::new();
        for (moment, state) in &outline.stages {
            let Some(slopes) = slopes else { break };
            let state = if slopes.groups.contains(&Group::State) { &state[..] } else { &[] };
            stages.push((self.changes(state, Symbol::Start), self.arguments_at(slopes, *moment)));
        }
        let next = self.changes(&outline.integrated, Symbol::Start);
        let all: Vec<Field> = stages.iter().flat_map(|stage| &stage.0).chain(&next).cloned().collect();
        self.scope.numbers =
            vec![(dt, "dt"), (dt / 2.0, "half_dt"), (dt / 6.0, "sixth_dt"), (dt.sqrt(), "sqrt_dt")];
        let reads = self.scope.read(&owned(&all), false);
        self.scope.numbers.clear();

        let (scope, leaves) = (&self.scope, reads.1.keys().copied().collect::<Vec<_>>());
        let mut function = Function::new(scope, reads, &values(&all), FREE);
        function.body.factors = vec![(dt, "DT"), (dt / 2.0, "DT / 2.0"), (dt / 6.0, "DT / 6.0")];
        label_noise(scope, &mut function, &values(&all));
        for callee in slopes.into_iter().chain(events) {
            let groups = callee.groups.iter().filter(|&&group| group != Group::State);
            groups
                .for_each(|&group| function.pass(if group == Group::Stimuli { Group::Clock } else { group }));
            callee.loose.iter().for_each(|_| function.pass(Group::Inputs));
        }
        let state_literal = |function: &mut Function, fields: &[Field], open: &str, close: &str| {
            let mut items = function.fields(fields, false);
            if fields.len() < scope.model().states.len() {
                function.pass(Group::Start);
                items.push("..*start".into());
            }
            function.body.lines += &list(FREE.len(), &format!("{open}State {{"), &items, close);
        };
        for (stage, (fields, mut arguments)) in stages.into_iter().enumerate() {
            if let Some(state) = arguments.iter_mut().find(|argument| *argument == "STATE") {
                if fields.is_empty() {
                    function.pass(Group::Start);
                    *state = "start".into();
                } else {
                    let name = function.body.fresh(&if method == Method::Heun {
                        "predicted".into()
                    } else {
                        format!("stage{}", stage + 1)
                    });
                    state_literal(&mut function, &fields, &format!("let {name} = "), "};");
                    *state = format!("&{name}");
                }
            }
            let name = function.body.fresh(&if method == Method::Identity {
                "mapped".into()
            } else {
                format!("k{}", stage + 1)
            });
            function.body.lines += &list(FREE.len(), &format!("let {name} = slopes("), &arguments, ");");
            for &leaf in &leaves {
                if let Some(&Symbol::Slope { stage: own, state }) = scope.symbol(leaf)
                    && own == stage
                {
                    function.body.define(leaf, format!("{name}.{}", scope.fields(Group::State)[state].name));
                }
            }
        }
        match events.split_last() {
            None => state_literal(&mut function, &next, "", "}"),
            Some((last, earlier)) => {
                state_literal(&mut function, &next, "let state = ", "};");
                function.body.lines.extend(
                    earlier.iter().map(|event| format!("    let state = {};\n", event.call("&state"))),
                );
                function.body.lines += &format!("    {}\n", last.call("&state"));
            }
        }
        let by = match method {
            Method::Euler => "by Euler's method",
            Method::Heun => "by Heun's method",
            Method::Rk4 => "by the classic Runge-Kutta method",
            Method::Identity => "of the map",
        };
        let doc = format!("One step {by}{}.", if events.is_empty() { "" } else { ", then the events" });
        let written = function.finish("step", &doc, "Real", "State");
        self.pieces.step = self.keep(written);
    }

    fn sources(&mut self) {
        let kind = ("Sources", "What a node sends along its connections.");
        self.pieces.sources =
            self.filled(kind, ("sources", "What a node in this state sends."), &self.scope.sources.clone());
    }

    fn record(&mut self) {
        let mut after = saltate_expr::ExprMap::default();
        for (state, value) in self.scope.step.next_state.clone().into_iter().enumerate() {
            if !self.scope.is_ahead(value) && self.scope.model().graph.as_constant(value).is_none() {
                after.insert(value, self.scope.step.model.symbol(Symbol::State(state)));
            }
        }
        let (mut names, mut fields, step) = (Names::new(), Vec::new(), &mut self.scope.step);
        let roots: Vec<Expr> = step.variables.iter().flat_map(|variable| variable.values.clone()).collect();
        let became = step.model.graph.rewrite(&roots, |graph, old, node| {
            after.get(&old).copied().unwrap_or_else(|| graph.insert(node))
        });
        for variable in &self.scope.step.variables {
            let definition =
                self.scope.model().definitions.iter().position(|entry| entry.name == variable.name);
            let doc = definition.map(|index| self.scope.describe_definition(index)).unwrap_or_default();
            for (mode, value) in variable.values.iter().enumerate() {
                let name = if variable.values.len() > 1 {
                    format!("{}_{mode}", variable.name)
                } else {
                    variable.name.clone()
                };
                fields.push(Field { name: names.fresh(&name), doc: doc.clone(), value: became[value] });
            }
        }
        let doc = match self.scope.step.lagging {
            true => "The row of the state at the start of a step, whose coupling is known only then.",
            false => "The row of the state that a step has reached.",
        };
        self.pieces.record =
            self.filled(("Row", "What is recorded, observed or watched for NaN."), ("record", doc), &fields);
    }

    /// The `impl` of a function that computes ahead. `calls` are further fields: a name, a function, its numbers.
    fn constructor(
        &mut self,
        path: &str,
        doc: &str,
        fields: &[Field],
        calls: &[(String, Signature)],
    ) -> (String, Signature) {
        let passed = calls.iter().flat_map(|(_, callee)| owned(&callee.loose));
        let reads = self.scope.read(&passed.chain(owned(fields)).collect::<Vec<_>>(), true);
        let mut function = Function::new(&self.scope, reads, &values(fields), METHOD);
        for field in fields.iter().filter(|_| !path.starts_with("State")) {
            function.body.labels.insert(field.value, Label { name: field.name.clone(), ..Label::default() });
        }
        let mut items = Vec::new();
        for (name, callee) in calls {
            callee.groups.iter().for_each(|&group| function.pass(group));
            let numbers = callee.loose.iter().map(|field| field.name.clone());
            let arguments: Vec<String> = callee.arguments("").into_iter().chain(numbers).collect();
            items.push(format!("{name}: {}({})", callee.path, arguments.join(", ")));
        }
        items.extend(function.fields(fields, self.single));
        function.give("Self", &items);
        let Written { text, signature, calls } = function.finish(path, doc, self.double(), "Self");
        self.pieces.calls.extend(calls);
        (format!("\nimpl {} {{\n{text}}}\n", path.split(':').next().unwrap_or(path)), signature)
    }

    /// The type of what is always in double precision.
    pub(super) fn double(&self) -> &'static str {
        if self.single { "Double" } else { "Real" }
    }

    /// The structs whose fields the functions have asked for.
    fn types(&mut self) {
        let states = self.scope.fields(Group::State).iter().zip(&self.scope.step.initial);
        let states: Vec<Field> = states.map(|(field, &value)| Field { value, ..field.clone() }).collect();
        let mut text = self.plain_struct("State", "The state of a node.", &states, "Real");
        let (constructor, initial) = self.constructor("State::initial", "The state at time 0.", &states, &[]);
        (text, self.pieces.initial) = (text + &constructor, initial);

        let fields = self.scope.fields(Group::Coefficients).to_vec();
        if !fields.is_empty() {
            let is_derived = |field: &Field| self.scope.symbol(field.value).is_none();
            let brief = |field: &Field| Field {
                doc: if is_derived(field) { field.doc.clone() } else { String::new() },
                ..field.clone()
            };
            let brief: Vec<Field> = fields.iter().map(brief).collect();
            text += &self.plain_struct(
                "Coefficients",
                "The parameters as the equations use them, combined once before a run.",
                &brief,
                "Real",
            );
            let (constructor, signature) = self.constructor("Coefficients::new", "", &fields, &[]);
            (text, self.pieces.coefficients) = (text + &constructor, Some(signature));
        }
        text += &self.clock();
        let fields = self.scope.fields(Group::Inputs).to_vec();
        if !fields.is_empty() {
            text += &self.plain_struct(
                "Inputs",
                "What reaches a node from outside during one step.",
                &fields,
                "Real",
            );
        }
        self.pieces.types = self.parameters() + &text;
    }

    fn clock(&mut self) -> String {
        let (mut text, mut calls) = (String::new(), Vec::new());
        let fields = self.scope.fields(Group::Stimuli).to_vec();
        if !fields.is_empty() {
            text += &self.plain_struct(
                "Stimuli",
                "What the equations read of time, at one moment.",
                &fields,
                "Real",
            );
            let (constructor, signature) = self.constructor("Stimuli::at", "", &fields, &[]);
            text += &constructor;
            for moment in self.moments.clone() {
                let loose = signature.loose.iter().map(|field| self.at_moment(field, moment)).collect();
                calls.push((format!("at_{}", moment_name(moment)), Signature { loose, ..signature.clone() }));
            }
        }
        let fields = self.scope.fields(Group::Clock).to_vec();
        if !(fields.is_empty() && calls.is_empty()) {
            let moments = calls.iter().map(|(name, _)| (name.clone(), "Stimuli", String::new()));
            let all: Vec<_> = moments
                .chain(fields.iter().map(|field| (field.name.clone(), "Real", field.doc.clone())))
                .collect();
            text += &self.declaration(
                "Clock",
                "All that depends on time alone during one step. The nodes share it.",
                &all,
            );
            let (constructor, signature) = self.constructor("Clock::new", "", &fields, &calls);
            (text, self.pieces.clock) = (text + &constructor, Some(signature));
        }
        text
    }

    /// The entry of each field of `Parameters`.
    pub(super) fn parameter_entries(&self) -> Vec<usize> {
        let entry = |field: &Field| parameters_within(&self.scope.step, &[field.value]).next();
        self.scope.fields(Group::Parameters).iter().filter_map(entry).collect()
    }

    fn parameters(&mut self) -> String {
        let (fields, number) = (self.scope.fields(Group::Parameters).to_vec(), self.double());
        let entries = &self.scope.model().parameters.entries;
        let item = |(field, entry): (&Field, usize)| {
            format!("{}: {number}::from({})", field.name, literal(entries[entry].values.typical()))
        };
        let items: Vec<String> = fields.iter().zip(self.parameter_entries()).map(item).collect();
        let doc = "The parameters. A run starts from their defaults.";
        let (declaration, default) = (
            self.plain_struct("Parameters", doc, &fields, number),
            list(METHOD.len(), "Self {", &items, "}"),
        );
        format!(
            "{declaration}\nimpl Default for Parameters {{\n    fn default() -> Self {{\n{default}    }}\n}}\n"
        )
    }

    /// The comment at the top of the file.
    pub(super) fn heading(&self) -> String {
        let model = self.scope.model();
        let notes = "A number here holds the values of eight nodes. The equations are regrouped as saltate computes \
                     them, so that both give the same bits; `fma(a, b, c)` is `a*b + c`, rounded once.";
        comment("//!", &format!("The model {}. {}\n{notes}", plain(&model.name), described(&model.about)))
    }
}

/// Names each state with its noise added, which all stages start from.
fn label_noise(scope: &Scope, function: &mut Function, roots: &[Expr]) {
    let model = scope.model();
    for expr in model.graph.reachable(roots) {
        if let Node::Fma(a, b, from) = model.graph.node(expr)
            && let Some(&Symbol::Start(state)) = scope.symbol(from)
            && model.states[state].noise.is_some_and(|noise| [a, b].contains(&noise.draw))
        {
            let name = function.body.fresh(&format!("{}_noisy", model.states[state].name));
            function.body.labels.insert(expr, Label { name, ..Label::default() });
        }
    }
}

pub(super) fn parameters_within<'a>(step: &'a Step, roots: &[Expr]) -> impl Iterator<Item = usize> + use<'a> {
    let symbols = step.model.symbols.within(&step.model.graph, roots);
    symbols.filter_map(|symbol| if let Symbol::Parameter(index) = symbol { Some(*index) } else { None })
}
