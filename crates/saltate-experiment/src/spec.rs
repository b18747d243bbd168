//! A spec, together with its network.

use std::sync::Arc;

use saltate_network::Network;
use saltate_spec::{Problems, Spec};

/// Cheap to clone.
#[derive(Clone, Debug)]
pub struct LoadedSpec {
    pub written: Arc<Spec>,
    pub network: Arc<Network>,
    /// The warnings from reading it.
    pub problems: Problems,
}
