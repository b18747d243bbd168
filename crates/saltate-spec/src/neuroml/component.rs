//! A dynamics that names a standard type enters; the type's equations leave, in the spec's units.

use std::collections::HashMap;

use saltate_written::{Equation, Formula, Located, Parameter, Problems, Value};

use super::parameters::EULER_STEP;
use super::units::Unit;
use crate::library::{self, Kind};
use crate::options::Options;
use crate::types::{Dynamics, State, When};

/// The parameters whose unit a state of the same dimension takes; the first that the type has counts.
const UNIT_GIVERS: [&str; 7] = ["leakReversal", "v0", "EL", "eL", "v_scaling", "d", "b"];

/// The size of each name's unit, in the default unit.
struct UnitFactors(HashMap<String, f64>);

impl UnitFactors {
    fn of(&self, name: &str) -> f64 {
        self.0.get(name).copied().unwrap_or(1.0)
    }

    /// Rewrites a formula from default units to the spec's units, and multiplies its value by `scale`.
    fn convert(&self, formula: &mut Formula, scale: f64) {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let mut text = String::new();
        for piece in formula.split_inclusive(|c| !is_word(c)) {
            let word = piece.trim_end_matches(|c| !is_word(c));
            match self.of(word) {
                1.0 => text += piece,
                factor => text += &format!("({factor:?}*{word}){}", &piece[word.len()..]),
            }
        }
        *formula = Located::nowhere(if scale == 1.0 { text } else { format!("{scale:?}*({text})") });
    }

    fn convert_equation(&self, equation: &mut Equation, scale: f64) {
        if let Some(rhs) = &mut equation.rhs {
            self.convert(rhs, scale);
        }
    }
}

/// Builds the model of a standard type, or returns `None` if the type is unknown. `time` is the unit of the
/// spec's time.
pub(super) fn instantiate(given: &Dynamics, time: Unit, problems: &mut Problems) -> Option<Dynamics> {
    let kind = given.neuroml_type.as_ref()?;
    let Some(entry) = library::find(Kind::NeuroMl, kind) else {
        problems
            .error(&kind.place, format!("the NeuroML type `{kind}` is not supported"))
            .suggest(kind, library::names(Kind::NeuroMl))
            .help("`saltate models` lists the point cells and generators that run");
        return None;
    };
    let mut model = entry.load(&Options::default()).spec.dynamics?;
    model.neuroml_type = Some(Located::new(entry.name.to_owned(), kind.place.clone()));
    model.place = given.place.clone();
    if !given.name.is_empty() {
        model.name.clone_from(&given.name);
    }
    model.output.clone_from(&given.output);
    warn_of_unused(given, &model, entry.name, problems);
    for parameter in &mut model.parameters {
        fill(parameter, given, entry.name, time, problems);
    }
    let units = model.parameters.iter().map(|own| (own.name.clone(), Unit::of(&own.about.unit).factor));
    let mut factors = UnitFactors(units.chain([("t".into(), time.factor)]).collect());
    for state in &mut model.states {
        let own = given.states.iter().find(|own| own.name == state.name);
        let unit = default_unit(state, &model.parameters);
        let unit = unit.or_given(own.and_then(|own| own.about.unit.as_ref()), &state.name, problems);
        state.about.unit = unit.key();
        factors.0.insert(state.name.clone(), unit.factor);
        let start =
            model.derived_parameters.iter().find(|start| start.name == format!("{}_start", state.name));
        state.start =
            start.and_then(|start| start.equation.rhs.clone()).or(Some(Located::nowhere("0".into())));
        if let Some(own) = own {
            adopt(state, own, &model.parameters, &factors, problems);
        }
    }
    model.derived_parameters.clear();
    convert(&mut model, &factors, time);
    model.events.stimuli.clone_from(&given.events.stimuli);
    model.events.triggers.clone_from(&given.events.triggers);
    Some(model)
}

fn convert(model: &mut Dynamics, factors: &UnitFactors, time: Unit) {
    for state in &mut model.states {
        let unit = factors.of(&state.name);
        if let Some(rate) = &mut state.equation {
            factors.convert_equation(rate, time.factor / unit);
        }
        if let Some(start) = &mut state.start {
            factors.convert(start, 1.0 / unit);
        }
    }
    for derived in &mut model.derived_variables {
        factors.convert_equation(&mut derived.equation, 1.0);
    }
    for reset in &mut model.events.resets {
        if let When::Discrete(condition) = &mut reset.when {
            factors.convert_equation(condition, 1.0);
        }
        for assignment in &mut reset.affect {
            factors.convert(&mut assignment.value, 1.0 / factors.of(&assignment.target));
        }
    }
}

