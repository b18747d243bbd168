//! TVBO describes `FunctionalConnectivity` by routines with arguments that they do not have, so the steps cannot
//! run as written. An observation of that form becomes the library's model, with the numbers of its steps.

use saltate_written::{Place, Problems};

use crate::document::YamlNode;

const ROUTINES: [&str; 4] = ["butter", "zscore", "corrcoef", "arctanh"];

/// A parameter of the library's model, and where TVBO's description keeps its value.
struct Setting {
    name: &'static str,
    step: usize,
    /// The keys that lead from the step to the value.
    keys: &'static [&'static str],
}

const LOW_FREQ: Setting = Setting { name: "low_freq", step: 0, keys: &["arguments", "low_freq"] };
const SETTINGS: [Setting; 5] = [
    LOW_FREQ,
    Setting { name: "high_freq", step: 0, keys: &["arguments", "high_freq"] },
    Setting { name: "order", step: 0, keys: &["arguments", "order"] },
    Setting { name: "clip_value", step: 3, keys: &["equation", "parameters", "clip_value"] },
    Setting { name: "fisher_z", step: 3, keys: &["arguments", "apply"] },
];

pub(super) fn adopt(observation: &mut YamlNode, place: &Place, problems: &mut Problems) {
    let Some(name) = observation.get("name").cloned() else { return };
    let steps = observation.get("pipeline").map_or(&[][..], YamlNode::items);
    let routines = steps.iter().map(|step| step.get("callable")?.get("name")?.as_text());
    let find =
        |setting: &Setting| setting.keys.iter().try_fold(&steps[setting.step], |node, key| node.get(key));
    if name.as_text() != Some("FunctionalConnectivity")
        || !routines.eq(ROUTINES.map(Some))
        || find(&LOW_FREQ).is_none()
    {
        return;
    }
    let Some(mut parameters) = observation.get("parameters").cloned().filter(YamlNode::is_map) else {
        return;
    };
    for setting in &SETTINGS {
        if parameters.get(setting.name).is_none()
            && let Some(value) = find(setting)
        {
            parameters.insert(setting.name, value.clone());
        }
    }
    observation.retain(|key| key != "pipeline");
    observation.insert("parameters", parameters);
    observation.insert("iri", name);
    problems.warning(
        place,
        "its steps are taken as a description of `tvbo:FunctionalConnectivity`, which runs instead",
    );
}
