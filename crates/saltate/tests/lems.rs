use std::io::Write;
use std::process::Command;

use saltate::{Settings, Spec};

use crate::neuroml::{ADAPTIVE, driven_cells};
use crate::support::{assert_close, assert_mentions};

const NETWORK: &str = r#"
dynamics:
  name: "type <\"x\">"
  description: "ends --> here\n& there */ \"```\" ]]> \r--"
  parameters: {H: 0.5, τ: {value: [2, 3, 4], description: "a -- b"}, type: 0.25, h: 0.5, fn: 2, self: 1}
  derived_variables:
    gain: {equation: "Piecewise((H, x > 0.5), (-x**2, True))"}
    total: {equation: "gain + Max(x, y) + c + t"}
  coupling_inputs: {c: {}}
  state_variables:
    x: {equation: "(gain + c + kick + 1)/τ", initial_value: 0.1, coupling_variable: true}
    y: {equation: "type*x - h*fn*self*floor(y)", initial_value: -0.3}
  events:
    spike: {condition: {rhs: "x + gain > 1.4"}, affect: {rhs: "x = 0; y = y + gain + 0.1"}}
  output: [x, y, total]
events:
  kick: {event_type: stimulus, equation: {rhs: "Piecewise((sin(t), t >= 1), (0, True))"}}
network:
  weights: [[0, 1, 0], [0.5, 0, 2], [3, 0, 0]]
coupling: {name: Linear, parameters: {a: 0.2}}
integration: {method: euler, step_size: 0.05, duration: 8}
"#;

/// jNeuroML's rows after the first, without time; `None` if it is not installed.
fn jneuroml(spec: &Spec) -> Option<Vec<f64>> {
    let find = "import pyneuroml, pathlib; print(*pathlib.Path(pyneuroml.__file__).parent.glob('lib/jNeuroML*.jar'))";
    let jar = Command::new("python3").args(["-c", find]).output().ok().filter(|found| found.status.success());
    let (Some(jar), Ok(_)) = (jar, Command::new("java").arg("-version").output()) else {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "jNeuroML needs Java and Python's pyneuroml");
        // The test harness would hide `eprintln!`.
        std::io::stderr().write_all(b"skipped: jNeuroML needs Java and Python's pyneuroml\n").unwrap();
        return None;
    };
    let folder = tempfile::tempdir().unwrap();
    let results = folder.path().join("results");
    std::fs::create_dir(&results).unwrap();
    spec.to_lems(&Settings::new()).unwrap().save(folder.path().join("sim.xml")).unwrap();
    let jar = String::from_utf8(jar.stdout).unwrap();
    let done =
        Command::new("java").args(["-jar", jar.trim(), "sim.xml", "-nogui"]).current_dir(&folder).output();
    assert!(done.as_ref().unwrap().status.success(), "{done:?}");
    let table = std::fs::read_to_string(results.read_dir().unwrap().next().unwrap().unwrap().path()).unwrap();
    let cells = table.lines().skip(1).flat_map(|row| row.split_whitespace().skip(1));
    Some(cells.map(|cell| cell.parse().unwrap()).collect())
}

#[track_caller]
fn assert_same_trace(yaml: &str) {
    let spec = Spec::from_yaml(yaml).unwrap();
    let Some(table) = jneuroml(&spec) else { return };
    let results = spec.compile(&Settings::new()).unwrap().run().unwrap();
    let mut data = results.data().into_dyn();
    data.swap_axes(1, 2);
    assert_close(&table, &data.iter().copied().collect::<Vec<_>>(), 2e-7);
}

#[test]
fn a_network_with_events_and_awkward_names_runs_in_jneuroml() {
    let lems = Spec::from_yaml(NETWORK).unwrap().to_lems(&Settings::new()).unwrap();
    assert_mentions(
        lems.xml(),
        &["name=\"H_\"", "name=\"tau_2\"", "name=\"gain_0\"", "ends - -&gt; here &amp;"],
    );
    assert_same_trace(NETWORK);
}

#[test]
fn each_mode_has_its_own_columns() {
    let yaml = "
dynamics:
  number_of_modes: 2
  parameters: {k: {value: [0.5, 2]}, M: {value: [[0, 1], [-3, 0.5]]}}
  coupling_inputs: {c: {}}
  state_variables: {x: {equation: '1 - k*x + mode_dot(x, M) + c', coupling_variable: true}}
network: {weights: [[0, 1, 0], [0.5, 0, 2], [3, 0, 0]]}
integration: {method: euler, step_size: 0.05, duration: 2}
";
    assert_same_trace(yaml);
}

#[test]
fn settings_that_lems_has_no_use_for_are_named() {
    let (spec, settings) = (Spec::from_yaml(NETWORK).unwrap(), Settings::new().threads(2).trials(2));
    let lems = spec.to_lems(&settings.backend(saltate::Backend::Interp)).unwrap();
    assert_mentions(&format!("{:?}", lems.warnings()), &["`--threads`", "`--backend`", "trials"]);
    assert_mentions(&spec.to_lems(&Settings::new().resume("old")).unwrap_err().to_string(), &["`--resume`"]);
}

#[test]
fn standard_cells_stay_standard() {
    let lems = Spec::from_yaml(&driven_cells()).unwrap().to_lems(&Settings::new()).unwrap();
    assert_mentions(lems.xml(), &["<iafCell", "leakConductance=\"20.0nS\"", "<pulseGenerator"]);
    assert!(!lems.xml().contains("ComponentType"));
    assert_same_trace(&driven_cells());
}

#[test]
fn a_standard_cell_with_a_derived_output_becomes_its_own_type() {
    let yaml = ADAPTIVE.replace("  parameters", "  output: [v, w, v_rate]\n  parameters");
    let lems = Spec::from_yaml(&yaml).unwrap().to_lems(&Settings::new()).unwrap();
    assert_mentions(lems.warnings()[0].message(), &["derived outputs"]);
    assert_same_trace(&yaml);
}

#[test]
fn what_lems_cannot_say_is_named() {
    for (from, to, word) in [
        ("duration: 8", "duration: 8, noise: {parameters: {sigma: 0.1}}", "noise of `x`"),
        ("  weights:", "  lengths: [[0, 9, 0], [9, 0, 9], [9, 0, 0]]\n  weights:", "delays"),
        ("floor", "erf", "`erf`"),
    ] {
        let spec = Spec::from_yaml(&NETWORK.replace(from, to)).unwrap();
        assert_mentions(
            &spec.to_lems(&Settings::new()).unwrap_err().to_string(),
            &["LEMS cannot express", word],
        );
    }
    let lems = Spec::from_yaml(NETWORK).unwrap().to_lems(&Settings::new().method("heun")).unwrap();
    assert!(lems.warnings().iter().any(|warning| warning.message().contains("`heun`")));
}
