//! Which picture a result gets, and that streaming it changes nothing.

use saltate::{Exploration, Settings, Spec};

use crate::support::*;

const CELLS: &str = "
label: Cells
dynamics:
  name: Cell
  parameters: {a: {value: 1, unit: per_ms}, b: {value: 1}}
  state_variables:
    x: {equation: b*sin(t) - a*x, unit: mV, noise: {parameters: {sigma: {value: 0.1}}}}
network: {number_of_nodes: 3, nodes: [{id: 0, label: V1}, {id: 1, label: V2}, {id: 2, label: MT}]}
integration: {step_size: 0.1, duration: 20}
observations:
  power:
    source: [x]
    pipeline: [{callable: {module: scipy.signal, name: welch}, arguments: {fs: {value: 10000}, nperseg: {value: 50}}}]
  fc: {source: [x], pipeline: [{equation: corrcoef(X)}]}
  level: {source: [x], unit: mV, pipeline: [{equation: mean(X)}]}
";

#[test]
fn a_streamed_run_gives_the_picture_of_its_results() {
    let folder = tempfile::tempdir().unwrap();
    let (streamed, kept) = (folder.path().join("streamed.svg"), folder.path().join("kept.SVG"));
    let mut simulation = Spec::from_yaml(CELLS).unwrap().compile(&Settings::new().trials(5)).unwrap();
    simulation.launch().plot(&streamed).write(folder.path().join("out.npz")).unwrap();
    simulation.run().unwrap().plot(&kept).unwrap();
    let svg = std::fs::read_to_string(streamed).unwrap();
    assert!(svg == std::fs::read_to_string(kept).unwrap());
    assert_mentions(
        &svg,
        &[">Cells<", ">x (mV)<", ">time (ms)<", ">MT<", ">frequency (Hz)<", "over 5 trials", "<image"],
    );
}

#[test]
fn a_sweep_gives_one_picture_whatever_the_order_of_its_values() {
    let (spec, folder) = (Spec::from_yaml(CELLS).unwrap(), tempfile::tempdir().unwrap());
    let sweep = |a: &[f64], b: &[f64]| {
        spec.sweep(&Exploration::new().vary_over("a", a).vary_over("b", b), &Settings::new()).unwrap()
    };
    let path = folder.path().join("map.svg");
    sweep(&[3.0, 1.0, 2.0], &[5.0, 4.0]).launch().plot(&path).summarise().unwrap();
    let svg = sweep(&[1.0, 2.0, 3.0], &[4.0, 5.0]).run().unwrap().figure().svg();
    assert!(svg == std::fs::read_to_string(&path).unwrap());
    assert_mentions(&svg, &[">a (1/ms)<", ">range of x (mV)<", ">peak frequency (Hz)<", ">level (mV)<"]);
    let refused = sweep(&[1.0], &[1.0]).launch().plot(path).write_shard(0, 1, folder.path().join("part.npz"));
    assert_mentions(&refused.unwrap_err().to_string(), &["shard"]);
}

#[test]
fn a_scan_has_a_curve_for_each_way() {
    let yaml = "
dynamics: {parameters: {a: {value: 0}}, state_variables: {x: {equation: sign(x + a) - x}}}
integration: {step_size: 1, duration: 3, transient_time: 3}
observations: {level: {source: [x], pipeline: [{equation: mean(X)}]}}
explorations:
  scan: {space: {a: {explored_values: [-2, 0, 2]}}, strategy: adiabatic_scan, record: [level],
         parameters: {bothways: {value: true}, transient_time: {value: 1}}}";
    let sweep = Spec::from_yaml(yaml).unwrap().sweep(&Exploration::new(), &Settings::new()).unwrap();
    let svg = sweep.run().unwrap().figure().svg();
    assert_mentions(&svg, &[">there<", ">back<"]);
    let heights =
        svg.split("cy=\"").skip(1).map(|rest| rest.split('"').next().unwrap().parse::<f64>().unwrap());
    let is_high: Vec<bool> = heights.map(|y| y < 200.0).collect();
    assert_eq!(is_high, [false, false, true, false, true, true]);
}
