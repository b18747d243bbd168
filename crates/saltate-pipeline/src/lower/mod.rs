//! Observations as written enter; arrays in the graph leave. Each is lowered once, when it is first needed.

mod arguments;
mod call;
mod expression;
mod files;
mod models;
mod names;
mod observation;
mod python;
mod scope;
mod sources;
mod step;
mod step_text;
mod subscripts;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use saltate_signal::{Along, Output};
use saltate_written::{Function, Located, Place, Problems, Step};
use scope::PipelineFrame;

use crate::array::{Array, Role, Value};
use crate::dag::{Dag, Origin, Owner};
use crate::failure::{Failure, Outcome, refuse};
use crate::{Context, Extra, Request};

/// How deep expressions, calls and observations may nest.
const MAX_DEPTH: usize = 64;
/// The most parts of expressions that are evaluated. A part counts each time.
const MAX_EVALUATIONS: usize = 200_000;

pub(crate) fn lower(request: &Request, context: &Context, problems: &mut Problems) -> (Dag, Vec<Output>) {
    // Of two entries with one name, the first counts.
    let observations =
        request.observations.iter().enumerate().rev().map(|(index, entry)| (&*entry.name, index)).collect();
    let functions = request.functions.iter().rev().map(|function| (&*function.name, function)).collect();
    let mut lowerer = Lowerer {
        dag: Dag::new(context, request.as_written),
        request,
        context,
        problems,
        observations,
        functions,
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
        outputs.extend(lowerer.output(&Owner::observation(&name), &name.place, value));
    }
    for extra in &request.extras {
        let owner = Owner::extra(&extra.name);
        let value = lowerer.extra(extra, &owner);
        outputs.extend(lowerer.output(&owner, &extra.step.place, value));
    }
    (lowerer.dag, outputs)
}

/// An observation's value, and what its steps stored.
struct LoweredObservation {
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
    /// The observations that have been lowered, by their index. One that failed is `None`.
    finished: FxHashMap<usize, Option<Rc<LoweredObservation>>>,
    /// The observations being lowered, each for the sake of the one before.
    open: Vec<usize>,
    /// The functions being lowered, each called by the one before.
    calls: Vec<&'a str>,
    depth: usize,
    evaluations: usize,
}

impl Lowerer<'_> {
    fn observation_named(&mut self, name: &str) -> Outcome<Rc<LoweredObservation>> {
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
            let finished = self.lower_observation(index);
            self.finished.insert(index, finished.map(Rc::new));
        }
        self.finished[&index].clone().ok_or_else(Failure::reported)
    }

    /// Returns `None` after reporting what went wrong.
    fn lower_observation(&mut self, index: usize) -> Option<LoweredObservation> {
        let observation = &self.request.observations[index];
        let owner = Owner::observation(&observation.name);
        let outer_origin = std::mem::replace(&mut self.dag.origin, Origin::new(&owner, &observation.place));
        let outer_calls = std::mem::take(&mut self.calls);
        self.open.push(index);
        let lowered = self.nested(|this| this.observation(observation, &owner));
        self.open.pop();
        self.dag.origin = outer_origin;
        self.calls = outer_calls;
        lowered
            .map_err(|why| why.within(&owner.to_string()).at(&observation.place).report(self.problems))
            .ok()
    }

    fn extra(&mut self, extra: &Extra, owner: &Owner) -> Outcome<Value> {
        let step = extra.step;
        self.dag.origin = Origin::new(owner, &step.place);
        let named = step.function.as_ref().filter(|name| self.observations.contains_key(name.as_str()));
        let is_function = |name: &str| self.functions.contains_key(name) && !step.arguments.is_empty();
        let mut frame = PipelineFrame::default();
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
        let mut supplied = Vec::new();
        for (name, data) in &extra.data {
            supplied.push((name.clone(), self.dag.data(data)?));
        }
        frame.supplied = Some(supplied);
        self.step(&mut frame, &step)
    }

    /// The result that gives `value`, or `None` after reporting what went wrong.
    fn output(&mut self, owner: &Owner, place: &Place, value: Outcome<Value>) -> Option<Output> {
        self.dag.origin = Origin::new(owner, place);
        let array =
            value.and_then(|value| self.dag.array(&value)).map_err(|why| why.within(&owner.to_string()));
        let output = array.and_then(|array| self.describe(&owner.name, &array));
        let output = output.map_err(|why| why.at(place).report(self.problems)).ok()?;
        if output.shape.contains(&0) {
            self.problems.warning(place, format!("{owner} is empty")).help("the run may be too short for it");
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
            Role::Plain | Role::Reduced => Along::Other,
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
