//! How strictly a spec is read.

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Makes an unknown key a warning.
    pub allow_unknown_keys: bool,
}
