//! Reads the model of one node.

use std::collections::HashSet;

use saltate_written::{Domain, DrawAxis, Equation};

use super::cursor::{NamedEntry, SpecCursor};
use super::fields::Fields;
use super::values::{self, DrawnThing, conditional, domain, has_expression, partial_equation};
use super::{events, integration, observations};
use crate::library::{self, Kind};
use crate::limits::MAX_MODES;
use crate::types::{CouplingInput, Derived, Dynamics, Enforce, State};

pub(super) fn dynamics(at: &SpecCursor) -> Option<Dynamics> {
    at.record(|fields| {
        fields.skip(&[
            "source",
            "has_reference",
            "model_type",
            "derived_from_model",
            "modified",
            "autonomous",
        ]);
        fields.skip(&[
            "cse",
            "compile",
            "dataLocation",
            "local_coupling_term",
            "tvbo_class",
            "schema_version",
        ]);
        fields.refuse(&["observed", "stimulus"]);
        fields.refuse_with(&["modes", "components"], "is not supported: a model cannot hold other models");
        let neuroml_type = fields.text("iri").and_then(|iri| {
            let name = iri.strip_prefix("neuroml:")?.to_owned();
            Some(iri.map(|_| name))
        });
        let is_typed = neuroml_type.is_some();
        let mut model = Dynamics {
            name: fields.text("name").map(|name| name.value).unwrap_or_default(),
            place: fields.place(),
            about: fields.about(),
            neuroml_type,
            parameters: values::parameters(fields),
            derived_parameters: fields.each("derived_parameters", |entry| Some(derived(entry))),
            derived_variables: fields.each("derived_variables", |entry| Some(derived(entry))),
            states: fields.each("state_variables", |entry| Some(state(entry, is_typed))),
            functions: observations::functions(fields),
            coupling_inputs: coupling_inputs(fields),
            events: events::events(fields),
            discrete: fields.choice("system_type", &[("continuous", false), ("discrete", true)])
                == Some(true),
            number_of_modes: fields.get("number_of_modes").and_then(|at| at.count_up_to(MAX_MODES)),
            ..Dynamics::default()
        };
        outputs(fields, &mut model);
        if !is_typed && fields.filled("state_variables").is_none() {
            let mut problem = at.error("the model has no `state_variables`");
            if let Some(entry) = library::find(Kind::Dynamics, &model.name) {
                problem.help(format!("to start from the library's, add `iri: \"tvbo:{}\"`", entry.name));
            }
        }
        model
    })
}

fn outputs(fields: &Fields, model: &mut Dynamics) {
    for entry in fields.entries("output_transforms") {
        model.output_transforms.push(entry.located_name());
        model.derived_variables.push(derived(entry));
    }
    let Some(output) = fields.filled("output") else { return };
    if !output.node.is_map() && !output.node.items().iter().any(|item| item.is_map()) {
        model.output = output.names();
        return;
    }
    for entry in output.entries(&["name"]) {
        model.output.push(entry.located_name());
        if ["equation", "cases"].iter().any(|key| entry.at.node.get(key).is_some()) {
            model.derived_variables.push(derived(entry));
        } else {
            entry.at.record(|fields| fields.skip(&["equation", "variable_of_interest", "record"]));
        }
    }
}

/// After an error the entry is kept, as 0, so that its uses are not reported too.
fn derived(entry: NamedEntry) -> Derived {
    let NamedEntry { name, place, at } = entry;
    let read = at.record(|fields| {
        fields.skip(&["variable_of_interest", "record", "conditional", "domain", "range", "element_domains"]);
        fields.skip(&["explored_values", "free", "reported_optimum", "default", "datatype", "required"]);
        fields.skip(&["heterogeneous", "shape"]);
        let enforce = fields.get("domain").and_then(|domain| domain.get("enforce"));
        if let Some(enforce) = enforce.filter(|enforce| enforce.node.as_text() != Some("none")) {
            enforce
                .warning("`enforce` acts only on a state")
                .help("write `clip(..., lo, hi)` in the equation");
        }
        fields.warn_of(&["value"], "is not used: the equation gives the value");
        fields.allow(&["cases"]);
        let mut equation = match fields.get("equation") {
            Some(at) => partial_equation(&at)?,
            None => Equation { place: place.clone(), ..Equation::default() },
        };
        if equation.conditionals.is_empty() {
            equation.conditionals = fields.list("cases", |at| conditional(&at));
        } else if fields
            .get("cases")
            .is_some_and(|cases| cases.items().count() == equation.conditionals.len())
        {
            // TVBO saves them in both spellings.
            fields.skip(&["cases"]);
        }
        if has_expression(&equation) {
            Some((fields.about(), equation))
        } else {
            at.fail(format!("`{name}` has no `equation`"))
        }
    });
    match read.flatten() {
        Some((about, equation)) => Derived { name, place, about, equation },
        None => Derived { name, place, equation: at.with("0".to_owned()).into(), ..Derived::default() },
    }
}

