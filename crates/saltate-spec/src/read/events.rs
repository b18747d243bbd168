//! Reads `events` and the older `stimulation`, and sorts them into resets, stimuli and triggers.

use std::collections::HashSet;
use std::mem;

use saltate_written::{Equation, Formula, Located, Parameter};

use super::cursor::{NamedEntry, SpecCursor};
use super::fields::Fields;
use super::files;
use super::values::{self, DrawnThing, array, equation};
use crate::layout::words_of;
use crate::types::{
    Assignment, Events, Interpolation, NodeRef, NodeSelection, Reset, Routing, Signal, Stimulus, Trigger,
    When,
};

#[derive(Clone, Copy, PartialEq)]
enum EventKind {
    Stimulus,
    Discrete,
    Continuous,
    PresetTime,
}

const KINDS: [(&str, EventKind); 5] = [
    ("stimulus", EventKind::Stimulus),
    ("stimulation", EventKind::Stimulus),
    ("discrete", EventKind::Discrete),
    ("continuous", EventKind::Continuous),
    ("preset_time", EventKind::PresetTime),
];

const SIGNAL_KEYS: [&str; 6] =
    ["equation", "times", "values", "dataLocation", "sampling_rate", "interpolation"];
const ROUTING_KEYS: [&str; 4] = ["target_variable", "weights", "weighting", "weight_distribution"];
const NODE_KEYS: [&str; 3] = ["nodes", "regions", "target_regions"];
const RESET_KEYS: [&str; 4] = ["condition", "affect", "affect_negative", "trigger_times"];

pub(super) fn events(parent: &Fields) -> Events {
    let mut events = Events::default();
    for entry in parent.entries("events") {
        entry.at.record(|fields| event(&entry, fields, &mut events));
    }
    events
}

fn event(entry: &NamedEntry, fields: &Fields, events: &mut Events) {
    fields.skip(&["iri"]);
    fields.allow(&["event_type", "duration", "parameters"]);
    fields.skip(&["condition_states", "condition_parameters", "affect_states", "affect_parameters"]);
    for keys in [&SIGNAL_KEYS[..], &ROUTING_KEYS, &NODE_KEYS, &RESET_KEYS] {
        fields.allow(keys);
    }
    fields.refuse(&["target_component"]);
    // TVBO saves these two defaults with every event.
    fields.skip_default("sampling_rate", "1.0");
    fields.skip_default("interpolation", "linear");
    let has = |key| fields.at.node.get(key).is_some();
    // It also saves every event that has no type as a stimulus.
    if has("sampling_rate") && (has("condition") || has("trigger_times")) && !has("equation") {
        fields.skip_default("event_type", "stimulus");
    }
    let kind = if has("event_type") && !fields.holds_default("event_type") {
        fields.choice("event_type", &KINDS)
    } else if fields.get("condition").is_some() {
        Some(EventKind::Discrete)
    } else if fields.get("trigger_times").is_some() {
        Some(EventKind::PresetTime)
    } else {
        Some(EventKind::Stimulus)
    };
    match kind {
        Some(EventKind::Stimulus) => {
            fields
                .refuse_with(&RESET_KEYS, "has no meaning in a stimulus; check `event_type` and `condition`");
            events.stimuli.extend(stimulus(entry, fields, false));
        }
        Some(kind) => {
            fields.refuse_with(&SIGNAL_KEYS, "has a meaning only in a stimulus");
            let affect = fields.filled("affect").and_then(|at| equation(&at));
            match affect {
                Some(waveform) if kind == EventKind::Continuous && is_waveform(&waveform) => {
                    events.triggers.extend(trigger(entry, fields, waveform));
                }
                _ => events.resets.extend(reset(entry, fields, kind, affect)),
            }
        }
        None => {}
    }
}

pub(super) fn stimulation(at: &SpecCursor) -> Option<Stimulus> {
    at.record(|fields| {
        fields.refuse_with(&["noise"], "in a stimulation is not supported; give the state a `noise`");
        stimulus(
            &NamedEntry { name: "stimulation".into(), place: fields.place(), at: at.clone() },
            fields,
            true,
        )
    })?
}

