//! The stages of a step enter; the functions for its slopes, its events and itself leave.

use std::collections::BTreeSet;

use saltate_compile::{Stages, StateVector, Symbol, When};
use saltate_expr::{Expr, Node};
use saltate_plan::{ClockFeed, Feed, Moment, StateId};
use saltate_spec::Method;

use super::body::Label;
use super::function::{Function, Signature};
use super::model::{FREE, Writer, owned, values};
use super::scope::{Field, Group, Scope, moment_name};
use super::text::{list, plain};

impl Writer {
    pub(super) fn slopes(&mut self, staged: &Stages) -> Option<Signature> {
        let scope = &self.scope;
        let mut fields = Vec::new();
        let model = scope.model();
        let mut merged = BTreeSet::new();
        let stages = staged.evaluations.iter().flat_map(|(_, state)| state).chain(&staged.integrated);
        let used: BTreeSet<StateId> = (scope.step.graph.symbols_in(&stages.copied().collect::<Vec<_>>()))
            .filter_map(|symbol| if let Symbol::Slope { state, .. } = symbol { Some(*state) } else { None })
            .collect();
        for &index in &used {
            let Some(rate) = scope.step.rates[index] else { continue };
            let state = &scope.step.states[index];
            let head = if model.discrete {
                format!("next {} = ", state.name)
            } else {
                format!("d{}/dt = ", state.name)
            };
            let mut doc = state.rate.map(|written| scope.formula(&head, written)).unwrap_or_default();
            if scope.step.graph.as_constant(rate.factor) != Some(1.0) {
                doc += &format!(" A constant factor is left to [`step`]: {}", scope.formula("", rate.factor));
            }
            fields.push(Field {
                name: scope.fields(Group::State)[index.index()].name.clone(),
                doc,
                value: rate.rest,
            });
            let mut pending: Vec<Expr> = state.rate.into_iter().collect();
            while let Some(written) = pending.pop() {
                for symbol in scope.step.graph.symbols_in(&[written]) {
                    if let Symbol::Defined(at) = *symbol {
                        pending.extend(merged.insert(at).then_some(model.definitions[at].written));
                    }
                }
            }
        }
        for (index, _) in
            scope.step.graph.reachable(&values(&fields)).iter().filter_map(|expr| scope.defined.get(expr))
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
        self.filled("Slopes", about, "slopes", &doc, &fields)
    }

    /// The states to which `after` gives another value than `before` does.
    fn changes(&self, after: &[Expr], before: fn(StateId) -> Symbol) -> Vec<Field> {
        let fields = self.scope.fields(Group::State).iter().zip(after).enumerate();
        let changed =
            fields.filter(|(state, (_, value))| self.scope.symbol(**value) != Some(&before((*state).into())));
        changed.map(|(_, (field, &value))| Field { value, ..field.clone() }).collect()
    }

    /// `None` for an event that changes nothing.
    pub(super) fn event(&mut self, index: usize, after: &StateVector) -> Option<Signature> {
        let fields = self.changes(&after.raw, Symbol::State);
        // The first mode names and describes the event.
        let reset = self.scope.model().events().nth(index)?[0].clone();
        let Node::Select(fires, ..) = self.scope.step.graph.node(fields.first()?.value) else {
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
        let operands = self.scope.read(&owners, false);
        let scope = &self.scope;
        let states = &self.scope.step.states;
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

        let mut function = Function::new(scope, operands, &values(fields), FREE);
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
            if !self.moments.contains(&moment) {
                self.moments.push(moment);
            }
            arguments[at] = format!("&clock.at_{}", moment_name(moment));
        }
        arguments.extend(
            slopes.loose.iter().map(|field| format!("inputs.{}", self.at_moment(field, moment).name)),
        );
        arguments
    }

