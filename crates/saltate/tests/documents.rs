//! Specs that a program builds, and what travels between processes as bytes.

use saltate::ndarray::Array2;
use saltate::{Document, Exploration, Loader, Results, Settings, Spec, SweepResults};

const DECAY: &str = "parameters: {tau: 10}\nstate_variables:\n  V: {equation: -V/tau + c, coupling_variable: true}\ncoupling_inputs: [c]";

fn short() -> Settings {
    Settings::new().dt(0.5).duration(4.0)
}

fn network_of(weights: Document) -> Result<Spec, saltate::Error> {
    let dynamics = Spec::from_yaml(DECAY)?.document();
    let network = Document::map([("weights", weights)]);
    Loader::new().build(Document::map([("dynamics", dynamics), ("network", network)]), "built")
}

#[test]
fn dense_and_sparse_weights_agree_at_any_size() {
    for nodes in [3, 103] {
        let entries = [(0, 1, 2.0), (nodes - 1, 0, 0.5)];
        let mut dense = Array2::zeros((nodes, nodes));
        entries.iter().for_each(|&(row, column, value)| dense[(row, column)] = value);
        let run = |weights| network_of(weights).unwrap().compile(&short()).unwrap().run().unwrap();
        let expected = run(Document::sparse(nodes, entries).unwrap());
        assert_eq!(run(dense.view().into()).data(), expected.data());
        assert_ne!(run(dense.t().into()).data(), expected.data());
    }
    assert!(Document::sparse(2, [(0, 2, 1.0)]).is_err());
}

#[test]
fn a_changed_copy_keeps_the_places_of_what_is_unchanged() {
    let original = Spec::from_yaml("state_variables:\n  V: {equation: -W}").unwrap().document();
    let message = |rhs: &str| {
        let state = Document::map([("equation", Document::map([("rhs", rhs.into())]))]);
        let copy =
            Document::map([("state_variables", Document::map([("V", state)]))]).derived_from(&original);
        Loader::new().build(copy, "copy").unwrap().check(&short()).unwrap_err().to_string()
    };
    assert!(message("-W").contains("<text>:2:18"));
    assert!(!message("-U").contains("<text>"));
}

#[test]
fn states_and_results_survive_as_bytes() {
    let spec = Spec::from_yaml(DECAY).unwrap();
    let [mut first, mut second] = [(); 2].map(|()| spec.compile(&short()).unwrap());
    let results = first.run().unwrap();
    assert_eq!(Results::from_bytes(&results.to_bytes()).unwrap().data(), results.data());
    assert!(second.restore_state(&results.to_bytes()).is_err());
    second.restore_state(&first.save_state()).unwrap();
    let [first, second] = [first, second].map(|mut own| own.launch().go_on().collect().unwrap());
    assert_eq!((first.time(), first.data()), (second.time(), second.data()));
}

#[test]
fn shards_join_only_in_order_and_for_their_own_sweep() {
    let spec = Spec::from_yaml(DECAY).unwrap();
    let [sweep, other] =
        [5.0, 6.0].map(|hi| spec.sweep(&Exploration::new().vary("tau", 1.0, hi, 5), &short()).unwrap());
    let parts: Vec<_> = (0..3).map(|index| sweep.launch().collect_shard(index, 3).unwrap()).collect();
    let joined = SweepResults::from_bytes(&sweep.join(&parts).unwrap().to_bytes()).unwrap();
    assert_eq!(joined.data(), sweep.run().unwrap().data());
    assert!(other.join(&parts).unwrap_err().to_string().contains("foreign"));
    for wrong in [&[1, 0, 2][..], &[0, 1], &[]] {
        assert!(sweep.join(&wrong.iter().map(|&index| &parts[index]).collect::<Vec<_>>()).is_err());
    }
}
