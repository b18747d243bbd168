//! From a [`Program`] to a [`Kernel`]: it is lowered to a tape of primitive operations, which is interpreted
//! or translated to machine code. All back ends give the same bits, but for the payload of a NaN.

mod interpreter;
mod tape;

use std::fmt;
use std::marker::PhantomData;

use saltate_expr::Program;
use saltate_kernel::{Frame, Kernel, LANES, Real, Shape};

use crate::interpreter::Interpreter;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Backend {
    /// The fastest that this processor can run.
    #[default]
    Auto,
    Cranelift,
    Avx2,
    Interp,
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
    /// [`Backend::Avx2`] was asked of a processor without it.
    NoAvx2,
    /// The program of this name reads or writes more than its shape says.
    Malformed(String),
    /// The code generator or the operating system refused, for this reason.
    Codegen(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::NoAvx2 => write!(f, "this processor lacks AVX2 or FMA; use the back end `auto`"),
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
    code: Interpreter,
    precision: PhantomData<T>,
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
        self.code.run(frame);
    }
}

pub fn compile<T: Real>(program: &Program, options: &Options) -> Result<Compiled<T>, Error> {
    let tape = tape::lower::<T>(program, &options.known_uniforms)?;
    let code = Interpreter::new(&tape);
    Ok(Compiled { shape: tape.shape, backend: Backend::Interp, code, precision: PhantomData })
}
