//! Equations, from text to a simplified graph: [`parse`] gives [`Syntax`], [`resolve`] interns it in a
//! [`Graph`], [`simplify`] and [`tangents`] turn graphs into graphs, and a [`Program`] binds one to the
//! slots of a kernel. Knows nothing of YAML or networks.

mod builtin;
mod differentiate;
mod graph;
mod nearest;
mod op;
mod operators;
mod parse;
mod print;
mod program;
mod resolve;
mod simplify;
mod stable;
mod syntax;
mod vector;

pub use builtin::{apply_builtin, builtin_names};
pub use differentiate::tangents;
pub use graph::{Evaluator, Expr, ExprMap, Graph, Node, Var};
pub use nearest::nearest;
pub use op::{Binary, Unary};
pub use operators::{apply_infix, apply_prefix, builtin_constant};
pub use parse::{MAX_NESTING, parse};
pub use print::{listing, print};
pub use program::{Program, Slot};
pub use resolve::{Resolver, Scope, resolve};
pub use simplify::{Limit, Range, Scaled, Simplified, Size, simplify, stabilise};
pub use syntax::{Argument, Fault, Form, Infix, Prefix, Span, Subscript, Syntax};
pub use vector::{apply_binary, apply_unary};
