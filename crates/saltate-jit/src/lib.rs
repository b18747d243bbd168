//! From a [`Program`] to a [`Kernel`]: it is lowered to a tape of primitive operations, which is interpreted
//! or translated to machine code. All back ends give the same bits, but for the payload of a NaN.

mod interpreter;
mod native;
mod tape;

use std::fmt;
use std::marker::PhantomData;

use saltate_expr::Program;
use saltate_kernel::{Cpu, Frame, Kernel, LANES, Real, Shape};

use crate::interpreter::Interpreter;
use crate::native::{Native, Plan};
use crate::tape::lower;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Backend {
    /// The fastest that this processor can run.
    #[default]
    Auto,
    Cranelift,
    Avx2,
    /// The same emitter as [`Backend::Avx2`], at twice the width.
    Avx512,
    Interp,
}

impl Backend {
    /// Whether this processor can run the back end's code.
    pub fn is_supported(self) -> bool {
        match self {
            Backend::Auto | Backend::Interp => true,
            Backend::Cranelift => cranelift_native::builder().is_ok(),
            Backend::Avx2 => Cpu::detect().vector_bytes() >= 32,
            Backend::Avx512 => Cpu::detect().vector_bytes() >= 64,
        }
    }

    fn resolve(self, lanes: usize) -> Result<Backend, Error> {
        if self != Backend::Auto {
            return if self.is_supported() { Ok(self) } else { Err(Error::Unsupported(self)) };
        }
        // Width gains nothing on one lane.
        let wide = [Backend::Avx512, Backend::Avx2].into_iter().filter(|_| lanes > 1);
        Ok(wide.chain([Backend::Cranelift]).find(|backend| backend.is_supported()).unwrap_or(Backend::Interp))
    }
}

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

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The processor lacks the instructions of this back end.
    Unsupported(Backend),
    /// The program of this name reads or writes more than its shape says.
    Malformed(String),
    /// The code generator or the operating system refused, for this reason.
    Codegen(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Unsupported(backend) => {
                let needs = if *backend == Backend::Avx512 { "AVX-512" } else { "AVX2 with FMA" };
                write!(f, "this processor lacks {needs}; use the back end `auto`")
            }
            Error::Malformed(name) => write!(f, "the kernel `{name}` does not match its shape"),
            Error::Codegen(reason) => {
                write!(f, "could not make machine code: {reason}; the back end `interp` needs none")
            }
        }
    }
}

impl std::error::Error for Error {}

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
    /// The back end that was used; never [`Backend::Auto`].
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
    let backend = options.backend.resolve(options.lanes)?;
    let tape = lower(program, T::PRECISION, &options.known_uniforms)?;
    let code = match backend {
        Backend::Interp => Code::Interpreted(Interpreter::new(&tape)),
        _ => Code::Native(Box::new(Plan::new(&tape, backend, options.lanes)?.compile()?)),
    };
    Ok(Compiled { shape: tape.shape, backend, one_tile: options.lanes < LANES, code, precision: PhantomData })
}

/// The program in Cranelift's intermediate language, whichever back end the options name.
pub fn clif<T: Real>(program: &Program, options: &Options) -> Result<String, Error> {
    let tape = lower(program, T::PRECISION, &options.known_uniforms)?;
    Plan::new(&tape, Backend::Cranelift, options.lanes)?.clif()
}

/// The machine code of the program's main loop; for the interpreter, which has none, that of [`Backend::Auto`].
pub fn assembly<T: Real>(program: &Program, options: &Options) -> Result<String, Error> {
    let backend = if options.backend == Backend::Interp { Backend::Auto } else { options.backend };
    let tape = lower(program, T::PRECISION, &options.known_uniforms)?;
    Plan::new(&tape, backend.resolve(options.lanes)?, options.lanes)?.assembly()
}
