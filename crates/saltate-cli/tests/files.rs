//! Files as other tools and people write them.

use crate::support::Folder;

const MODEL: &str = "
dynamics: {state_variables: {V: {equation: u, initial_value: 0}}, parameters: {u: 0}}
integration: {step_size: 1, duration: 1}
";
const NODES: &str = "nodes: [{id: 0, label: V1}, {id: 1, label: M1}, {id: 2, label: S1}]";

/// The last row of a run that succeeds, and its messages.
#[track_caller]
fn run(folder: &Folder) -> (String, String) {
    let output = folder.command("run spec.yaml -o - --quiet").output().unwrap();
    let [rows, said] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{said}");
    (rows.lines().last().unwrap().to_owned(), said)
}

#[track_caller]
fn assert_says(said: &str, words: &str) {
    assert!(said.contains(words), "`{words}` is missing from:\n{said}");
}

fn playing(samples: &str, network: &str) -> Folder {
    let spec =
        format!("{MODEL}network: {{{network}}}\nevents: {{u: {{dataLocation: u.csv, sampling_rate: 1}}}}");
    let weights = ",V1,M1,S1\nV1,0,1,0\nM1,0,0,2\nS1,0,0,0";
    Folder::with(&[("spec.yaml", &spec), ("u.csv", samples), ("w.csv", weights)])
}

#[test]
fn a_header_sends_each_column_of_samples_to_its_node() {
    for (header, network) in [
        ("S1,V1,M1", NODES),
        ("s1, v1, m1", NODES),
        ("S1,V1,M1", "weights: w.csv"),
        ("node_2,node_0,node_1", "number_of_nodes: 3"),
    ] {
        let (row, said) = run(&playing(&format!("{header}\n7.5,5,6\n7.5,5,6"), network));
        assert_eq!(row, "1.0,5.0,6.0,7.5", "{header}");
        assert!(!said.contains("samples"), "{said}");
    }
}

#[test]
fn samples_that_may_reach_the_wrong_node_are_reported() {
    let (row, said) = run(&playing("a,b,c\n7.5,5,6\n7.5,5,6", NODES));
    assert_eq!(row, "1.0,7.5,5.0,6.0");
    assert_says(&said, "taken by position");
    assert_says(&playing("S1,V1,M2\n7.5,5,6\n7.5,5,6", NODES).fail("run spec.yaml", 1), "`M1` has no column");
    assert_says(&run(&playing("M1\n7.5\n7.5", NODES)).1, "goes to all nodes");
    for samples in ["7.5,\n7.5,", "7.5;\n7.5;", "7.5\t\n7.5\t"] {
        assert_says(&run(&playing(samples, NODES)).1, "an empty one beside it");
    }
}

#[test]
fn a_matrix_whose_labels_are_in_another_order_is_refused() {
    let nodes = NODES.replace("id: 0", "id: 9").replace("id: 1", "id: 0").replace("id: 9", "id: 1");
    let said = playing("1.5\n2", &format!("weights: w.csv, {nodes}")).fail("run spec.yaml", 1);
    assert_says(&said, "the label `V1` where the nodes have `M1`");
}

#[test]
fn slips_in_a_spec_get_their_fix() {
    for (spec, fix) in [
        (MODEL.replace("u: 0", "u: {value: 0,5}"), "decimal point"),
        (MODEL.replace("u: 0", "u: '0,5'"), "decimal point"),
        (MODEL.replace("equation: u", "equation: “u”"), "straight quotes"),
        (MODEL.replace("equation: u", "equation: u if V else 0"), "Piecewise"),
        (MODEL.replace("dynamics: ", "dynamics:\u{a0}"), "no-break space"),
        (format!("My first model{MODEL}"), "if the first line is a title"),
        (format!("```yaml{MODEL}```"), "remove the lines of ```"),
        (format!("{MODEL}coupling: mine.yaml"), "`!include`"),
        (format!("{MODEL}network: brain.h5"), "data_file"),
        (format!("{MODEL}network: {{data_file: .}}"), "a BIDS folder has"),
    ] {
        assert_says(&Folder::with(&[("spec.yaml", &spec)]).fail("run spec.yaml", 1), fix);
    }
}

