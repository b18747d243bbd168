use saltate_spec::library::{self, Kind};
use saltate_spec::*;

use crate::{clean, experiment, spec};

fn rhs(equation: &Equation) -> &str {
    equation.rhs.as_ref().unwrap()
}

fn values(parameters: &[Parameter]) -> Vec<(&str, &[f64])> {
    parameters.iter().map(|p| (p.name.as_str(), p.value.as_ref().map_or(&[][..], |v| v.numbers()))).collect()
}

#[test]
fn spellings_are_normalised() {
    let spec = spec(
        "local_dynamics:
           parameters: [{name: y, value: '1e-3'}, {name: n, value: yes}, {name: m, value: [[1, 2], [3, 4]]}, q]
           coupling_inputs: {c: {dimension: 2, keys: [e, i]}}
           coupling_terms: {c: , d: {}}
           derived_variables:
             g: {equation: {lhs: g}, cases: [{condition: True, equation: {rhs: 0}}]}
           state_variables:
             z: {equation: {righthandside: -z}, range: {lo: 0, hi: 6}, boundaries: {lo: 1}, distribution: {name: Normal}}
             a: {equation: -1.5, equation_order: 2, noise: {intensity: {name: D, value: 8}, additive: no}}
           output: {a: , twice: {equation: 2*a}}\nintegration: {dt: 0.5}",
    );
    let model = spec.dynamics.unwrap();
    let expected: [(_, &[f64]); 4] =
        [("y", &[1e-3]), ("n", &[1.0]), ("m", &[1.0, 2.0, 3.0, 4.0]), ("q", &[])];
    assert_eq!(values(&model.parameters), expected);
    let slots = model.coupling_inputs.iter().flat_map(|input| &input.slots).map(|slot| slot.as_str());
    assert_eq!(slots.collect::<Vec<_>>(), ["e", "i", "d"]);
    let case = &model.derived_variables[0].equation.conditionals[0];
    assert_eq!((case.condition.as_str(), case.expression.as_str()), ("True", "0"));
    let [z, a] = &model.states[..] else { panic!() };
    assert_eq!((z.enforce, z.domain.as_ref().unwrap().lo), (Enforce::Clamp, Some(1.0)));
    assert_eq!(z.distribution.as_ref().unwrap().law, Law::Gaussian { mean: 3.0, std: 1.0 });
    let noise = a.noise.clone().unwrap();
    assert_eq!((noise.sigma.unwrap().value, noise.multiplicative), (Value::Scalar(4.0), true));
    assert_eq!((rhs(a.equation.as_ref().unwrap()), a.second_order), ("-1.5", true));
    assert_eq!((model.output[1].as_str(), rhs(&model.derived_variables[1].equation)), ("twice", "2*a"));
    assert_eq!(spec.integration.default_method(), Method::Euler);
    assert_eq!(spec.integration.step_size.unwrap().value, 0.5);
}

#[test]
fn method_names() {
    let parse = |name: &str| Method::parse(&Located::nowhere(name.into()), &mut Problems::new());
    assert_eq!(parse("HeunStochastic"), Some(Method::Heun));
    assert_eq!(parse("runge_kutta"), Some(Method::Rk4));
    assert_eq!(parse("Dopri5"), None);
}

#[test]
fn a_spec_merges_over_its_library_model() {
    let base = clean(load_library("generic2doscillator", &Options::default())).dynamics.unwrap();
    for parameters in ["{a: 7}", "{a: {value: 7}, b: }", "[{name: a, value: 7}]"] {
        let spec = spec(&format!("dynamics: {{iri: 'tvbo:Generic2dOscillator', parameters: {parameters}}}"));
        let mut expected = values(&base.parameters);
        expected.iter_mut().find(|(name, _)| *name == "a").unwrap().1 = &[7.0];
        assert_eq!(values(&spec.dynamics.unwrap().parameters), expected);
        assert_eq!(spec.document["dynamics"]["parameters"]["a"]["value"], 7);
    }
}

