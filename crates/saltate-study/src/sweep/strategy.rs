//! The `parameters` of an exploration's strategy.

use saltate_spec::{Exploration, Literal, Located, Observation, Options, Problems, Strategy};

/// The variable that holds a scan's `signal`.
pub(super) const SIGNAL: &str = "scan_signal";

/// What a scan reports of its `signal`: over time at each node, then averaged over the nodes.
const SIGNAL_OBSERVATIONS: &str = "
dynamics: {state_variables: {scan_signal: {equation: '0'}}}
observations:
  signal_min: {source: [scan_signal], pipeline: [{equation: 'mean(min(X, axis=0))'}]}
  signal_max: {source: [scan_signal], pipeline: [{equation: 'mean(max(X, axis=0))'}]}
  signal_mean: {source: [scan_signal], pipeline: [{equation: 'mean(X)'}]}";

/// Only an `adiabatic_scan` has any.
#[derive(Default)]
pub(super) struct ScanSettings {
    pub segment_time: Option<Located<f64>>,
    pub transient_time: Option<Located<f64>>,
    pub both_ways: bool,
    pub signal: Option<String>,
}

impl ScanSettings {
    pub(super) fn of(exploration: &Exploration, problems: &mut Problems) -> Self {
        let mut scan = Self::default();
        let is_scan = exploration.strategy == Strategy::AdiabaticScan;
        for argument in &exploration.parameters {
            let located = |number: f64| Some(Located::new(number, argument.place.clone()));
            let of_scan = if is_scan { argument.value.as_deref() } else { None };
            match (argument.name.as_str(), of_scan) {
                ("segment_time", Some(&Literal::Number(time))) => scan.segment_time = located(time),
                ("transient_time", Some(&Literal::Number(time))) => scan.transient_time = located(time),
                ("bothways", Some(&Literal::Number(flag))) => scan.both_ways = flag != 0.0,
                ("bothways", Some(&Literal::Bool(flag))) => scan.both_ways = flag,
                ("signal", Some(Literal::Text(signal))) => scan.signal = Some(signal.clone()),
                (name, _) => {
                    problems
                        .error(&argument.place, format!("this strategy cannot use `{name}`, or not with this value"))
                        .help("`adiabatic_scan` takes `signal`, `segment_time`, `transient_time` and `bothways`; `grid` takes none");
                }
            }
        }
        scan
    }

    /// Those that its `signal` adds to the spec's.
    pub(super) fn observations(&self) -> Vec<Observation> {
        if self.signal.is_none() {
            return Vec::new();
        }
        saltate_spec::load_text(SIGNAL_OBSERVATIONS, "adiabatic_scan", "".as_ref(), &Options::default())
            .spec
            .observations
    }
}
