//! Programs to kernels. Code that runs once is interpreted; code that runs at every step is compiled.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use saltate_base::Diagnostic;
use saltate_compile::tangent_name;
use saltate_expr::Program;
use saltate_jit::{Backend, Options};
use saltate_kernel::{Frame, Kernel, LANES, Precision, Real, Tile};
use saltate_pipeline::Planned;
use saltate_plan::Plan;
use saltate_runtime::{GATHERED_TILES, Job, KernelSet, Kernels, Observer};
use saltate_signal::Prepared;

use crate::lower::Lowered;
use crate::lower_step::LoweredStep;

/// More lanes than this need no other code.
const MOST_LANES: usize = 32 * LANES;

/// Keeps the kernels that it made last, since the next job mostly needs the same.
pub struct Compiler {
    backend: Backend,
    /// With the step that they are for, and their [`lane_class`].
    step_kernels: Vec<(Arc<LoweredStep>, usize, Kernels)>,
    /// By the text of their programs.
    pipeline_kernels: HashMap<String, Arc<dyn Kernel<f64>>>,
    time: Duration,
}

/// Kernels made for one of these numbers serve all that round to it.
fn lane_class(lanes: usize) -> usize {
    if lanes < LANES { lanes } else { lanes.next_multiple_of(LANES).min(MOST_LANES) }
}

fn kernel<T: Real>(program: &Program, options: &Options) -> Result<Arc<dyn Kernel<T>>, Diagnostic> {
    Ok(Arc::new(saltate_jit::compile::<T>(program, options).map_err(|error| error.to_string())?))
}

fn interpreted<T: Real>(program: &Program, lanes: usize) -> Result<Arc<dyn Kernel<T>>, Diagnostic> {
    kernel(program, &Options { backend: Backend::Interp, lanes, ..Options::default() })
}

impl Compiler {
    pub fn new(backend: Backend) -> Self {
        Self { backend, step_kernels: Vec::new(), pipeline_kernels: HashMap::new(), time: Duration::ZERO }
    }

    /// For batches of up to `members` members.
    pub fn compile(&mut self, lowered: &Lowered, members: usize) -> Result<Job, Diagnostic> {
        Ok(Job {
            plan: lowered.plan().clone(),
            kernels: self.kernels(&lowered.step, members)?,
            changes: lowered.changes.clone(),
            seed: lowered.seed,
            schedule: lowered.schedule,
            recorded: lowered.recorded,
            members_share_lanes: lowered.step.shares_lanes,
            observer: self.observer(&lowered.observations, lowered.plan())?,
        })
    }

    /// For batches of up to `members` members.
    pub fn kernels(&mut self, step: &Arc<LoweredStep>, members: usize) -> Result<Kernels, Diagnostic> {
        let lanes = lane_class(members * step.programs.plan.nodes);
        self.step_kernels.retain(|(own, ..)| Arc::ptr_eq(own, step));
        if let Some((.., kernels)) = self.step_kernels.iter().find(|(_, own, _)| *own == lanes) {
            return Ok(kernels.clone());
        }
        let began = Instant::now();
        let kernels = match step.request.precision {
            Precision::F64 => Kernels::F64(self.kernel_set(step, lanes)?),
            Precision::F32 => Kernels::F32(self.kernel_set(step, lanes)?),
        };
        self.time += began.elapsed();
        self.step_kernels.push((step.clone(), lanes, kernels.clone()));
        Ok(kernels)
    }

    /// The time spent on machine code so far.
    pub(crate) fn time(&self) -> Duration {
        self.time
    }

    /// For a kernel whose lanes are always full.
    pub(crate) fn wide_options(&self) -> Options {
        Options { backend: self.backend, ..Options::default() }
    }

    /// For a loop over connections.
    pub(crate) fn pairwise_options(&self, plan: &Plan, index: usize) -> Options {
        let tiles = if plan.pairwise[index].is_dense { MOST_LANES / LANES } else { GATHERED_TILES };
        Options { lanes: plan.nodes.next_multiple_of(LANES).min(tiles * LANES), ..self.wide_options() }
    }

    /// With the values of the uniforms that hold no free parameter.
    pub(crate) fn step_options(&self, step: &LoweredStep, lanes: usize) -> Result<Options, Diagnostic> {
        let programs = &step.programs;
        let parameters = step.step.values.typical();
        let mut uniforms = vec![Tile::default(); programs.fixed_uniforms.len()];
        let frame =
            Frame { steps: 1, tiles: 1, uniforms: &parameters, outputs: &mut uniforms, ..Frame::default() };
        interpreted::<f64>(&programs.shared_setup, 1)?.run(frame);
        let known_uniforms = uniforms
            .iter()
            .zip(&programs.fixed_uniforms)
            .map(|(tile, fixed)| fixed.then_some(tile[0]))
            .collect();
        Ok(Options { backend: self.backend, lanes: lane_class(lanes), known_uniforms })
    }

    fn kernel_set<T: Real>(&self, step: &LoweredStep, lanes: usize) -> Result<KernelSet<T>, Diagnostic> {
        let programs = &step.programs;
        let pairwise = programs
            .pairwise
            .iter()
            .enumerate()
            .map(|(index, program)| kernel(program, &self.pairwise_options(&programs.plan, index)));
        let weightings = programs.weightings.iter().map(|program| interpreted(program, MOST_LANES));
        Ok(KernelSet {
            shared_setup: interpreted(&programs.shared_setup, 1)?,
            lane_setup: interpreted(&programs.lane_setup, MOST_LANES)?,
            clock: self.if_needed(&programs.clock)?,
            lane_clock: self.if_needed(&programs.lane_clock)?,
            sources: interpreted(&programs.sources, MOST_LANES)?,
            step: kernel(&programs.step, &self.step_options(step, lanes)?)?,
            weightings: weightings.collect::<Result<_, _>>()?,
            pairwise: pairwise.collect::<Result<_, _>>()?,
            cpu: self.backend.cpu(),
        })
    }

    /// Machine code, unless the program gives nothing and so never runs.
    fn if_needed(&self, program: &Program) -> Result<Arc<dyn Kernel<f64>>, Diagnostic> {
        if program.outputs.is_empty() {
            interpreted(program, MOST_LANES)
        } else {
            kernel(program, &self.wide_options())
        }
    }

    /// `None` if nothing is observed.
    fn observer(&mut self, observations: &Planned, plan: &Plan) -> Result<Option<Observer>, Diagnostic> {
        if observations.plan.outputs.is_empty() {
            return Ok(None);
        }
        let earlier = std::mem::take(&mut self.pipeline_kernels);
        let mut kernels = Vec::new();
        for program in &observations.programs {
            let text = format!("{:?} {program}", program.shape);
            let kernel = match earlier.get(&text) {
                Some(kernel) => kernel.clone(),
                None => {
                    let began = Instant::now();
                    let kernel = kernel(program, &self.wide_options())?;
                    self.time += began.elapsed();
                    kernel
                }
            };
            self.pipeline_kernels.insert(text, kernel.clone());
            kernels.push(kernel);
        }

        let names = &observations.plan.variables;
        let directions = 1..=observations.plan.directions;
        let tangents =
            directions.flat_map(|direction| names.iter().map(move |name| tangent_name(name, direction)));
        let position = |name: String| {
            let found = plan.variables.iter().position(|variable| variable.name == name);
            found.expect("the step gives every variable that is observed")
        };
        let variables = names.iter().cloned().chain(tangents).map(position).collect();
        Ok(Some(Observer { prepared: Prepared::new(observations.plan.clone(), &kernels), variables }))
    }
}
