//! Joins what the reader gave with the network that it names.

use saltate_network::Network;
use saltate_spec::{Loaded, Problems, Spec};

use crate::error::Error;
use crate::resolve::resolve;
use crate::settings::{Settings, StudySettings};
use crate::spec::LoadedSpec;

pub fn assemble(Loaded { mut spec, mut problems }: Loaded) -> Result<LoadedSpec, Error> {
    if !saltate_spec::neuroml::expand(&mut spec, &mut problems) {
        return Err(Error::Problems(problems));
    }
    let network = Network::load(spec.network.as_ref().unwrap_or(&Default::default()), &mut problems);
    if spec.awaits_labels.is_some()
        && let Some(network) = &network
    {
        spec = spec.with_labels(&network.namings(), &mut problems);
        saltate_spec::neuroml::expand(&mut spec, &mut problems);
    }
    match network {
        Some(network) if !problems.has_errors() => {
            Ok(LoadedSpec { written: spec.into(), network: network.into(), problems })
        }
        network => {
            add_mistakes_in_equations(spec, network, &mut problems);
            Err(Error::Problems(problems))
        }
    }
}

/// A spec with a bad key or file still shows its other mistakes. Without its network, one node stands in, so
/// complaints about nodes would mislead.
fn add_mistakes_in_equations(spec: Spec, network: Option<Network>, problems: &mut Problems) {
    let has_network = network.is_some();
    let Some(network) = network.or_else(|| Network::load(&Default::default(), &mut Problems::new())) else {
        return;
    };
    let spec = LoadedSpec { written: spec.into(), network: network.into(), problems: Problems::new() };
    let mut found = problems.clone();
    let known = found.iter().count();
    resolve(&spec, &Settings::default(), StudySettings::default(), &mut found);
    for problem in found.iter().skip(known).filter(|problem| has_network || !problem.needs_network) {
        problems.push(problem.clone());
    }
}
