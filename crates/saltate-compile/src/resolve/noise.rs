//! Which states are noisy, and how strongly.

use saltate_plan::{Feed, Law, Owner, Seeding, Stream};
use saltate_spec::{self as spec, Located, Parameter, Value};

use super::bindings::Binding;
use super::draft::Draft;
use super::names::Names;
use super::parameters::{self, named};
use super::sections::Sections;
use crate::model::{Noise, Symbol};

pub(super) fn define(Sections { spec, dynamics, .. }: Sections, names: &Names, draft: &mut Draft) {
    let states = &dynamics.states;
    let general = spec.integration.noise.as_ref();
    let targets = general.map_or(&[][..], |noise| &noise.targets);
    for target in targets.iter().filter(|target| states.iter().all(|state| state.name != ***target)) {
        draft
            .problems
            .error(&target.place, format!("the noise targets `{target}`, which is no state variable"))
            .suggest(target, states.iter().map(|state| &state.name));
    }
    let mut listed = spec.integration.state_wise_sigma.as_ref();
    if let Some(sigmas) = listed.take_if(|sigmas| sigmas.len() != states.len()) {
        let message =
            format!("`state_wise_sigma` has {} values for {} state variables", sigmas.len(), states.len());
        draft.problems.error(&sigmas.place, message);
    }
    if listed.is_some()
        && let Some(unused) = general.and_then(|noise| noise.sigma.as_ref())
    {
        draft
            .problems
            .warning(&unused.place, "this amplitude is not used, since `state_wise_sigma` is given");
    }
    for (position, state) in states.iter().enumerate() {
        let is_covered = targets.is_empty() || targets.iter().any(|target| **target == state.name);
        let noise = state.noise.as_ref().or(if is_covered { general } else { None });
        let own_sigma = state.noise.as_ref().and_then(|own| own.sigma.clone());
        let listed_sigma =
            listed.map(|sigmas| Located::new(Value::Scalar(sigmas[position]), sigmas.place.clone()));
        let general_sigma = noise.and(general).and_then(|general| general.sigma.clone());
        if let Some(sigma) = own_sigma.or(listed_sigma).or(general_sigma) {
            add_noise(state, sigma, noise, names, draft);
        } else if let Some(noise) = noise {
            let message = "this noise has no amplitude, so there is none";
            draft.problems.warning(&noise.place, message).help("give `parameters.sigma`");
        }
    }
}

fn add_noise(
    state: &spec::State,
    sigma: Located<Value>,
    noise: Option<&spec::Noise>,
    names: &Names,
    draft: &mut Draft,
) {
    if sigma.numbers().iter().any(|sigma| !(sigma.is_finite() && *sigma >= 0.0)) {
        let message = format!("the noise `sigma` of `{}` must be finite and not negative", state.name);
        draft.problems.error(&sigma.place, message);
    }
    let own_scope = format!("{}.noise", state.name);
    let sigma = Parameter { value: Some(sigma), ..named("sigma") };
    let Binding::Modes(sigmas) =
        parameters::declare(Owner::Other, &[&own_scope, "noise"], &sigma, &Vec::new(), draft)
    else {
        draft
            .problems
            .error(&state.place, format!("the noise `sigma` of `{}` cannot be a matrix", state.name));
        return;
    };
    let seeding = noise.and_then(|noise| noise.seed).map_or(Seeding::FromRun, Seeding::Default);
    let is_multiplicative = noise.is_some_and(|noise| noise.multiplicative);
    let first = names.states[&state.name];
    let driven = names.driven_state(state, draft.model.modes);
    for (mode, sigma) in sigmas.into_iter().enumerate() {
        let stream = Stream::named(&format!("noise.{}[{mode}]", state.name), Law::Normal, seeding);
        let draw = draft.symbol(Symbol::Feed(Feed::Random(stream)));
        let scaled_by = is_multiplicative.then_some(first.plus(mode));
        draft.model.states[driven.plus(mode)].noise = Some(Noise { sigma, scaled_by, draw });
    }
}
