//! Executable code, whichever back end made it.

use super::abi::Entry;

/// What a back end makes of a body.
pub(super) struct MachineCode {
    /// If there are several entries, each does a part of one pass.
    pub(super) entries: Vec<Entry>,
    pub(super) scratch_bytes: usize,
    /// Dropping this frees the code.
    pub(super) _memory: Box<dyn Send + Sync>,
}
