//! The code that a plan is run with.

use std::sync::Arc;

use saltate_kernel::{Cpu, Kernel, Precision, Real, Shape};

/// The code of a model whose states have the type `T`.
#[derive(Clone)]
pub struct KernelSet<T: Real> {
    /// Uniforms: every parameter. Outputs: the uniforms of `clock`, `sources` and `step`.
    pub shared_setup: Arc<dyn Kernel<f64>>,
    /// Uniforms: every parameter. Constants: the plan's `per_lane`. Outputs: the constants of `sources` and `step`,
    /// then the initial state.
    pub lane_setup: Arc<dyn Kernel<f64>>,
    /// Its lanes are steps. Inputs: the plan's `clock_feeds`. Outputs: the clocks of `step`.
    pub clock: Arc<dyn Kernel<f64>>,
    /// What depends on time and on a lane's parameters, and must not be rounded on the way. Uniforms and constants: as
    /// for `lane_setup`. Clocks: as for `step`. Outputs: the plan's feeds `LaneClock`.
    pub lane_clock: Arc<dyn Kernel<f64>>,
    /// Computes the plan's `sources` from a state, which it leaves as it is.
    pub sources: Arc<dyn Kernel<T>>,
    pub step: Arc<dyn Kernel<T>>,
    /// For each of the plan's entries of these names.
    pub weightings: Vec<Arc<dyn Kernel<f64>>>,
    pub pairwise: Vec<Arc<dyn Kernel<T>>>,
    /// The instructions of the loops around the kernels: sums and noise.
    pub cpu: Cpu,
}

#[derive(Clone)]
pub enum Kernels {
    F64(KernelSet<f64>),
    F32(KernelSet<f32>),
}

impl Kernels {
    /// Whether both are the very same code.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Kernels::F64(own), Kernels::F64(other)) => Arc::ptr_eq(&own.step, &other.step),
            (Kernels::F32(own), Kernels::F32(other)) => Arc::ptr_eq(&own.step, &other.step),
            _ => false,
        }
    }

    pub(crate) fn step_shape(&self) -> Shape {
        match self {
            Kernels::F64(kernels) => kernels.step.shape(),
            Kernels::F32(kernels) => kernels.step.shape(),
        }
    }

    pub(crate) fn cpu(&self) -> Cpu {
        match self {
            Kernels::F64(kernels) => kernels.cpu,
            Kernels::F32(kernels) => kernels.cpu,
        }
    }

    pub fn precision(&self) -> Precision {
        match self {
            Kernels::F64(_) => Precision::F64,
            Kernels::F32(_) => Precision::F32,
        }
    }
}
