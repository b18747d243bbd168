//! How large a spec may be. Each limit counts the spec together with the files that it includes.

/// The most bytes of YAML, and also of text once aliases are expanded.
pub const MAX_BYTES: usize = 64 << 20;
/// The most keys, values, lists and maps, once aliases are expanded.
pub const MAX_VALUES: usize = 4_000_000;
/// The deepest nesting of lists and maps.
pub const MAX_NESTING: usize = 64;
/// The longest chain of files that include one another.
pub const MAX_INCLUDE_DEPTH: usize = 16;
/// The most uses of `!include`.
pub const MAX_INCLUDES: usize = 1000;
/// The largest `number_of_nodes`.
pub const MAX_NODES: usize = 10_000_000;
/// The largest `number_of_modes`.
pub const MAX_MODES: usize = 256;
