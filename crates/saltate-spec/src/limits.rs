//! How large a spec may be. Each limit counts the spec together with the files that it includes.

/// Bytes of YAML, and also of text once aliases are expanded.
pub const MAX_BYTES: usize = 64 << 20;
/// Keys, values, lists and maps, once aliases are expanded.
pub const MAX_VALUES: usize = 4_000_000;
/// Lists and maps inside one another.
pub const MAX_NESTING: usize = 64;
/// Files that include one another.
pub const MAX_INCLUDE_DEPTH: usize = 16;
/// Uses of `!include`.
pub const MAX_INCLUDES: usize = 1000;
/// `number_of_nodes`.
pub const MAX_NODES: usize = 10_000_000;
/// `number_of_modes`.
pub const MAX_MODES: usize = 256;
