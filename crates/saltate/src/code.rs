//! Programs to kernels. Code that runs once is interpreted; code that runs at every step is compiled.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use saltate_compile::{Programs, tangent_name};
use saltate_expr::Program;
use saltate_jit::Options;
use saltate_kernel::{Frame, Kernel, LANES, Precision, Real, Tile};
use saltate_pipeline::Planned;
use saltate_runtime::{KernelSet, Kernels, Observer};
use saltate_signal::Prepared;

use crate::error::{Error, Result};
use crate::settings::Backend;

/// The runtime hands a kernel at most this many lanes at once.
const MOST_LANES: usize = 32 * LANES;

#[derive(Clone, Default)]
pub(crate) struct Compiler {
    backend: saltate_jit::Backend,
    /// The kernels of the last observations, by their text: a run of another length mostly needs the same.
    pipeline_kernels: HashMap<String, Arc<dyn Kernel<f64>>>,
    /// Spent on machine code so far.
    pub time: Duration,
}

/// Kernels made for one of these numbers serve all that round to it.
pub(crate) fn lane_class(lanes: usize) -> usize {
    if lanes < LANES { lanes } else { lanes.next_multiple_of(LANES).min(MOST_LANES) }
}

fn kernel<T: Real>(program: &Program, options: &Options) -> Result<Arc<dyn Kernel<T>>> {
    Ok(Arc::new(saltate_jit::compile::<T>(program, options).map_err(Error::invalid)?))
}

fn interpreted<T: Real>(program: &Program, lanes: usize) -> Result<Arc<dyn Kernel<T>>> {
    kernel(program, &Options { backend: saltate_jit::Backend::Interp, lanes, ..Options::default() })
}

impl Backend {
    /// Whether this processor can run it.
    pub fn is_supported(self) -> bool {
        self.inner().is_supported()
    }

    fn inner(self) -> saltate_jit::Backend {
        match self {
            Backend::Auto => saltate_jit::Backend::Auto,
            Backend::Cranelift => saltate_jit::Backend::Cranelift,
            Backend::Avx2 => saltate_jit::Backend::Avx2,
            Backend::Interp => saltate_jit::Backend::Interp,
        }
    }
}

impl Compiler {
    pub(crate) fn new(backend: Backend) -> Self {
        Self { backend: backend.inner(), ..Self::default() }
    }

    /// For a kernel whose lanes are always full.
    pub(crate) fn wide_options(&self) -> Options {
        Options { backend: self.backend, ..Options::default() }
    }

    /// With the values of the uniforms that hold no free parameter.
    pub(crate) fn step_options(&self, programs: &Programs, lanes: usize) -> Result<Options> {
        let parameters: Vec<f64> =
            programs.plan.parameters.entries.iter().map(|entry| entry.values.typical()).collect();
        let mut outputs = vec![Tile::default(); programs.fixed_uniforms.len()];
        let frame =
            Frame { steps: 1, tiles: 1, uniforms: &parameters, outputs: &mut outputs, ..Frame::default() };
        interpreted::<f64>(&programs.shared_setup, 1)?.run(frame);
        let known_uniforms = outputs
            .iter()
            .zip(&programs.fixed_uniforms)
            .map(|(tile, fixed)| fixed.then_some(tile[0]))
            .collect();
        Ok(Options { backend: self.backend, lanes: lane_class(lanes), known_uniforms })
    }

    /// For batches of up to `lanes` lanes.
    pub(crate) fn kernels(
        &mut self,
        programs: &Programs,
        precision: Precision,
        lanes: usize,
    ) -> Result<Kernels> {
        let began = Instant::now();
        let kernels = match precision {
            Precision::F64 => Kernels::F64(self.kernel_set(programs, lanes)?),
            Precision::F32 => Kernels::F32(self.kernel_set(programs, lanes)?),
        };
        self.time += began.elapsed();
        Ok(kernels)
    }

    fn kernel_set<T: Real>(&self, programs: &Programs, lanes: usize) -> Result<KernelSet<T>> {
        let one_tile = Options { lanes: LANES, ..self.wide_options() };
        Ok(KernelSet {
            shared_setup: interpreted(&programs.shared_setup, 1)?,
            lane_setup: interpreted(&programs.lane_setup, MOST_LANES)?,
            clock: match programs.clock.shape.outputs {
                0 => interpreted(&programs.clock, MOST_LANES)?,
                _ => kernel(&programs.clock, &self.wide_options())?,
            },
            sources: interpreted(&programs.sources, MOST_LANES)?,
            step: kernel(&programs.step, &self.step_options(programs, lanes)?)?,
            pairwise: programs
                .pairwise
                .iter()
                .map(|program| kernel(program, &one_tile))
                .collect::<Result<_>>()?,
        })
    }

    /// `None` if nothing is observed.
    pub(crate) fn observer(
        &mut self,
        observations: &Planned,
        programs: &Programs,
    ) -> Result<Option<Observer>> {
        if observations.plan.outputs.is_empty() {
            return Ok(None);
        }
        let earlier = std::mem::take(&mut self.pipeline_kernels);
        let mut kernels = Vec::new();
        for program in &observations.programs {
            let text = format!("{:?} {program}", program.shape);
            let began = Instant::now();
            let kernel = match earlier.get(&text) {
                Some(kernel) => kernel.clone(),
                None => kernel(program, &self.wide_options()).inspect(|_| self.time += began.elapsed())?,
            };
            self.pipeline_kernels.insert(text, kernel.clone());
            kernels.push(kernel);
        }
        let position =
            |name: String| programs.plan.variables.iter().position(|variable| variable.name == name);
        let names = &observations.plan.variables;
        let tangents = (1..=observations.plan.directions)
            .flat_map(|direction| names.iter().map(move |name| tangent_name(name, direction)));
        let variables = names.iter().cloned().chain(tangents).map(position).collect::<Option<_>>();
        let variables = variables.expect("the step gives every variable that is observed");
        Ok(Some(Observer { prepared: Prepared::new(observations.plan.clone(), &kernels), variables }))
    }
}
