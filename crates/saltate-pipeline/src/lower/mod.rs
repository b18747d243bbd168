//! Observations as written enter; arrays in the graph leave. Each is lowered once, when it is first needed.

mod call;
mod expression;
mod files;
mod models;
mod names;
mod observation;
mod python;
mod sources;
mod step;
mod subscripts;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use saltate_signal::{Along, Output};
use saltate_spec::{Function, Located, Place, Problems, Step};

use crate::array::{Array, Role, Value};
use crate::dag::{Dag, Origin};
use crate::failure::{Failure, Outcome, refuse};
use crate::{Context, Extra, Request};
use names::Frame;

/// Expressions, calls and observations inside one another.
const MAX_DEPTH: usize = 64;
/// Parts of expressions, each time that they are evaluated.
const MAX_EVALUATIONS: usize = 200_000;

pub(crate) fn lower(request: &Request, context: &Context, problems: &mut Problems) -> (Dag, Vec<Output>) {
    let mut lowerer = Lowerer {
        dag: Dag::new(context, request.as_written),
        request,
        context,
        problems,
        observations: request
            .observations
            .iter()
            .enumerate()
            .rev()
            .map(|(index, entry)| (&*entry.name, index))
            .collect(),
        functions: request.functions.iter().rev().map(|function| (&*function.name, function)).collect(),
        finished: FxHashMap::default(),
        open: Vec::new(),
        calls: Vec::new(),
        depth: 0,
        evaluations: 0,
    };
    let all = || {
        request
            .observations
            .iter()
            .map(|entry| Located::new(entry.name.clone(), entry.place.clone()))
            .collect()
    };
    let mut outputs = Vec::new();
    for name in request.only.clone().unwrap_or_else(all) {
        let value = lowerer.observation_named(&name).map(|finished| finished.value.clone());
        outputs.extend(lowerer.output(&name, &format!("observation `{name}`"), &name.place, value));
    }
    for extra in &request.extras {
        let subject = format!("`{}`", extra.name);
        let value = lowerer.extra(extra, &subject);
        outputs.extend(lowerer.output(&extra.name, &subject, &extra.step.place, value));
    }
    (lowerer.dag, outputs)
}

/// An observation's value, and what its steps stored.
struct Finished {
    value: Value,
    stored: FxHashMap<String, Value>,
}

struct Lowerer<'a> {
    dag: Dag,
    request: &'a Request<'a>,
    context: &'a Context<'a>,
    problems: &'a mut Problems,
    observations: FxHashMap<&'a str, usize>,
    functions: FxHashMap<&'a str, &'a Function>,
    /// `None` for one that failed.
    finished: FxHashMap<usize, Option<Rc<Finished>>>,
    /// The observations being lowered, each for the sake of the one before.
    open: Vec<usize>,
    /// Likewise the functions.
    calls: Vec<&'a str>,
    depth: usize,
    evaluations: usize,
}

impl Lowerer<'_> {
    fn observation_named(&mut self, name: &str) -> Outcome<Rc<Finished>> {
        let all = self.request.observations;
        let Some(&index) = self.observations.get(name) else {
            return Err(Failure::unknown("observation", name, all.iter().map(|entry| &entry.name)));
        };
        if let Some(start) = self.open.iter().position(|&open| open == index) {
            let names: Vec<String> = self.open[start..]
                .iter()
                .chain([&index])
                .map(|&open| format!("`{}`", all[open].name))
                .collect();
            refuse!("observations depend on each other: {}", names.join(" -> "));
        }
        if !self.finished.contains_key(&index) {
            let (observation, label) = (&all[index], format!("observation `{name}`"));
            let origin = Origin { label: label.as_str().into(), place: observation.place.clone() };
            let outer = (std::mem::replace(&mut self.dag.origin, origin), std::mem::take(&mut self.calls));
            self.open.push(index);
            let lowered = self.nested(|this| this.observation(observation, &label));
            self.open.pop();
            (self.dag.origin, self.calls) = outer;
            let lowered =
                lowered.map_err(|why| why.within(&label).at(&observation.place).report(self.problems));
            self.finished.insert(index, lowered.ok().map(Rc::new));
        }
        self.finished[&index].clone().ok_or_else(Failure::reported)
    }

    fn extra(&mut self, extra: &Extra, subject: &str) -> Outcome<Value> {
        let step = extra.step;
        self.dag.origin = Origin { label: subject.into(), place: step.place.clone() };
        let named = step.function.as_ref().filter(|name| self.observations.contains_key(name.as_str()));
        let is_function = |name: &str| self.functions.contains_key(name) && !step.arguments.is_empty();
        let mut frame = Frame::new(subject);
        let mut step = step.clone();
        if let Some(name) = named.filter(|name| !is_function(name)) {
            if let Some(argument) = step.arguments.first() {
                return Err(
                    Failure::new(format!("the observation `{name}` takes no arguments")).at(&argument.place)
                );
            }
            frame.signal = Some(self.observation_named(name)?.value.clone());
            step = Step { function: None, source_code: Some(Located::nowhere("X".into())), ..step };
        }
        let data = extra.data.iter().map(|(name, data)| Ok((name.clone(), self.dag.data(data)?)));
        frame.supplied = Some(data.collect::<Outcome<_>>()?);
        self.step(&mut frame, &step)
    }

    /// Reports what went wrong instead, if anything did.
    fn output(&mut self, name: &str, subject: &str, place: &Place, value: Outcome<Value>) -> Option<Output> {
        self.dag.origin = Origin { label: subject.into(), place: place.clone() };
        let array = value.and_then(|value| self.dag.array(&value)).map_err(|why| why.within(subject));
        let output = array.and_then(|array| self.describe(name, &array));
        let output = output.map_err(|why| why.at(place).report(self.problems)).ok()?;
        if output.shape.contains(&0) {
            self.problems
                .warning(place, format!("{subject} is empty"))
                .help("the run may be too short for it");
        }
        Some(output)
    }

    fn describe(&mut self, name: &str, array: &Array) -> Outcome<Output> {
        let mut nodes = vec![self.dag.row_major(array)?];
        for direction in 1..=self.request.directions {
            nodes.push(self.dag.derivative(nodes[0], direction)?);
        }
        let along = |role: &Role| match *role {
            Role::Time { .. } => Along::Time,
            Role::Frequency { per, .. } => Along::Frequency { per },
            Role::Node => Along::Node,
            Role::Mode => Along::Mode,
            Role::Plain | Role::Spent => Along::Other,
        };
        let axes = array.axes.iter().map(|axis| along(&axis.role)).collect();
        let mut output =
            Output { name: name.into(), shape: array.shape(), time: None, frequency: None, nodes, axes };
        for axis in array.axes.iter().rev() {
            match &axis.role {
                Role::Time { stamps, .. } => output.time = Some(stamps.clone()),
                Role::Frequency { marks, .. } => output.frequency = Some(marks.clone()),
                _ => {}
            }
        }
        Ok(output)
    }

    /// Bounds the depth and the work of all that recurses.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.evaluations += 1;
        if self.depth >= MAX_DEPTH {
            refuse!("expressions, functions and observations nest more than {MAX_DEPTH} deep");
        }
        if self.evaluations > MAX_EVALUATIONS {
            refuse!("the expressions expand to more than {MAX_EVALUATIONS} parts");
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }
}