/// Gives one of the type's parameters the spec's value and unit.
fn fill(parameter: &mut Parameter, given: &Dynamics, kind: &str, time: Unit, problems: &mut Problems) {
    let name = parameter.name.clone();
    if name == EULER_STEP {
        parameter.about.unit = time.key();
    }
    // A parameter that already has a value is internal to the type, and the spec cannot set it.
    if parameter.value.is_some() {
        return;
    }
    let default = Unit::of(&parameter.about.unit);
    if let Some(own) = given.parameters.iter().find(|own| own.name == name) {
        *parameter = own.clone();
        read_older_spelling(parameter);
        parameter.about.unit = default.or_given(parameter.about.unit.as_ref(), &name, problems).key();
    }
    if parameter.value.is_some() || parameter.distribution.is_some() {
        return;
    }
    if matches!(name.as_str(), "V0" | "W0") {
        let state = given.states.iter().find(|state| state.name == name[..1]);
        let start = state.and_then(|state| state.initial_value.clone());
        parameter.value = start.or(Some(Located::nowhere(Value::Scalar(0.0))));
        return;
    }
    let unit = if default == Unit::NONE { String::new() } else { format!(", unit: {}", default.name) };
    problems
        .error(&given.place, format!("`{kind}` needs a value for its parameter `{name}`"))
        .help(format!("add `{name}: {{value: ...{unit}}}` to `parameters`"));
    parameter.value = Some(Located::nowhere(Value::Scalar(1.0)));
}

/// Reads `description: "nml:30ms"`.
fn read_older_spelling(parameter: &mut Parameter) {
    let description = parameter.about.description.clone().unwrap_or_default();
    let Some(text) = description.strip_prefix("nml:").map(str::trim) else { return };
    let split = |end| Some((text.get(..end)?.parse::<f64>().ok()?, text.get(end..)?.trim()));
    let Some((number, unit)) = (1..=text.len().min(40)).rev().find_map(split) else { return };
    let place = &parameter.place;
    parameter.value.get_or_insert(Located::new(Value::Scalar(number), place.clone()));
    if !unit.is_empty() {
        parameter.about.unit.get_or_insert(Located::new(unit.to_owned(), place.clone()));
    }
}

fn default_unit(state: &State, parameters: &[Parameter]) -> Unit {
    let own = Unit::of(&state.about.unit);
    let givers = UNIT_GIVERS.iter().filter_map(|name| parameters.iter().find(|giver| giver.name == *name));
    givers.map(|giver| Unit::of(&giver.about.unit)).find(|unit| unit.default == own.default).unwrap_or(own)
}

/// Takes over what the spec may say of a state, and warns of a start that the type overrules.
fn adopt(
    state: &mut State,
    own: &State,
    parameters: &[Parameter],
    factors: &UnitFactors,
    problems: &mut Problems,
) {
    state.noise = own.noise.clone();
    state.domain = own.domain.clone();
    state.enforce = own.enforce;
    state.stimulation_variable = own.stimulation_variable;
    let Some(formula) = &state.start else { return };
    let values = |name: &str| Some(&parameters.iter().find(|own| own.name == name)?.value.as_ref()?.value);
    // Every start is 0 or a product of parameters.
    let factor = |name| values(name).and_then(Value::as_scalar).unwrap_or(0.0) * factors.of(name);
    let start = formula.split('*').map(factor).product::<f64>() / factors.of(&state.name);
    let differs = own.initial_value.as_ref().is_some_and(|given| {
        values(formula) != Some(&given.value)
            && given.numbers().iter().any(|number| (number - start).abs() > 1e-9 * start.abs())
    });
    if differs || own.distribution.is_some() {
        let message =
            format!("the `initial_value` of `{}` is not used: the type starts it at {formula}", own.name);
        problems.warning(&own.place, message);
    }
}

fn warn_of_unused(given: &Dynamics, model: &Dynamics, kind: &str, problems: &mut Problems) {
    let names: Vec<_> =
        model.parameters.iter().filter(|own| own.value.is_none()).map(|own| &own.name).collect();
    for own in given.parameters.iter().filter(|own| !names.contains(&&own.name)) {
        problems
            .warning(&own.place, format!("`{kind}` has no parameter `{}`", own.name))
            .suggest(&own.name, &names);
    }
    for own in given.states.iter().filter(|own| model.states.iter().all(|state| state.name != own.name)) {
        problems.warning(&own.place, format!("`{kind}` has no state variable `{}`", own.name));
    }
    let overruled = [
        ("equation", given.states.iter().any(|state| state.equation.is_some() || state.second_order)),
        ("derived_parameters", !given.derived_parameters.is_empty()),
        ("derived_variables", !given.derived_variables.is_empty()),
        ("functions", !given.functions.is_empty()),
        ("coupling_inputs", !given.coupling_inputs.is_empty()),
        ("events", !given.events.resets.is_empty()),
        ("system_type", given.discrete),
        ("number_of_modes", given.number_of_modes.as_deref().is_some_and(|modes| *modes > 1)),
    ];
    for (key, _) in overruled.iter().filter(|(_, is_given)| *is_given) {
        problems
            .warning(&given.place, format!("`{key}` is not used: the equations are those of `{kind}`"))
            .help("remove `iri` to run the spec's own equations");
    }
}
