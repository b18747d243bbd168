//! Reads couplings, whose built-ins are already merged in.

use saltate_written::{Equation, Formula, Place};

use super::cursor::SpecCursor;
use super::fields::Fields;
use super::reader::Reader;
use super::values::{self, equation};
use crate::library::{self, Kind};
use crate::types::Coupling;

/// Reads `network.coupling`, or else `coupling`, or else gives the default.
pub(super) fn couplings(experiment: &Fields, network: Option<&SpecCursor>) -> Vec<Coupling> {
    let single = experiment.get("coupling").and_then(|at| coupling(&at));
    let Some(named) = network.and_then(|at| at.get("coupling")).filter(|at| !at.node.is_empty()) else {
        return single.or_else(|| default(experiment.at.reader)).into_iter().collect();
    };
    experiment.warn_of(&["coupling"], "is not used, since `network.coupling` is given");
    let mut couplings = Vec::new();
    for entry in named.entries(&["name"]) {
        let Some(coupling) = coupling(&entry.at) else { continue };
        let own_name = entry.at.node.get("name").and_then(|name| name.spelling());
        let alias = own_name.filter(|name| *name != entry.name);
        couplings.push(Coupling { name: entry.name, alias, place: entry.place, ..coupling });
    }
    couplings
}

pub(super) fn default(reader: &Reader) -> Option<Coupling> {
    let document = library::find(Kind::Coupling, "Linear")?.document(&mut reader.current());
    Some(Coupling { place: Place::default(), ..coupling(&SpecCursor::root(reader, &document))? })
}

fn coupling(at: &SpecCursor) -> Option<Coupling> {
    at.record(|fields| {
        fields.skip(&["iri", "sparse", "vectorized", "symmetry"]);
        fields.refuse(&["interpolate_delays", "inner_coupling", "region_mapping", "regional_connectivity"]);
        fields.refuse(&["aggregation", "distribution", "outsym", "observed"]);
        let reason = "is not supported; write `pre_expression` and `post_expression`";
        fields.refuse_with(&["coupling_function"], reason);
        let expression = |key, default: &str| {
            let written = fields.filled(key).and_then(|at| equation(&at));
            written.unwrap_or_else(|| Equation::from(Formula::new(default.into(), fields.place())))
        };
        Coupling {
            name: fields.text("name").map_or_else(|| "coupling".into(), |name| name.value),
            alias: None,
            place: fields.place(),
            about: fields.about(),
            pre: expression("pre_expression", "x_j"),
            post: expression("post_expression", "gx"),
            parameters: values::parameters(fields),
            incoming_states: fields.names("incoming_states"),
            local_states: fields.names("local_states"),
            delayed: fields.flag("delayed") != Some(false),
            factored: fields.flag("factored") != Some(false),
        }
    })
}