fn stimulus(entry: &NamedEntry, fields: &Fields, legacy: bool) -> Option<Stimulus> {
    let mut parameters = values::parameters(fields);
    let routing = routing(fields);
    let has_own_duration = parameters.iter().any(|parameter| parameter.name == "duration");
    if has_own_duration {
        fields.warn_of(&["duration"], "switches nothing off; the signal's own is `parameters.duration`");
    }
    let duration = if has_own_duration { None } else { fields.number("duration") };
    let mut signal = signal(&entry.name, fields)?;
    if let Signal::Equation(equation) = &mut signal {
        move_parameters(&mut parameters, equation);
        warn_of_unused(&parameters, equation.formulas().collect(), fields);
    }
    Some(Stimulus {
        neuroml_type: None,
        name: entry.name.clone(),
        place: entry.place.clone(),
        legacy,
        duration,
        signal,
        parameters,
        routing,
    })
}

/// Warns of each parameter of an event that none of its `formulas` mentions. Those of a library entry were looked at
/// when it was merged in.
fn warn_of_unused(parameters: &[Parameter], formulas: Vec<&Formula>, event: &Fields) {
    if event.at.node.get("iri").is_some() {
        return;
    }
    let words: HashSet<_> = formulas.into_iter().flat_map(|formula| words_of(formula)).collect();
    for unused in parameters.iter().filter(|parameter| !words.contains(parameter.name.as_str())) {
        let message = format!("`{}` has no effect: no equation of its event uses it", unused.name);
        event.at.reader.warning(&unused.place, message);
    }
}

/// Moves an equation's own parameters to its event, unless that lists them.
fn move_parameters(parameters: &mut Vec<Parameter>, equation: &mut Equation) {
    let listed: HashSet<_> = parameters.iter().map(|parameter| parameter.name.clone()).collect();
    parameters
        .extend(mem::take(&mut equation.parameters).into_iter().filter(|own| !listed.contains(&own.name)));
}

fn signal(name: &str, fields: &Fields) -> Option<Signal> {
    let choices = [("linear", Interpolation::Linear), ("cubic", Interpolation::Cubic)];
    fields.allow(&["interpolation"]);
    let interpolation = || fields.choice("interpolation", &choices).unwrap_or_default();
    let rate = fields.get("sampling_rate");
    let file = fields.get("dataLocation");
    if file.is_none() {
        fields.warn_of(&["sampling_rate"], "is not used without `dataLocation`");
    }
    match (fields.get("equation"), fields.get("times"), fields.get("values"), file) {
        (Some(at), None, None, None) => equation(&at).map(Signal::Equation),
        (None, Some(times), Some(values), None) => {
            let times = array(&times);
            let values = array(&values);
            Some(Signal::Samples { times: times?, values: values?, interpolation: interpolation() })
        }
        (None, None, None, Some(file)) => {
            let sampling_rate = rate.map_or(Some(1.0), |at| match at.number()?.value {
                rate if rate > 0.0 && rate.is_finite() => Some(rate),
                _ => at.expected("a positive `sampling_rate`"),
            });
            Some(Signal::Recording { file: files::file(&file)?, sampling_rate: sampling_rate?, interpolation: interpolation() })
        }
        _ => fields.at.fail(format!(
            "the input `{name}` needs exactly one signal: `equation`, `times` with `values`, or `dataLocation`"
        )),
    }
}

fn routing(fields: &Fields) -> Routing {
    let weights = fields.any(&["weights", "weighting"]).and_then(|at| at.numbers());
    let drawn = fields.get("weight_distribution");
    let drawn = if weights.is_none() { drawn } else { None };
    Routing {
        target_variable: fields.text("target_variable"),
        nodes: nodes(fields),
        weights,
        weight_distribution: drawn.and_then(|at| values::distribution(&at, DrawnThing::default())),
    }
}

fn nodes(fields: &Fields) -> NodeSelection {
    let indices = fields.any(&["nodes", "regions"]);
    let Some(list) = fields.filled("target_regions").or(indices) else {
        if let Some(empty) = NODE_KEYS.iter().find_map(|key| fields.get(key)) {
            empty.warning("an empty list of nodes stands for all of them");
        }
        return NodeSelection::All;
    };
    list.mark_read();
    if list.items().all(|item| item.node.as_text() == Some("all")) {
        return NodeSelection::All;
    }
    let listed = list.items().filter_map(|item| match item.node.as_text() {
        Some(label) => Some(item.with(NodeRef::Label(label.into()))),
        None => Some(item.count()?.map(NodeRef::Index)),
    });
    NodeSelection::Listed(listed.collect())
}

fn trigger(entry: &NamedEntry, fields: &Fields, mut waveform: Equation) -> Option<Trigger> {
    fields.refuse_with(&["affect_negative", "trigger_times"], "has no meaning where `affect` is a waveform");
    let mut parameters = values::parameters(fields);
    let routing = routing(fields);
    let mut condition = equation(&fields.require("condition")?)?;
    move_parameters(&mut parameters, &mut waveform);
    move_parameters(&mut parameters, &mut condition);
    Some(Trigger {
        name: entry.name.clone(),
        place: entry.place.clone(),
        condition,
        waveform,
        parameters,
        routing,
    })
}