    /// What a loose argument is at a moment of the step.
    pub(super) fn at_moment(&mut self, field: &Field, moment: Moment) -> Field {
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

    pub(super) fn step(&mut self, staged: &Stages, slopes: Option<&Signature>, events: &[Signature]) {
        let dt = self.scope.step.integrator.dt;
        let method = self.scope.step.integrator.method;
        let mut stages = Vec::new();
        for (moment, state) in &staged.evaluations {
            let Some(slopes) = slopes else { break };
            let state = if slopes.groups.contains(&Group::State) { &state.raw[..] } else { &[] };
            stages.push((self.changes(state, Symbol::Start), self.arguments_at(slopes, *moment)));
        }
        let next = self.changes(&staged.integrated.raw, Symbol::Start);
        let all: Vec<Field> = stages.iter().flat_map(|stage| &stage.0).chain(&next).cloned().collect();
        self.scope.numbers =
            vec![(dt, "dt"), (dt / 2.0, "half_dt"), (dt / 6.0, "sixth_dt"), (dt.sqrt(), "sqrt_dt")];
        let operands = self.scope.read(&owned(&all), false);
        self.scope.numbers.clear();

        let scope = &self.scope;
        let leaves = operands.leaves.keys().copied().collect::<Vec<_>>();
        let mut function = Function::new(scope, operands, &values(&all), FREE);
        function.body.factors = vec![(dt, "DT"), (dt / 2.0, "DT / 2.0"), (dt / 6.0, "DT / 6.0")];
        label_noise(scope, &mut function, &values(&all));
        for callee in slopes.into_iter().chain(events) {
            let groups = callee.groups.iter().filter(|&&group| group != Group::State);
            for &group in groups {
                function.pass(if group == Group::Stimuli { Group::Clock } else { group });
            }
            if !callee.loose.is_empty() {
                function.pass(Group::Inputs);
            }
        }
        write_stages(scope, &mut function, stages, &leaves);
        match events.split_last() {
            None => state_literal(scope, &mut function, &next, "", "}"),
            Some((last, earlier)) => {
                state_literal(scope, &mut function, &next, "let state = ", "};");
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
}

/// A `State` with these fields, and the others as they were at the start of the step.
fn state_literal(scope: &Scope, function: &mut Function, fields: &[Field], open: &str, close: &str) {
    let mut items = function.fields(fields, false);
    if fields.len() < scope.step.states.len() {
        function.pass(Group::Start);
        items.push("..*start".into());
    }
    function.body.lines += &list(FREE.len(), &format!("{open}State {{"), &items, close);
}

/// Each stage is what its state changes, and the arguments of `slopes`. Defines the slopes among the `leaves`.
fn write_stages(
    scope: &Scope,
    function: &mut Function,
    stages: Vec<(Vec<Field>, Vec<String>)>,
    leaves: &[Expr],
) {
    let method = scope.step.integrator.method;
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
                state_literal(scope, function, &fields, &format!("let {name} = "), "};");
                *state = format!("&{name}");
            }
        }
        let name = function.body.fresh(&if method == Method::Identity {
            "mapped".into()
        } else {
            format!("k{}", stage + 1)
        });
        function.body.lines += &list(FREE.len(), &format!("let {name} = slopes("), &arguments, ");");
        for &leaf in leaves {
            if let Some(&Symbol::Slope { stage: own, state }) = scope.symbol(leaf)
                && own == stage
            {
                function
                    .body
                    .define(leaf, format!("{name}.{}", scope.fields(Group::State)[state.index()].name));
            }
        }
    }
}

/// Names each state with its noise added, which all stages start from.
fn label_noise(scope: &Scope, function: &mut Function, roots: &[Expr]) {
    for expr in scope.step.graph.reachable(roots) {
        if let Node::Fma(a, b, from) = scope.step.graph.node(expr)
            && let Some(&Symbol::Start(state)) = scope.symbol(from)
            && scope.step.states[state].noise.is_some_and(|noise| [a, b].contains(&noise.draw))
        {
            let name = function.body.fresh(&format!("{}_noisy", scope.step.states[state].name));
            function.body.labels.insert(expr, Label { name, ..Label::default() });
        }
    }
}
