//! The library: every entry is sound, and each example shows what its description says.

use saltate::ndarray::{ArrayD, Axis};
use saltate::{Exploration, Results, Settings, Spec, library, library_entry};

use crate::support::*;

const HOST: &str = "
dynamics:
  coupling_inputs: {c: {}}
  state_variables: {S: {equation: c - S, coupling_variable: true}, W: {equation: S - W}}
network: {graph_generator: {type: Cycle, parameters: {n: {value: 3}}}}
integration: {step_size: 0.5, duration: 60000}";

fn example(name: &str, settings: &Settings) -> Results {
    Spec::load(name).unwrap().compile(settings).unwrap().run().unwrap()
}

fn observed(results: &Results, name: &str) -> ArrayD<f64> {
    results.observation(name).unwrap().values().to_owned()
}

/// The index and the value of the greatest.
fn peak<'a>(values: impl IntoIterator<Item = &'a f64>) -> (usize, f64) {
    values.into_iter().copied().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

/// A spec that uses an entry in the way of its kind.
fn using(kind: &str, name: &str) -> Spec {
    let required = match name {
        "SigmoidalJansenRit" | "PreSigmoidal" => "incoming_states: [S, W]",
        "AfferentCoupling" | "AfferentCouplingTemporalAverage" => "source: [c]",
        "EEG" | "MEG" | "iEEG" => "source: [S], gain: [[1, 2, 3]]",
        "SpatialAverage" | "BOLD_RegionROI" => "source: [S], spatial_mask: [0, 1, 0]",
        "FCD" => "source: [S], parameters: {t_window: {value: 5000}, step_size: {value: 5000}}",
        _ if kind == "observation" => "source: [S]",
        _ if kind == "input" => "target_variable: S",
        _ => "",
    };
    let entry = format!("{{iri: 'tvbo:{name}', {required}}}");
    let addition = match kind {
        "dynamics" | "experiment" => return Spec::load(name).unwrap(),
        "coupling" => format!("coupling: {entry}"),
        "input" => format!("events: {{it: {entry}}}"),
        _ if ["FCCorrelation", "FCDDistance"].contains(&name) => format!(
            "observations: {{fc: {{iri: 'tvbo:FC', source: [S]}}, it: {{iri: 'tvbo:{name}', source: [fc, fc]}}}}"
        ),
        _ => format!("observations: {{it: {entry}}}"),
    };
    Spec::from_yaml(&format!("{HOST}\n{addition}")).unwrap()
}

/// NeuroML's types are checked with their own tests.
#[test]
fn every_entry_passes_check_without_warnings() {
    let mut faults = Vec::new();
    for entry in library().filter(|entry| entry.kind() != "neuroml") {
        match using(&entry.kind(), entry.name()).check(&Settings::new()) {
            Ok(warnings) => {
                faults.extend(warnings.iter().map(|warning| format!("{}: {warning}", entry.name())))
            }
            Err(error) => faults.push(format!("{}: {error}", entry.name())),
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_model_runs_finite_as_it_is() {
    for entry in library().filter(|entry| entry.kind() == "dynamics") {
        let results = example(entry.name(), &Settings::new().sample_every(100));
        assert!(
            !results.data().is_empty() && results.data().iter().all(|value| value.is_finite()),
            "{}",
            entry.name()
        );
    }
}

#[test]
fn a_model_answers_to_its_file_and_to_its_name() {
    for entry in library().filter(|entry| entry.kind() == "dynamics") {
        let declared = entry.yaml().lines().find_map(|line| line.strip_prefix("name: ")).unwrap();
        for name in [entry.name(), declared] {
            assert_eq!(library_entry(name).unwrap().name(), entry.name());
        }
    }
    for (name, state) in
        [("ModelJansen1995", "y0"), ("KuramotoModel2", "theta"), ("Lorenz63", "X"), ("morris_lecar", "V")]
    {
        let results = run(&format!("dynamics: {{iri: 'tvbo:{name}'}}"), &Settings::new().duration(0.1));
        assert!(results.variable(state).is_some(), "{name}");
    }
}

#[test]
fn the_eeg_peaks_at_11_hz() {
    let results = example("EegSpectrum", &Settings::new().duration(8000.0));
    let spectrum = results.observation("spectrum").unwrap();
    assert_eq!(spectrum.frequency().unwrap()[peak(spectrum.values()).0], 11.0);
}

#[test]
fn the_evoked_wave_reaches_other_columns_later_and_weaker() {
    let results = example("EvokedResponse", &Settings::new());
    let eeg = results.variable("eeg").unwrap();
    let change = &eeg - &eeg.index_axis(Axis(0), 0);
    let peaks: Vec<(usize, f64)> = change.axis_iter(Axis(1)).map(peak).collect();
    let (first, others) = (peaks[0], &peaks[1..]);
    assert!((9.0..11.0).contains(&first.1), "{first:?}");
    assert!(others.iter().all(|own| own.0 > first.0 && own.1 < 3.0), "{others:?}");
    assert_eq!(others.iter().filter(|own| own.1 > 2.0).count(), 3);
}

#[test]
fn the_column_rests_spikes_oscillates_and_rests() {
    let inputs = Exploration::new().name("input").vary_over("mu", [0.1, 0.125, 0.2, 0.38]);
    let results =
        Spec::load("BifurcationSweep").unwrap().sweep(&inputs, &Settings::new()).unwrap().run().unwrap();
    let [low, high] = ["lowest", "highest"].map(|name| results.observation(name).unwrap().values());
    assert_close(&Vec::from_iter(&high - &low), &[0.0, 9.8, 3.0, 0.0], 0.02);
}

#[test]
fn longer_delays_break_the_common_rhythm() {
    let settings = Settings::new().duration(1500.0).record([""; 0]);
    let size = |settings: &Settings| observed(&example("DelayedNetwork", settings), "mean_field").std(0.0);
    let [locked, apart] = [size(&settings), size(&settings.set("network.conduction_speed", 3.0))];
    assert!(locked > 0.8 && apart < 0.2, "{locked} and {apart}");
}

#[test]
fn connected_regions_correlate_more_at_rest() {
    let yaml =
        format!("{}  sc: {{source: [network.edges.weight]}}", library_entry("RestingState").unwrap().yaml());
    let settings = Settings::new().duration(60_000.0).record([""; 0]);
    let results = Spec::from_yaml(&yaml).unwrap().compile(&settings).unwrap().run().unwrap();
    let [fc, sc] = ["fc", "sc"].map(|name| observed(&results, name));
    let mean = |connected: bool| {
        let pairs = (0..40).flat_map(|i| (0..i).map(move |j| [i, j]));
        let chosen: Vec<f64> = pairs
            .filter(|&[i, j]| (sc[[i, j]] + sc[[j, i]] > 0.0) == connected)
            .map(|pair| fc[pair])
            .collect();
        chosen.iter().sum::<f64>() / chosen.len() as f64
    };
    assert!(mean(true) > mean(false) + 0.07, "{} and {}", mean(true), mean(false));
}
