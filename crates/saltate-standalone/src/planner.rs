//! Plans the observations of an emitted project for another duration. Shapes, and even the choice of operations,
//! depend on the number of rows, so this takes the planner itself.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use saltate_base::{Diagnostic, stable_hash};
use saltate_expr::{Node, Program, Slot, apply_binary, apply_unary};
use saltate_kernel::{Frame, Kernel, Lanes, Shape};
use saltate_pipeline::{ArraySource, Context, Data, Request, Resources};
use saltate_plan::{Plan, Schedule};
use saltate_runtime::Cause as Error;
use saltate_signal::Prepared;
use saltate_written::{Function, Located, Observation, Problems};
use serde::{Deserialize, Serialize};

/// All that the planner reads, but for the length of the run.
#[derive(Serialize, Deserialize)]
pub struct Recipe {
    pub observations: Vec<Observation>,
    /// Those that are results, if not all are.
    pub only: Option<Vec<Located<String>>>,
    pub functions: Vec<Function>,
    pub variables: Vec<String>,
    pub coupling_inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub millisecond: f64,
    pub resources: Kept,
    /// The [`fingerprint`] of each program that the project has as Rust.
    pub programs: Vec<u64>,
}

/// The arrays and the predefined observations that the planner read when the project was emitted.
#[derive(Default, Serialize, Deserialize)]
pub struct Kept {
    arrays: BTreeMap<String, Data>,
    predefined: BTreeMap<String, Observation>,
}

/// Passes other resources on, and keeps what is read of them.
pub struct Keeping<'a> {
    pub resources: &'a dyn Resources,
    pub kept: RefCell<Kept>,
}

fn key_of(source: ArraySource) -> String {
    match source {
        ArraySource::File(file) => file.to_string(),
        ArraySource::Recording(source) => source.file.to_string(),
        ArraySource::Network(name) => format!("the network's {name}"),
    }
}

impl Resources for Kept {
    fn array(&self, source: ArraySource, _: &mut Vec<Diagnostic>) -> Result<Data, Diagnostic> {
        let key = key_of(source);
        self.arrays
            .get(&key)
            .cloned()
            .ok_or_else(|| format!("`{key}` is not among this program's data").into())
    }

    fn predefined(&self, name: &str) -> Option<Observation> {
        self.predefined.get(name).cloned()
    }

    fn predefined_names(&self) -> Vec<&str> {
        self.predefined.keys().map(String::as_str).collect()
    }
}

impl Resources for Keeping<'_> {
    fn array(&self, source: ArraySource, doubts: &mut Vec<Diagnostic>) -> Result<Data, Diagnostic> {
        let data = self.resources.array(source, doubts)?;
        self.kept.borrow_mut().arrays.insert(key_of(source), data.clone());
        Ok(data)
    }

    fn predefined(&self, name: &str) -> Option<Observation> {
        let observation = self.resources.predefined(name)?;
        self.kept.borrow_mut().predefined.insert(name.to_owned(), observation.clone());
        Some(observation)
    }

    fn predefined_names(&self) -> Vec<&str> {
        self.resources.predefined_names()
    }
}

/// Tells programs apart within one project, whose emitter and planner have the same source.
pub fn fingerprint(program: &Program) -> u64 {
    let Program { graph, shape, slots, next_state, outputs, .. } = program;
    stable_hash(format!("{:?}", (graph.nodes(), shape, slots, next_state, outputs)).as_bytes())
}

pub(crate) fn plan(
    recipe: &[u8],
    model: &Plan,
    schedule: &Schedule,
    compiled: &[Arc<dyn Kernel<f64>>],
) -> Result<(Prepared, Vec<Diagnostic>), Error> {
    let recipe: Recipe = postcard::from_bytes(recipe).expect("`data/experiment.bin` is intact");
    let request = Request {
        observations: &recipe.observations,
        functions: &recipe.functions,
        only: recipe.only.clone(),
        ..Request::default()
    };
    let context = Context {
        variables: &recipe.variables,
        coupling_inputs: &recipe.coupling_inputs,
        outputs: &recipe.outputs,
        nodes: model.nodes,
        modes: model.modes,
        dt: model.dt,
        millisecond: recipe.millisecond,
        rows: schedule.observed_steps(),
        first_time: schedule.first_observed_time(model.dt),
        transient_rows: schedule.transient_steps(),
        resources: &recipe.resources,
    };
    let mut problems = Problems::new();
    let planned = saltate_pipeline::plan(&request, &context, &mut problems);
    let diagnostics = problems
        .iter()
        .map(|problem| Diagnostic { message: problem.message.clone(), help: problem.helps.first().cloned() });
    let Some(planned) = planned else {
        return Err(diagnostics
            .map(|diagnostic| diagnostic.to_string())
            .collect::<Vec<_>>()
            .join("\n")
            .into());
    };
    let kernel = |program: Program| -> Arc<dyn Kernel<f64>> {
        let wanted = fingerprint(&program);
        match recipe.programs.iter().position(|&known| known == wanted) {
            Some(index) => compiled[index].clone(),
            None => Arc::new(Interpreted(program)),
        }
    };
    let kernels: Vec<_> = planned.programs.into_iter().map(kernel).collect();
    Ok((Prepared::new(planned.plan, &kernels), diagnostics.collect()))
}

/// A program that came out otherwise at this duration, as one that divides by the number of rows does.
struct Interpreted(Program);

impl Kernel<f64> for Interpreted {
    fn shape(&self) -> Shape {
        self.0.shape
    }

    fn run(&self, frame: Frame<'_, f64>) {
        let Program { graph, shape, slots, next_state, outputs, .. } = &self.0;
        let mut values = vec![Lanes::default(); graph.nodes().len()];
        for cell in 0..frame.steps * frame.tiles {
            let state = &mut frame.state[cell % frame.tiles * shape.states..][..shape.states];
            for (at, &node) in graph.nodes().iter().enumerate() {
                values[at] = match node {
                    Node::Const(bits) => f64::from_bits(bits).into(),
                    Node::Var(var) => match slots[var.index()] {
                        Slot::State(k) => state[k].into(),
                        Slot::Input(k) => frame.inputs[cell * shape.inputs + k].into(),
                        slot => unreachable!("an observation reads no {slot:?}"),
                    },
                    Node::Unary(op, x) => apply_unary(op, values[x.index()]),
                    Node::Binary(op, a, b) => apply_binary(op, values[a.index()], values[b.index()]),
                    Node::Fma(a, b, c) => values[a.index()].mul_add(values[b.index()], values[c.index()]),
                    Node::Select(a, b, c) => values[a.index()].select(values[b.index()], values[c.index()]),
                };
            }
            let places = state.iter_mut().chain(&mut frame.outputs[cell * shape.outputs..]);
            for (place, root) in places.zip(next_state.iter().chain(outputs)) {
                *place = values[root.index()].tile();
            }
        }
    }
}
