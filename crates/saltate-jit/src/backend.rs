//! The back ends, and which of them this processor can run.

use saltate_kernel::Cpu;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Backend {
    /// The fastest back end that this processor can run.
    #[default]
    Auto,
    Cranelift,
    Avx2,
    /// The same emitter as [`Backend::Avx2`], at twice the width.
    Avx512,
    Interp,
}

impl Backend {
    /// The instructions for the hand-written loops that run beside the back end's code.
    pub fn cpu(self) -> Cpu {
        if self == Backend::Avx2 { Cpu::detect().up_to(32) } else { Cpu::detect() }
    }

    /// Whether this processor can run the back end's code.
    pub fn is_supported(self) -> bool {
        match self {
            Backend::Auto | Backend::Interp => true,
            Backend::Cranelift => cranelift_native::builder().is_ok(),
            Backend::Avx2 => Cpu::detect().vector_bytes() >= 32,
            Backend::Avx512 => Cpu::detect().vector_bytes() >= 64,
        }
    }
}
