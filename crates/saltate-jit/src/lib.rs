//! From a [`Program`] to a [`Kernel`]: it is lowered to a tape of primitive operations, which is interpreted
//! or translated to machine code. All back ends give the same bits, but for the payload of a NaN.

mod backend;
mod error;
mod interpreter;
mod lower;
mod native;
mod tape;

use std::fmt;
use std::marker::PhantomData;

use saltate_expr::Program;
use saltate_kernel::{Frame, Kernel, LANES, Real, Shape};

pub use crate::backend::Backend;
pub use crate::error::Error;
use crate::interpreter::Interpreter;
use crate::lower::lower;
use crate::native::{LoopPlan, Native};

#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub backend: Backend,
    /// How many lanes carry data. Below [`LANES`], frames have one tile, and what its other lanes hold after
    /// a call is unspecified. Otherwise it is only a hint, and any number of tiles will do.
    pub lanes: usize,
    /// The uniforms that every frame will hold, by index. Knowing them changes no result.
    pub known_uniforms: Vec<Option<f64>>,
}

impl Default for Options {
    fn default() -> Self {
        Self { backend: Backend::Auto, lanes: 32 * LANES, known_uniforms: Vec::new() }
    }
}

/// A kernel that is ready to run. Dropping it frees its code.
pub struct Compiled<T> {
    shape: Shape,
    backend: Backend,
    one_tile: bool,
    code: Code,
    precision: PhantomData<T>,
}

enum Code {
    Interpreted(Interpreter),
    Native(Box<Native>),
}

impl<T> Compiled<T> {
    /// The back end that was used, which is never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        self.backend
    }
}

impl<T> fmt::Debug for Compiled<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compiled").field("shape", &self.shape).field("backend", &self.backend).finish()
    }
}

impl<T: Real> Kernel<T> for Compiled<T> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn run(&self, frame: Frame<'_, T>) {
        assert!(frame.fits(self.shape), "the frame is too small for a kernel of {:?}", self.shape);
        assert!(!self.one_tile || frame.tiles <= 1, "a kernel for part of a tile was given {}", frame.tiles);
        match &self.code {
            Code::Interpreted(interpreter) => interpreter.run(frame),
            // SAFETY: the code was made for `T` and this shape, which the frame fits.
            Code::Native(native) => unsafe { native.run(frame) },
        }
    }
}

pub fn compile<T: Real>(program: &Program, options: &Options) -> Result<Compiled<T>, Error> {
    let backend = choose_backend(options.backend, options.lanes)?;
    let tape = lower(program, T::PRECISION, &options.known_uniforms)?;
    let code = match backend {
        Backend::Interp => Code::Interpreted(Interpreter::new(&tape)),
        _ => Code::Native(Box::new(LoopPlan::new(&tape, backend, options.lanes)?.compile()?)),
    };
    Ok(Compiled { shape: tape.shape, backend, one_tile: options.lanes < LANES, code, precision: PhantomData })
}

/// The program in Cranelift's intermediate language, whichever back end the options name.
pub fn clif<T: Real>(program: &Program, options: &Options) -> Result<String, Error> {
    let tape = lower(program, T::PRECISION, &options.known_uniforms)?;
    LoopPlan::new(&tape, Backend::Cranelift, options.lanes)?.clif()
}

/// The machine code of the program's main loop; for the interpreter, which has none, that of [`Backend::Auto`].
pub fn assembly<T: Real>(program: &Program, options: &Options) -> Result<String, Error> {
    let backend = if options.backend == Backend::Interp { Backend::Auto } else { options.backend };
    let tape = lower(program, T::PRECISION, &options.known_uniforms)?;
    LoopPlan::new(&tape, choose_backend(backend, options.lanes)?, options.lanes)?.assembly()
}

/// Replaces [`Backend::Auto`] by the fastest back end, and refuses one that this processor cannot run.
fn choose_backend(wanted: Backend, lanes: usize) -> Result<Backend, Error> {
    if wanted != Backend::Auto {
        return if wanted.is_supported() { Ok(wanted) } else { Err(Error::Unsupported(wanted)) };
    }
    // Wide vectors gain nothing on one lane.
    let candidates: &[Backend] =
        if lanes > 1 { &[Backend::Avx512, Backend::Avx2, Backend::Cranelift] } else { &[Backend::Cranelift] };
    Ok(candidates.iter().copied().find(|backend| backend.is_supported()).unwrap_or(Backend::Interp))
}
