//! Why a program cannot be compiled.

use std::fmt;

use crate::Backend;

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
                let needs = match backend {
                    Backend::Avx512 => "AVX-512",
                    Backend::Avx2 => "AVX2 with FMA",
                    _ => "what this back end needs",
                };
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