fn state(entry: NamedEntry, is_typed: bool) -> State {
    let NamedEntry { name, place, at } = entry;
    let read = at.record(|fields| {
        fields.skip(&["variable_of_interest", "record", "conditional"]);
        fields.refuse(&["history"]);
        fields.choice("equation_type", &[("differential", ())]);
        let equation = match fields.get("equation") {
            Some(at) => values::equation(&at),
            None if is_typed => None,
            None => at.fail(format!("the state `{name}` has no `equation`")),
        };
        let declared = fields.any(&["domain", "range"]);
        let own_domain = declared.as_ref().and_then(domain);
        let boundaries = fields.filled("boundaries");
        let domain = match &boundaries {
            Some(boundaries) => domain(boundaries),
            None => own_domain.clone(),
        };
        let enforce = if boundaries.is_some() {
            Enforce::Clamp
        } else {
            declared.and_then(|at| enforcement(&at)).unwrap_or_default()
        };
        let drawn_from = DrawnThing { domain: own_domain.as_ref().or(domain.as_ref()), has_value: false };
        let distribution = fields.get("distribution").and_then(|at| values::distribution(&at, drawn_from));
        if let Some(drawn) = distribution.as_ref().filter(|drawn| drawn.axis == DrawAxis::Time) {
            at.reader
                .error(&drawn.place, "an initial value is drawn once, so `axis: time` has no meaning here");
        }
        let second_order =
            fields.get("equation_order").and_then(|at| at.count_up_to(2)).is_some_and(|n| *n == 2);
        if !second_order {
            fields.warn_of(&["derivative_initial_value"], "is not used without `equation_order: 2`");
        }
        State {
            about: fields.about(),
            equation,
            initial_value: fields.get("initial_value").and_then(|at| at.value()),
            distribution,
            enforce: domain
                .as_ref()
                .map_or(Enforce::None, |domain| checked_enforcement(enforce, domain, &at)),
            domain,
            second_order,
            derivative_initial_value: fields.number("derivative_initial_value"),
            coupling_variable: fields.is_set("coupling_variable"),
            stimulation_variable: fields.is_set("stimulation_variable"),
            noise: fields.get("noise").and_then(|at| integration::state_noise(&at)),
            ..State::default()
        }
    });
    State { name, place, ..read.unwrap_or_default() }
}

fn enforcement(domain: &SpecCursor) -> Option<Enforce> {
    let choices = [("none", Enforce::None), ("clamp", Enforce::Clamp), ("wrap", Enforce::Wrap)];
    domain.get("enforce")?.choice("`enforce`:", &choices)
}

/// Returns `enforce` if the domain allows it, and otherwise reports why not.
fn checked_enforcement(enforce: Enforce, domain: &Domain, state: &SpecCursor) -> Enforce {
    let lo = domain.lo.unwrap_or(f64::NEG_INFINITY);
    let hi = domain.hi.unwrap_or(f64::INFINITY);
    let (is_valid, need) = match enforce {
        Enforce::None => return enforce,
        Enforce::Clamp => (lo <= hi, "a clamp needs `lo` <= `hi`"),
        Enforce::Wrap => (lo < hi && (hi - lo).is_finite(), "`enforce: wrap` needs finite `lo` < `hi`"),
    };
    if is_valid {
        return enforce;
    }
    state.reader.error(&domain.place, format!("{need}, but they are {lo} and {hi}"));
    Enforce::None
}

fn coupling_inputs(fields: &Fields) -> Vec<CouplingInput> {
    let mut inputs = fields.each("coupling_inputs", |entry| Some(coupling_input(entry)));
    let names: HashSet<_> = inputs.iter().map(|input| input.name.clone()).collect();
    let terms = fields.each("coupling_terms", |entry| Some(coupling_input(entry)));
    inputs.extend(terms.into_iter().filter(|term| !names.contains(&term.name)));
    inputs
}

fn coupling_input(entry: NamedEntry) -> CouplingInput {
    let read = entry.at.record(|fields| {
        // The older `coupling_terms` are parameters, which may carry a placeholder.
        fields.skip(&["domain", "default"]);
        fields.warn_of(&["value"], "is not used: coupling gives the value, or else it is 0");
        let slots = fields.names("keys");
        if let Some(dimension) = fields.count("dimension")
            && !slots.is_empty()
            && *dimension != slots.len()
        {
            let message = format!("`dimension` is {dimension}, but `keys` lists {}", slots.len());
            entry.at.reader.error(&dimension.place, message);
        }
        CouplingInput {
            source: fields.text("source"),
            slots,
            local: fields.is_set("local"),
            ..Default::default()
        }
    });
    let mut input = read.unwrap_or_default();
    if input.slots.is_empty() {
        input.slots.push(entry.located_name());
    }
    CouplingInput { name: entry.name, place: entry.place, ..input }
}
