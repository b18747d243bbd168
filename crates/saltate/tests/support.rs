use proptest::test_runner::{Config, RngSeed};
use saltate::{Backend, Results, Settings, Spec};

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Config::default() }
}

/// Runs on the default back end, after checking that Cranelift and the interpreter give the same bits.
#[track_caller]
pub(crate) fn run(yaml: &str, settings: &Settings) -> Results {
    let spec = Spec::from_yaml(yaml).unwrap();
    let on = |backend| spec.compile(&settings.clone().backend(backend)).unwrap().run().unwrap();
    let results = on(Backend::Auto);
    for backend in [Backend::Cranelift, Backend::Interp] {
        assert!(on(backend).data() == results.data(), "{backend:?} gives other bits");
    }
    results
}

pub(crate) fn trace(results: &Results, variable: &str) -> Vec<f64> {
    results.variable(variable).unwrap().iter().copied().collect()
}

pub(crate) fn last(results: &Results, variable: &str) -> f64 {
    *trace(results, variable).last().unwrap()
}

#[track_caller]
pub(crate) fn assert_close(got: &[f64], want: &[f64], tolerance: f64) {
    assert_eq!(got.len(), want.len());
    for (at, (got, want)) in got.iter().zip(want).enumerate() {
        assert!((got - want).abs() <= tolerance * (1.0 + want.abs()), "value {at} is {got}, not {want}");
    }
}

#[track_caller]
pub(crate) fn error(yaml: &str, settings: &Settings) -> String {
    let outcome = Spec::from_yaml(yaml).and_then(|spec| spec.compile(settings)?.run());
    outcome.map(|_| ()).unwrap_err().to_string()
}

#[track_caller]
pub(crate) fn assert_mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "`{word}` is missing from:\n{text}");
    }
}