#[test]
fn every_dash_is_a_minus() {
    let spec = MODEL.replace("equation: u", "equation: −1 – 2 — 4 ‐ 80e‑1");
    assert_eq!(run(&Folder::with(&[("spec.yaml", &spec)])).0, "1.0,-15.0");
}

#[test]
fn check_takes_the_parts_of_an_experiment() {
    let folder = Folder::with(&[
        ("network.yaml", "weights: [[0, 1], [2, 0]]"),
        ("coupling.yaml", "pre_expression: {rhs: y_j}"),
        ("observation.yaml", "pipeline: [{equation: X**2}]"),
        ("integration.yaml", "method: heun"),
        ("a_meas-weight_relmat.tsv", "0\t1\n2\t0"),
        ("ragged.yaml", "weights: [[0, 1]]"),
        ("open.yaml", "pre_expression: {rhs: (y_j}"),
        ("branch.yaml", "{dynamics: JansenRit, branches: [a]}"),
    ]);
    folder.succeed("check network.yaml coupling.yaml observation.yaml integration.yaml .");
    assert_says(&folder.fail("check ragged.yaml", 1), "not square");
    assert_says(&folder.fail("check open.yaml", 1), "never closed");
    assert_says(&folder.fail("check gone.h5", 1), "no such file");
    assert_says(&folder.fail("check branch.yaml", 1), "a continuation");
    assert_says(&folder.fail("run observation.yaml", 1), "observations: {NAME: !include FILE}");
}

#[test]
fn an_included_sidecar_keeps_the_order_of_its_nodes() {
    let nodes = "[{id: 17, label: b, parameters: {area: 3}}, {id: 4, label: a}]";
    let sidecar = format!(
        "{{tvbo_class: 'tvbo:Network', data_file: w.npz, weights: [[0, 1], [2, 0]], nodes: {nodes}}}"
    );
    let folder =
        Folder::with(&[("spec.yaml", &format!("{MODEL}network: !include n.yaml")), ("n.yaml", &sidecar)]);
    assert_says(&folder.succeed("run spec.yaml -o -"), "time,V:b,V:a");
}

#[test]
fn what_only_a_sweep_or_an_analysis_needs_does_not_stop_a_run() {
    let spec = format!(
        "{MODEL}observations: {{chaos: {{analysis: {{type: lyapunov}}}}, level: {{source: V}}}}
explorations:
  search: {{strategy: nsga2, objectives: [level], space: {{u: {{domain: {{lo: 0, hi: 1}}}}}}}}
  scan: {{space: {{u: {{explored_values: [1]}}}}, record: [chaos]}}"
    );
    let folder = Folder::with(&[("spec.yaml", &spec)]);
    assert_says(&run(&folder).1, "`chaos` is not computed");
    assert_says(&folder.fail("check spec.yaml", 0), "`search` cannot be swept");
    assert_says(&folder.fail("sweep spec.yaml --name search", 1), "`nsga2` is not supported");
    assert_says(&folder.fail("sweep spec.yaml --name scan", 1), "the `analysis` of `chaos`");
}

#[test]
fn described_observation_models_run_as_the_library_s() {
    let spec = "
dynamics: {state_variables: {V: {equation: sin(t*w/100)}}, parameters: {w: [1, 1.3, 2]}}
network: {number_of_nodes: 3}
integration: {step_size: 10, duration: 5000}
observations:
  described:
    name: FunctionalConnectivity
    parameters: {fisher_z: false}
    pipeline:
      - {callable: {name: butter}, arguments: {low_freq: {value: 1}, high_freq: {value: 4}}}
      - callable: {name: zscore}
      - callable: {name: corrcoef}
      - callable: {name: arctanh}
  named: {iri: 'tvbo:FC', parameters: {low_freq: 1, high_freq: 4, fisher_z: false}}
  scalp:
    class_reference: {name: EEG}
    data_source: {path: cap.yaml}
    parameters: {conductivity: 0.3, period: 10, gain: [[0, 2, 0]]}";
    let folder = Folder::with(&[("spec.yaml", spec)]);
    assert_says(&folder.fail("run spec.yaml -o out.npz", 0), "no lead field");
    let values = |name| folder.array("out.npz", name).values;
    assert_eq!(values("obs.described"), values("obs.named"));
    assert_eq!(values("obs.scalp")[9], 2.0 * values("data")[9 * 3 + 1]);
}

