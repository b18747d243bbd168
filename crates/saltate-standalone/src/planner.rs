//! Plans the observations of an emitted project for another duration. Shapes, and even the choice of operations,
//! depend on the number of rows, so this takes the planner itself.

use std::sync::Arc;

use saltate_expr::{Node, Program, Slot, apply_binary, apply_unary};
use saltate_kernel::{Frame, Kernel, Lanes, Shape};
use saltate_pipeline::{Arrays, Context, Request};
use saltate_runtime::{Plan, Remark, Schedule, checksum};
use saltate_signal::Prepared;
use saltate_spec::{Function, Observation, Problems};
use serde::{Deserialize, Serialize};

use crate::Error;

/// All that the planner reads, but for the length of the run.
#[derive(Serialize, Deserialize)]
pub struct Recipe {
    pub observations: Vec<Observation>,
    pub functions: Vec<Function>,
    pub variables: Vec<String>,
    pub coupling_inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub arrays: Arrays,
    /// The [`fingerprint`] of each program that the project has as Rust.
    pub programs: Vec<u64>,
}

pub fn fingerprint(program: &Program) -> u64 {
    let Program { graph, shape, slots, next_state, outputs, .. } = program;
    checksum(format!("{:?}", (graph.nodes(), shape, slots, next_state, outputs)).as_bytes())
}

pub(crate) fn plan(
    recipe: &[u8],
    model: &Plan,
    schedule: &Schedule,
    compiled: &[Arc<dyn Kernel<f64>>],
) -> Result<(Prepared, Vec<Remark>), Error> {
    let recipe: Recipe = postcard::from_bytes(recipe).expect("`data/experiment.bin` is intact");
    let request = Request {
        observations: &recipe.observations,
        functions: &recipe.functions,
        arrays: Some(&recipe.arrays),
        ..Request::default()
    };
    let context = Context {
        variables: &recipe.variables,
        node_labels: &[],
        coupling_inputs: &recipe.coupling_inputs,
        outputs: &recipe.outputs,
        nodes: model.nodes,
        modes: model.modes,
        dt: model.dt,
        rows: (schedule.end - schedule.observe_from) as usize,
        first_time: (schedule.observe_from + 1) as f64 * model.dt,
        transient_rows: (schedule.observe_from - schedule.start) as usize,
        network: &|source| Err(format!("`{source}` is not among this program's data")),
    };
    let mut problems = Problems::new();
    let planned = saltate_pipeline::plan(&request, &context, &mut problems);
    let remarks = problems
        .iter()
        .map(|problem| Remark { message: problem.message.clone(), help: problem.helps.first().cloned() });
    let Some(planned) = planned else {
        return Err(remarks.map(|remark| remark.to_string()).collect::<Vec<_>>().join("\n").into());
    };
    let kernel = |program: Program| -> Arc<dyn Kernel<f64>> {
        let wanted = fingerprint(&program);
        match recipe.programs.iter().position(|&known| known == wanted) {
            Some(index) => compiled[index].clone(),
            None => Arc::new(Interpreted(program)),
        }
    };
    let kernels: Vec<_> = planned.programs.into_iter().map(kernel).collect();
    Ok((Prepared::new(planned.plan, &kernels), remarks.collect()))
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
            places
                .zip(next_state.iter().chain(outputs))
                .for_each(|(place, root)| *place = values[root.index()].tile());
        }
    }
}
