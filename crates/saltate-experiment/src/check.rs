//! Finds problems without running: in a whole spec, in a part of one, or in a connectome.

use std::path::Path;

use saltate_network::Network;
use saltate_spec::{Loaded, Options, Place, Problems};

use crate::lower::lower;
use crate::request::Request;
use crate::resolve::resolve;
use crate::settings::{Settings, StudySettings};
use crate::spec::LoadedSpec;

/// All the checks of a run, without its machine code.
pub fn check(spec: &LoadedSpec, settings: &Settings, problems: &mut Problems) {
    if let Some(experiment) = resolve(spec, settings, StudySettings::default(), problems)
        && let Some(lowered) = lower(&experiment, &Request::run(&experiment), problems)
    {
        let place = spec.written.network.as_ref().map_or(Place::default(), |network| network.place.clone());
        lowered.check_memory(&experiment, &place, problems);
    }
}

/// For what cannot run alone: a network, a coupling, an observation or an integration.
pub fn check_part(Loaded { spec, mut problems }: Loaded) -> Problems {
    if let Some(network) = &spec.network {
        Network::load(network, &mut problems);
    }
    check_syntax(&spec, &mut problems);
    problems
}

/// The smallest spec that uses the connectome, if `path` is one.
pub fn connectome_as_part(path: &Path, options: Options) -> Option<Loaded> {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    let key = match ending.to_str()? {
        // A folder does not hide a library entry of its name.
        _ if path.is_dir() && saltate_spec::library::find_any(path.to_str()?).is_none() => "bids_dir",
        "h5" | "hdf5" | "zip" | "npz" => "data_file",
        "csv" | "tsv" | "txt" | "npy" | "mat" => "weights",
        _ => return None,
    };
    let name = serde_json::Value::from(path.to_str()?);
    let text = format!("dynamics: {{state_variables: {{x: {{equation: 0}}}}}}\nnetwork:\n  {key}: {name}");
    Some(saltate_spec::load_text(&text, "<connectome>", "".as_ref(), options))
}

/// Without a model, nothing more can be said of an expression.
fn check_syntax(spec: &saltate_spec::Spec, problems: &mut Problems) {
    let couplings = spec.couplings.iter().filter(|coupling| !coupling.place.is_nowhere());
    let steps = spec.observations.iter().flat_map(|observation| &observation.pipeline);
    let equations = couplings.flat_map(|coupling| [&coupling.pre, &coupling.post]);
    let equations: Vec<_> = equations.chain(steps.flat_map(|step| &step.equation)).collect();
    for formula in equations.iter().flat_map(|equation| &equation.rhs) {
        if let Err(fault) = saltate_expr::parse(formula) {
            problems.error(&formula.place.within(fault.span), fault.message).helps.extend(fault.help);
        }
    }
    if !equations.is_empty() || !spec.observations.is_empty() {
        let message = "only its keys and syntax are checked: names and shapes need an experiment";
        problems.warning(&Place::default(), message);
    }
}