#[test]
fn names_like_formulas_stay_text_in_every_csv() {
    let spec = format!(
        "{}observations: {{'@seen': {{source: V, aggregation: mean}}}}
explorations: {{e: {{space: {{=m.u: {{explored_values: [-1]}}}}}}}}",
        MODEL.replace("dynamics: {", "dynamics: {name: =m, ")
    );
    let folder = Folder::with(&[("spec.yaml", &spec)]);
    assert_says(&folder.succeed("run spec.yaml --record none -o -"), ",'@seen");
    let swept = folder.succeed("sweep spec.yaml --record none -o -");
    assert!(swept.starts_with("'=m.u,ok,'@seen") && swept.contains("\n-1.0,"), "{swept}");
}

#[test]
fn values_follow_their_ids_and_labels() {
    let with = |values: &str, network: &str| {
        let spec = format!("{}network: {{{network}}}", MODEL.replace("u: 0", "u: {value: u.csv}"));
        Folder::with(&[("spec.yaml", &spec), ("u.csv", values)])
    };
    for (values, network) in [
        ("node,value\n2,7\n0,5\n1,6", "number_of_nodes: 3"),
        ("index,value\n3,7\n1,5\n2,6", NODES),
        ("hemi,parcel,value\nL,s1,7\nL,v1,5\nR,m1,6", NODES),
    ] {
        assert_eq!(run(&with(values, network)), ("1.0,5.0,6.0,7.0".into(), String::new()), "{values}");
    }
    assert_says(&run(&with("region,value\nS1,7\nV1,5\nM1,6", "number_of_nodes: 3")).1, "by position");
    assert_says(&with("region,value\nS1,7\nV1,5\nM1,6\nV1,8", NODES).fail("run spec.yaml", 1), "`V1`");
}

#[test]
fn listed_lengths_follow_the_labels_of_the_nodes() {
    let with = |nodes: &str| {
        let spec = format!(
            "{MODEL}network: {{weights: [[0, 1, 0], [0, 0, 1], [0, 0, 0]], lengths: {{path: l.csv, directed: true}}, {nodes}}}
observations: {{lengths: {{source: [network.edges.length]}}}}"
        );
        Folder::with(&[("spec.yaml", &spec), ("l.csv", "source,target,length\ns1,m1,9\nm1,v1,6")])
    };
    let folder = with(NODES);
    folder.succeed("run spec.yaml -o out.npz");
    assert_eq!(folder.array("out.npz", "obs.lengths").values, [0., 6., 0., 0., 0., 9., 0., 0., 0.]);
    assert_says(&with("").fail("run spec.yaml", 1), "`s1`");
}

#[test]
fn weights_take_only_the_lengths_of_their_own_subject() {
    let folder = Folder::with(&[]);
    let mut npz = saltate_write::NpzWriter::create(folder.path("all.npz")).unwrap();
    for name in ["sub1_weights", "sub1_lengths", "sub2_weights", "sub3_weights", "sub3_lengths"] {
        npz.array(name, &[2, 2], &[0.0, 1.0, 2.0, 0.0]).unwrap();
    }
    npz.finish().unwrap();
    assert_says(&folder.succeed("check Generic2dOscillator --network all.npz:sub3_weights"), "sub3_lengths");
    assert!(!folder.succeed("check Generic2dOscillator --network all.npz:sub2_weights").contains("_lengths"));
}
