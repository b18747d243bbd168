//! TVBO describes `FunctionalConnectivity` by routines with arguments that they do not have, so the steps cannot
//! run as written. An observation of that form becomes the library's model, with the numbers of its steps.

use crate::document::Node;
use crate::{Place, Problems};

const ROUTINES: [&str; 4] = ["butter", "zscore", "corrcoef", "arctanh"];

/// A step's number, the keys that lead to a value in it, and the setting that the value gives.
const SETTINGS: [(usize, &[&str], &str); 5] = [
    (0, &["arguments", "low_freq"], "low_freq"),
    (0, &["arguments", "high_freq"], "high_freq"),
    (0, &["arguments", "order"], "order"),
    (3, &["equation", "parameters", "clip_value"], "clip_value"),
    (3, &["arguments", "apply"], "fisher_z"),
];

pub(super) fn adopt(observation: &mut Node, place: &Place, problems: &mut Problems) {
    let Some(name) = observation.get("name").cloned() else { return };
    let steps = observation.get("pipeline").map_or(&[][..], Node::items);
    let routines = steps.iter().map(|step| step.get("callable")?.get("name")?.as_text());
    let find = |step: usize, keys: &[&str]| keys.iter().try_fold(&steps[step], |node, key| node.get(key));
    if name.as_text() != Some("FunctionalConnectivity")
        || !routines.eq(ROUTINES.map(Some))
        || find(0, SETTINGS[0].1).is_none()
    {
        return;
    }
    let Some(mut parameters) = observation.get("parameters").cloned().filter(Node::is_map) else { return };
    for (step, keys, setting) in SETTINGS {
        let value = find(step, keys).filter(|_| parameters.get(setting).is_none());
        value.into_iter().for_each(|value| parameters.insert(setting, value.clone()));
    }
    observation.retain(|key| key != "pipeline");
    observation.insert("parameters", parameters);
    observation.insert("iri", name);
    problems.warning(
        place,
        "its steps are taken as a description of `tvbo:FunctionalConnectivity`, which runs instead",
    );
}