fn reset(entry: &NamedEntry, fields: &Fields, kind: EventKind, affect: Option<Equation>) -> Option<Reset> {
    fields.refuse_with(&ROUTING_KEYS, "has a meaning only in a stimulus");
    if kind != EventKind::Continuous {
        fields.refuse_with(&["affect_negative"], "needs `event_type: continuous`");
    }
    let mut parameters = values::parameters(fields);
    let mut split = |mut affect: Equation| {
        move_parameters(&mut parameters, &mut affect);
        assignments(&affect, &entry.at)
    };
    let affect = affect.map(&mut split).unwrap_or_default();
    let affect_negative = fields.filled("affect_negative").and_then(|at| equation(&at)).map(split);
    let when = if kind == EventKind::PresetTime {
        fields.refuse_with(&["condition"], "has no meaning with `event_type: preset_time`");
        When::PresetTimes(trigger_times(&fields.require("trigger_times")?)?)
    } else {
        fields.refuse_with(&["trigger_times"], "needs `event_type: preset_time`");
        let condition = equation(&fields.require("condition")?)?;
        if kind == EventKind::Discrete { When::Discrete(condition) } else { When::Continuous(condition) }
    };
    let assigned = affect.iter().chain(affect_negative.iter().flatten());
    let mut formulas: Vec<_> = assigned.flat_map(|own| [&own.target, &own.value]).collect();
    if let When::Discrete(condition) | When::Continuous(condition) = &when {
        formulas.extend(condition.formulas());
    }
    warn_of_unused(&parameters, formulas, fields);
    let name = entry.name.clone();
    let place = entry.place.clone();
    Some(Reset { name, place, when, affect, affect_negative, parameters, nodes: nodes(fields) })
}

fn trigger_times(at: &SpecCursor) -> Option<Located<Vec<f64>>> {
    let times = at.numbers()?;
    if times.iter().any(|time| time.is_nan()) {
        at.fail("a trigger time is not a number")
    } else {
        Some(times)
    }
}

fn is_waveform(affect: &Equation) -> bool {
    affect.rhs.as_ref().is_none_or(|rhs| equals_sign(rhs).is_none())
}

/// The first `=` that is not part of a comparison.
fn equals_sign(text: &str) -> Option<usize> {
    let is_alone =
        |&at: &usize| !text[..at].ends_with(['=', '<', '>', '!']) && !text[at + 1..].starts_with('=');
    text.match_indices('=').map(|(at, _)| at).find(is_alone)
}

fn assignments(affect: &Equation, event: &SpecCursor) -> Vec<Assignment> {
    if !affect.conditionals.is_empty() {
        event.reader.error(&affect.place, "`affect` cannot have `conditionals`").help("use `Piecewise`");
    }
    let Some(text) = &affect.rhs else { return Vec::new() };
    let mut assignments = Vec::new();
    for statement in statements(text).iter().filter(|statement| !statement.is_empty()) {
        match assignment(statement) {
            Some(assignment) => assignments.push(assignment),
            None => {
                let mut problem =
                    event.reader.error(&statement.place, "expected an assignment, `name = expression`");
                problem.help("write them as in `v = c; u = u + d`");
            }
        }
    }
    assignments
}

fn assignment(statement: &Formula) -> Option<Assignment> {
    let equals = equals_sign(statement)?;
    let target = part(statement, 0, equals);
    let value = part(statement, equals + 1, statement.len());
    let is_name = !target.is_empty() && target.chars().all(|c| c.is_alphanumeric() || c == '_');
    is_name.then_some(Assignment { target, value })
}

/// Splits at `;`, and at line breaks outside brackets.
fn statements(text: &Formula) -> Vec<Formula> {
    let mut statements = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (at, letter) in text.char_indices().chain([(text.len(), ';')]) {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        if letter == ';' || letter == '\n' && depth <= 0 {
            statements.push(part(text, start, at));
            start = at + 1;
            depth = 0;
        }
    }
    statements
}

/// Some bytes of a formula, without the blanks around them.
fn part(whole: &Formula, start: usize, end: usize) -> Formula {
    let start = end - whole[start..end].trim_start().len();
    let text = whole[start..end].trim_end();
    Located::new(text.to_owned(), whole.place.within(start..start + text.len()))
}
