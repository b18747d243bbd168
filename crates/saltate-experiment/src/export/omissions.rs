//! What no export can take along.

use saltate_jit::Backend;
use saltate_spec::{Place, Problems};

use crate::settings::Settings;
use crate::spec::LoadedSpec;

/// Names each of the spec's studies and the settings that `emitted`, which is no run, cannot take along.
pub(super) fn report_omissions(
    spec: &LoadedSpec,
    settings: &Settings,
    emitted: &str,
    problems: &mut Problems,
) {
    let refused = [
        ("drive", !settings.drives.is_empty()),
        ("--checkpoint", settings.checkpoint.is_some()),
        ("--resume", settings.resume.is_some()),
    ];
    for (flag, _) in refused.iter().filter(|(_, is_given)| *is_given) {
        problems.error(&Place::flag(flag), format!("{emitted} cannot take `{flag}`")).help("leave it out");
    }
    let left_out = [
        ("`explorations`", !spec.written.explorations.is_empty()),
        ("`optimizations`", !spec.written.optimizations.is_empty()),
        ("`--backend`", settings.backend != Backend::Auto),
    ];
    for (what, _) in left_out.iter().filter(|(_, is_given)| *is_given) {
        problems.warning(&Place::default(), format!("{emitted} leaves out {what}"));
    }
}
