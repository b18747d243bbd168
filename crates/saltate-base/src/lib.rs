//! What every stage shares: a message with its likely fix, the words for numbers in it, a stable hash,
//! and the name of an array in a file.

mod array_file;
mod diagnostic;
mod hash;
mod words;

pub use array_file::{ArrayFile, TextFormat, has_ending};
pub use diagnostic::Diagnostic;
pub use hash::{hash_numbers, stable_hash};
pub use words::{counted, readable_size, rounded_time, six_digits};
