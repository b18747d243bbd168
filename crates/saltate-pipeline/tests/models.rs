//! The predefined models against their definitions, written out as plain loops.

use saltate_spec::library::{self, Kind};

use crate::{RUN, Run, assert_close, observation, spec, spec_in};

#[test]
fn every_model_of_the_library_runs() {
    for name in library::names(Kind::Observation) {
        let settings = match name {
            "EEG" | "MEG" | "iEEG" => "gain: [[1, 2, 3]]",
            "SpatialAverage" | "BOLD_RegionROI" => "spatial_mask: [0, 1, 0]",
            "FCD" => "parameters: {t_window: {value: 50}, step_size: {value: 100}}",
            // These compare two results, and are tested against SciPy.
            "FCCorrelation" | "FCDDistance" => continue,
            _ => "",
        };
        let run = Run { dt: 1.0, rows: 2100, ..RUN };
        let seen =
            run.observe(&observation(&format!("{{iri: 'tvbo:{name}', voi: 0, {settings}}}"))).remove(0);
        assert!(!seen.values.is_empty() && seen.values.iter().all(|value| value.is_finite()), "{name}");
    }
}

#[test]
fn bold_follows_its_definition_with_a_transient_and_any_period() {
    let run = Run { transient: 83, ..RUN };
    let taps = 30;
    let block = 8;
    for window in [3, 16, 21] {
        let settings =
            format!("period: {}, parameters: {{hrf_length: {{value: 120.0}}}}", window as f64 * run.dt);
        let seen =
            run.observe(&observation(&format!("{{source: x, iri: 'tvbo:BOLD_TVB', {settings}}}"))).remove(0);
        let omega = (1.0 / 0.4 - 1.0 / (4.0 * 0.64f64)).sqrt();
        let h = |j: isize| (-0.004 * j as f64 / 1.6).exp() * (omega * 0.004 * j as f64).sin() / (3.0 * omega);
        let mean = |i: isize, node: usize| match usize::try_from(run.transient as isize + (i - 1) * block) {
            Ok(first) => {
                (first..first + block as usize).map(|row| run.sample(row, 0, node).0).sum::<f64>()
                    / block as f64
            }
            Err(_) => 0.0,
        };
        let bold = |index: usize| {
            let i = (index as isize / 3 + 1) * window / block;
            let node = index % 3;
            let y = h(taps - 1) * mean(i, node)
                + (0..taps - 1).map(|j| h(j) * mean(i - 1 - j, node)).sum::<f64>();
            (y - 1.0) * 5.6 * 0.02
        };
        let want: Vec<f64> = (0..run.rows / window as usize * 3).map(bold).collect();
        assert_close(&seen.values, &want, 1e-13, "bold");
        assert_eq!(seen.time.unwrap()[1], (83 + 2 * window) as f64 * run.dt);
    }
}

#[test]
fn the_balloon_integrates_the_transient_first() {
    let run = Run { nodes: 1, dt: 2.5, rows: 400, transient: 100, ..RUN };
    let keys = "{source: x, iri: 'tvbo:BalloonWindkessel', period: 200.0, parameters: {rho: {value: 0.4}}}";
    let seen = run.observe(&observation(keys)).remove(0);
    let [mut s, mut f, mut v, mut q] = [0.0, 1.0, 1.0, 1.0f64];
    let mut want = Vec::new();
    for step in 0..1250 {
        let z = run.sample(step * 2 / 5, 0, 0).0;
        let extracted = f * (1.0 - 0.6f64.powf(1.0 / f)) / 0.4;
        let rates = [
            z - 0.65 * s - 0.41 * (f - 1.0),
            s,
            (f - v.powf(3.125)) / 0.98,
            (extracted - q * v.powf(2.125)) / 0.98,
        ];
        [s, f, v, q] = std::array::from_fn(|index| [s, f, v, q][index] + 0.001 * rates[index]);
        if step >= 250 && (step - 249) % 200 == 0 {
            want.push(0.02 * (2.8 * (1.0 - q) + 2.0 * (1.0 - q / v) + 0.6 * (1.0 - v)));
        }
    }
    assert_close(&seen.values, &want, 1e-10, "bold");
    assert_eq!(seen.time.unwrap(), [450.0, 650.0, 850.0, 1050.0, 1250.0]);
}

#[test]
fn sensors_read_their_gain_from_a_file_and_sum_the_modes() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("gain.csv"), "1,0,2\n0,-1,0\n").unwrap();
    let spec = spec_in(
        folder.path(),
        "observations: {eeg: {source: x, iri: 'tvbo:EEG', period: 1.0, gain: gain.csv}}",
    );
    let run = Run { modes: 2, rows: 2, ..RUN };
    let node = |node: usize| (0..4).map(|index| run.x(index / 2, 2 * node + index % 2)).sum::<f64>() / 2.0;
    let seen = run.observe(&spec).remove(0);
    assert_eq!((&seen.shape[..], seen.time), (&[1, 1, 2][..], Some(vec![0.5])));
    assert_close(&seen.values, &[node(0) + 2.0 * node(2), -node(1)], 1e-14, "eeg");
}

#[test]
fn a_class_its_entry_and_a_pipeline_after_it_agree() {
    let seen = Run { dt: 4.0, rows: 1100, ..RUN }.observe(&spec(
        "
functions: {max: {equation: {rhs: '0'}}}
observations:
  regions:
    source: x
    spatial_mask: [0, 0, 0]
    class_reference: {module: tvb.simulator.monitors, name: BoldRegionROI, constructor_args: {hrf_kernel: Gamma}}
  by_hand:
    source: x
    iri: tvbo:BOLD_Gamma
    parameters: {nodes: {value: 3}}
    pipeline: [{equation: {rhs: 'sum(X, axis=2)/nodes'}}]
  received: {iri: 'tvbo:AfferentCoupling', aggregation: first}",
    ));
    assert_eq!(seen[0].shape, [2, 1, 1]);
    assert_close(&seen[0].values, &seen[1].values, 1e-13, "regions");
    assert_eq!(seen[2].values[1], RUN.sample(0, 2, 1).0);
}
