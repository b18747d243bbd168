//! Checks any file: a whole spec, a part of one, or a connectome.

use std::path::Path;

use saltate_network::Network;
use saltate_spec::{Loaded, Options, Place, Problems};

use crate::error::{Result, Warning, unless_errors};
use crate::settings::Settings;
use crate::spec::{Loader, Spec};

impl Loader {
    /// Loads a spec and gives its [`Spec::check`]. It also takes what cannot run alone: the file of a network, a
    /// coupling, an observation or an integration, and a connectome (`.h5`, `.zip`, `.npz`, a matrix or a BIDS folder).
    pub fn check(&self, file_or_name: impl AsRef<Path>, settings: &Settings) -> Result<Vec<Warning>> {
        let path = file_or_name.as_ref();
        if let Some(loaded) = connectome(path, self.options) {
            return check_part(loaded);
        }
        match saltate_spec::load(path, self.options) {
            loaded if loaded.spec.is_part => check_part(saltate_spec::load_part(path, self.options)),
            loaded => Spec::assemble(loaded)?.check(settings),
        }
    }
}

/// The smallest spec that uses the connectome, if `path` is one.
fn connectome(path: &Path, options: Options) -> Option<Loaded> {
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

fn check_part(Loaded { spec, mut problems }: Loaded) -> Result<Vec<Warning>> {
    if let Some(network) = &spec.network {
        Network::load(network, &mut problems);
    }
    check_syntax(&spec, &mut problems);
    unless_errors(Some(()), &problems).map(|()| Warning::all_of(&problems))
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
