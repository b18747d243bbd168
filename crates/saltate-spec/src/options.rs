//! What the caller says about reading a spec.

use saltate_base::ArrayFile;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Makes an unknown key a warning.
    pub allow_unknown_keys: bool,
    /// A connectome that replaces the spec's connections, and a matrix that replaces their lengths.
    pub network: Option<ArrayFile>,
    pub lengths: Option<ArrayFile>,
}
