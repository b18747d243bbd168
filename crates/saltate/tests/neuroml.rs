use saltate::{Settings, Spec, library};

use crate::support::{assert_close, assert_mentions, error, last, run, trace};

const LEAKY: &str = "iri: 'neuroml:iafCell', parameters: {leakReversal: {value: -0.06, unit: V}, thresh: 0, \
                     reset: -70, C: {value: 0.1, unit: nF}, leakConductance: 10}";

pub(crate) fn driven_cells() -> String {
    format!(
        "network:
           dynamics:
             cell: {{{LEAKY}}}
             other: {{{}}}
             step: {{iri: 'neuroml:pulseGenerator', parameters: {{delay: 0.25, duration: 1000, amplitude: 100}}}}
           nodes:
             - {{id: 0, dynamics: step}}
             - {{id: 1, dynamics: cell}}
             - {{id: 2, dynamics: cell, parameters: {{leakConductance: {{value: 0.02, unit: uS}}}}}}
             - {{id: 3, dynamics: other}}
           edges: [{{source: 0, target: 1}}, {{source: 0, target: 2, weight: 0.5}}]\n\
         integration: {{step_size: 0.1, duration: 20}}",
        LEAKY.replace("{value: -0.06, unit: V}", "-50")
    )
}

pub(crate) const ADAPTIVE: &str = "
dynamics:
  iri: neuroml:adExIaFCell
  parameters: {EL: -48, VT: -50, delT: 2, thresh: -40, reset: -58, C: 200, gL: 10, a: 2, b: 5, tauw: 30, refract: 1.03}
integration: {step_size: 0.1, duration: 40}";

#[test]
fn generators_drive_populations_from_the_end_of_the_step() {
    let results = run(&driven_cells(), &Settings::new());
    // The pulse starts within the third step, which so has it in full.
    let volts =
        |current: f64, leak: f64| -0.06 + 1e-3 * current / leak * (1.0 - (1.0 - leak * 1e-3).powi(198));
    assert_close(&trace(&results, "v")[597..], &[volts(100.0, 10.0), volts(50.0, 20.0), -0.05], 1e-12);
}

#[test]
fn a_cell_rests_after_a_spike_in_any_time_scale() {
    for (scale, dt) in [("ms", 1.0), ("s", 1e-3), ("us", 1e3)] {
        let yaml = format!(
            "dynamics: {{iri: 'neuroml:iafTauRefCell', parameters: {{leakReversal: -40, thresh: -50, reset: -80, \
             tau: {{description: 'nml:0.002s'}}, refract: 1.5}}}}\nintegration: {{time_scale: {scale}}}"
        );
        let results = run(&yaml, &Settings::new().dt(dt).duration(5.0 * dt).set("tau", 0.004));
        assert_close(&trace(&results, "v"), &[-80.0, -80.0, -80.0, -70.0, -62.5], 1e-12);
    }
}

#[test]
fn adaptation_sees_the_new_voltage_only_under_euler() {
    let (dt, rate) = (0.25, 0.1 * 1f64.exp());
    let w = |method| last(&run(ADAPTIVE, &Settings::new().dt(dt).duration(dt).method(method)), "w");
    let full = dt * 2.0 * (dt * rate) / 30.0;
    assert_close(&[w("euler"), w("heun")], &[full, full / 2.0], 1e-12);
}

#[test]
fn the_start_follows_the_parameters_unless_it_is_set() {
    let (yaml, settings) =
        (format!("dynamics: {{{LEAKY}}}"), Settings::new().method("euler").dt(1.0).duration(1.0));
    assert_close(&[last(&run(&yaml, &settings.clone().set("leakReversal", -0.03)), "v")], &[-0.03], 1e-12);
    assert_close(&[last(&run(&yaml, &settings.set("initial_value.v", -0.05)), "v")], &[-0.051], 1e-12);
}

#[test]
fn every_type_of_the_library_compiles() {
    for entry in library().filter(|entry| entry.kind() == "neuroml") {
        let section = entry.yaml().lines().skip_while(|line| *line != "parameters:").skip(1);
        let required =
            section.take_while(|line| line.starts_with(' ')).filter(|line| !line.contains("value"));
        let values: String =
            required.map(|line| format!("{}: 0.5,", line.split(':').next().unwrap())).collect();
        let own = format!("{{iri: 'neuroml:{}', parameters: {{{values}}}}}", entry.name());
        let driving = |cell: &str| {
            format!(
                "network: {{dynamics: {{input: {own}, cell: {cell}}}, edges: [{{source: 0, target: 1}}],
                           nodes: [{{id: 0, dynamics: input}}, {{id: 1, dynamics: cell}}]}}"
            )
        };
        let yaml = match entry.name() {
            name if name.ends_with("GeneratorDL") => driving(
                "{iri: 'neuroml:izhikevichCell', parameters: {v0: -70, thresh: 30, a: 0.02, b: 0.2, c: -65, d: 6}}",
            ),
            name if name.ends_with("Generator") => driving(
                "{iri: 'neuroml:iafCell', parameters: {leakReversal: -65, thresh: -50, reset: -70, C: 200, leakConductance: 10}}",
            ),
            _ => format!("dynamics: {own}"),
        };
        assert!(Spec::from_yaml(&yaml).unwrap().check(&Settings::new()).unwrap().is_empty(), "{yaml}");
    }
}

#[test]
fn mistakes_are_named() {
    for (from, to, words) in [
        ("iafCell", "iafCel", &["`iafCel`", "did you mean `iafCell`"][..]),
        ("unit: nF", "unit: mV", &["`C`", "`mV`", "pF, nF"]),
        ("thresh: 0", "tresh: 0", &["its parameter `thresh`", "no parameter `tresh`"]),
        ("pulseGenerator", "pulseGeneratorDL", &["takes no input from a `pulseGeneratorDL`"]),
        ("source: 0, target: 1", "source: 2, target: 1", &["synapses"]),
    ] {
        assert_mentions(&error(&driven_cells().replace(from, to), &Settings::new()), words);
    }
}
