//! What every stage shares: a message with its likely fix, the words for numbers in it, and a stable hash.

mod diagnostic;
mod hash;
mod words;

pub use diagnostic::Diagnostic;
pub use hash::{hash_numbers, stable_hash};
pub use words::{counted, readable_size, rounded_time};
