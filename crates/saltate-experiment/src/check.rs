//! Finds problems without running: in a whole spec, in a part of one, or in a connectome.

use std::path::Path;

use saltate_base::ArrayFile;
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

/// For what cannot run alone: a network, a coupling, an observation or an integration. Gives the network too.
pub fn check_part(Loaded { spec, mut problems }: Loaded) -> (Problems, Option<Network>) {
    let network = spec.network.as_ref().and_then(|network| Network::load(network, &mut problems));
    check_syntax(&spec, &mut problems);
    (problems, network)
}

/// The smallest spec that uses the connectome, if `path` names one as a flag would.
pub fn connectome_as_part(path: &Path, options: &Options) -> Option<Loaded> {
    let file = ArrayFile::of_flag(path);
    // A folder does not hide a library entry of its name.
    let is_folder = file.path.is_dir() && saltate_spec::library::find_any(path.to_str()?).is_none();
    if !is_folder && !ArrayFile::has_data_ending(&file.path) {
        return None;
    }
    let options = Options { network: Some(file), ..options.clone() };
    Some(saltate_spec::load_text(
        "state_variables: {x: {equation: 0}}",
        "<connectome>",
        "".as_ref(),
        &options,
    ))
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
