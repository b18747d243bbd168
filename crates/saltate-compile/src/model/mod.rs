//! A model with every name resolved. Its expressions are as the author wrote them: a derived value is still a
//! [`Symbol::Defined`], until [`SymbolGraph::expand`] puts its equation in. With several modes, each mode of a state,
//! a definition or an event is an entry of its own.

mod describe;
mod fingerprint;
mod symbols;
mod time;
mod types;

pub use describe::SymbolNames;
pub use fingerprint::Fingerprint;
pub use symbols::{Replacement, Symbol, SymbolGraph};
pub use types::*;