#[test]
fn a_name_that_the_spec_declares_replaces_the_library_s() {
    let model = spec("dynamics: {iri: 'tvbo:JansenRit', parameters: {sigma_y0_1: 2}}").dynamics.unwrap();
    assert_eq!(values(&model.parameters).last(), Some(&("sigma_y0_1", &[2.0][..])));
    assert!(model.derived_variables.iter().all(|variable| variable.name != "sigma_y0_1"));
}

#[test]
fn the_resolved_document_reads_back() {
    let first = spec("dynamics: JansenRit\ncoupling: Difference\nintegration: {duration: .inf}");
    let second = spec(&first.document.to_string());
    assert_eq!(second.document, first.document);
    assert_eq!(second.integration.duration.unwrap().value, f64::INFINITY);
}

#[test]
fn an_iri_is_a_label_or_a_neuroml_type() {
    assert_eq!(spec("iri: tvbo:Mine\nstate_variables: {x: {equation: -x}}").name, "spec");
    let cell = spec("dynamics: {iri: 'neuroml:iafCell', state_variables: {v: {unit: V}}}").dynamics.unwrap();
    assert_eq!(cell.neuroml_type.unwrap().value, "iafCell");
    assert_eq!(cell.states[0].about.unit.as_ref().unwrap().value, "V");
}

#[test]
fn every_library_entry_reads_without_problems() {
    for entry in library::entries() {
        assert!(!entry.summary().is_empty(), "{} has no description", entry.name);
        let name = entry.name;
        let problems = match entry.kind {
            Kind::Dynamics | Kind::Experiment => clean(entry.load(&Options::default())).study_problems(),
            Kind::NeuroMl => entry.load(&Options::default()).problems,
            Kind::Coupling => experiment(&format!("coupling: {name}")).study_problems(),
            Kind::Input => experiment(&format!("events: {{e: {{iri: 'tvbo:{name}'}}}}")).study_problems(),
            Kind::Observation => {
                let mut problems = Problems::new();
                entry.observation(&mut problems);
                problems
            }
        };
        assert!(problems.is_empty(), "{problems}");
    }
}

#[test]
fn events_are_sorted_by_what_they_do() {
    let Events { resets, stimuli, triggers } = experiment(
        "events:
           spike: {condition: x >= 1, affect: \"x = (x == 1) + (k\\n + 1); k = 2\\nx = 0\"}
           later: {event_type: preset_time, trigger_times: 5}
           wave: {iri: 'tvbo:Sine', parameters: {phase: [0, 1]}, target_regions: [V1, 3], weighting: [1, 2]}
           sound: {dataLocation: a.npy, sampling_rate: 2, interpolation: cubic, target_regions: all}
           loop: {event_type: continuous, condition: x, affect: exp(-tau)*(tau <= 3)}
stimulation: {equation: {rhs: a, parameters: {a: 2}}}",
    )
    .events;
    let parts: Vec<_> = resets[0].affect.iter().map(|a| (a.target.as_str(), a.value.as_str())).collect();
    assert_eq!(parts, [("x", "(x == 1) + (k\n + 1)"), ("k", "2"), ("x", "0")]);
    assert!(matches!(&resets[1].when, When::PresetTimes(times) if times.value == [5.0]));
    assert_eq!(values(&stimuli[0].parameters)[2], ("phase", &[0.0, 1.0][..]));
    let NodeSelection::Listed(nodes) = &stimuli[0].routing.nodes else { panic!() };
    assert_eq!([&*nodes[0], &*nodes[1]], [&NodeRef::Label("V1".into()), &NodeRef::Index(3)]);
    let Signal::Recording { file, sampling_rate: 2.0, interpolation: Interpolation::Cubic } =
        &stimuli[1].signal
    else {
        panic!()
    };
    assert_eq!(file.path, std::path::Path::new("here/a.npy"));
    assert_eq!((stimuli[2].legacy, values(&stimuli[2].parameters)[0].0), (true, "a"));
    assert_eq!(rhs(&triggers[0].waveform), "exp(-tau)*(tau <= 3)");
}
